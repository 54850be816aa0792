//! The caller's arrays and words, checked.

mod hints;
mod matrix;
mod options;

pub use hints::Hints;
pub(crate) use hints::{Coordinates, KeptHints, check_vectors};
pub use matrix::{Index, Matrix};
pub(crate) use options::{
    CoarseKind, Family, Krylov, NullSpaceRule, Precision, Preset, Schur, SmoothVector, SmootherKind,
};
pub use options::{Key, Options};
