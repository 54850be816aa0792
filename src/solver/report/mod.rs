//! What the solver tells its caller, as text and numbers.

mod error;
mod incomplete_factors;
mod method;
mod solve;
mod status;

pub use error::Error;
pub use incomplete_factors::IncompleteFactors;
pub use method::{Level, Method};
pub use solve::{Attempt, Progress, Report};
pub use status::Status;
