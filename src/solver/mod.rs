//! The native interface. A right-hand side passes once through these steps, on one process or many:
//! `input`, `prepare`, `diagnose`, `plan`, `precondition` and `iterate`. Each imports only those
//! before it, and `report`, which holds what they tell the caller.

pub(crate) mod diagnose;
mod handle;
pub(crate) mod input;
mod inspect;
pub(crate) mod iterate;
mod linear;
pub(crate) mod plan;
pub(crate) mod precondition;
pub(crate) mod prepare;
pub(crate) mod ranks;
mod report;
pub(crate) mod update;

pub use handle::Solver;
pub use input::{Hints, Index, Key, Matrix, Options};
pub use inspect::{Mi20Refusal, Summary};
pub(crate) use iterate::Watcher;
pub(crate) use linear::linear_preconditioner;
pub(crate) use precondition::Preconditioner;
pub use report::{Attempt, Error, IncompleteFactors, Level, Method, Progress, Report, Status};
