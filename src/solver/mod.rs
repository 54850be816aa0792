//! The native interface: options, the choice of methods, and reports.

mod alone;
mod climb;
mod column;
mod exact;
mod fixed_rows;
mod handle;
mod hints;
mod incomplete_factors;
mod ladder;
mod matrix;
mod null_space;
mod options;
mod pool;
mod preconditioner;
mod problem;
mod report;
mod settings;
mod stage;
mod status;
mod summary;

pub(crate) use climb::Watcher;
pub use handle::Solver;
pub use hints::Hints;
pub use incomplete_factors::IncompleteFactors;
pub use matrix::{Index, Matrix};
pub use options::{Key, Options};
pub(crate) use preconditioner::Preconditioner;
pub use report::{Attempt, Level, Method, Progress, Report};
pub use status::{Error, Status};
pub use summary::{Mi20Refusal, Summary};

/// What the distributed solver is made of too.
#[cfg(feature = "mpi")]
pub(crate) mod parts {
    pub(crate) use super::climb::{Climb, Methods};
    pub(crate) use super::column::{Goal, ROUNDINGS};
    pub(crate) use super::fixed_rows::is_fixed;
    pub(crate) use super::hints::{KeptHints, check_vectors};
    pub(crate) use super::ladder::{Kind, Rung, wants_single};
    pub(crate) use super::options::{Family, Krylov, NullSpaceRule, Preset};
    pub(crate) use super::pool::sized;
    pub(crate) use super::problem::Prepared;
    pub(crate) use super::settings::multigrid as multigrid_settings;
    pub(crate) use super::stage::{Listener, Stage};
}
