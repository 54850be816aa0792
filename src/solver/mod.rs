//! The native interface: options, the choice of methods, and reports.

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

pub use handle::Solver;
pub use hints::Hints;
pub use incomplete_factors::IncompleteFactors;
pub use matrix::{Index, Matrix};
pub use options::{Key, Options};
pub(crate) use preconditioner::Preconditioner;
pub use report::{Attempt, Level, Method, Progress, Report};
pub use status::{Error, Status};
pub use summary::{Mi20Refusal, Summary};
