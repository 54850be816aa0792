//! How a call ends: stable status codes, and errors that carry one with a message.

use std::fmt;

use super::Report;
use crate::kernels::OutOfMemory;
use crate::sparse::AssemblyError;
use crate::{amg, direct, ilu};

/// How a call ended. The codes are those of `harrow.h` and never change: zero is success, a
/// positive code is a warning and a negative one an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(i32)]
pub enum Status {
    /// After a solve, the true residual is within the tolerance.
    Success = 0,
    /// x is as accurate as rounding allows, but its residual is above the tolerance.
    RoundingLimit = 1,
    /// b had a part in the given null space, and x solves the system without that part.
    Projected = 2,
    /// `max_iterations` was reached.
    IterationLimit = -1,
    /// The residual stopped falling, or grew.
    Stagnated = -2,
    /// The Krylov method could not go on.
    Breakdown = -3,
    /// The progress callback stopped the solve.
    Cancelled = -4,
    /// The matrix was found to be singular, and b is not in its range.
    Inconsistent = -5,
    /// An option is unknown or has a bad value.
    BadOption = -10,
    /// The arrays do not describe a matrix.
    BadMatrix = -11,
    /// Some other argument is wrong.
    BadArgument = -12,
    /// The input holds NaN or infinity, or a result overflowed.
    NotFinite = -13,
    /// The chosen method cannot take this matrix, or cannot do what was asked.
    Unsuitable = -14,
    /// A handle was used before a successful set-up.
    NotSetUp = -15,
    /// An allocation failed.
    OutOfMemory = -20,
    /// A factorization needs more than `memory_limit`.
    MemoryLimit = -21,
    /// A fault in Harrow itself.
    Internal = -99,
}

impl Status {
    /// The number that C and Fortran see.
    pub const fn code(self) -> i32 {
        self as i32
    }

    /// A fixed lower-case name, such as `iteration_limit`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Success => "success",
            Self::RoundingLimit => "rounding_limit",
            Self::Projected => "projected",
            Self::IterationLimit => "iteration_limit",
            Self::Stagnated => "stagnated",
            Self::Breakdown => "breakdown",
            Self::Cancelled => "cancelled",
            Self::Inconsistent => "inconsistent",
            Self::BadOption => "bad_option",
            Self::BadMatrix => "bad_matrix",
            Self::BadArgument => "bad_argument",
            Self::NotFinite => "not_finite",
            Self::Unsuitable => "unsuitable",
            Self::NotSetUp => "not_set_up",
            Self::OutOfMemory => "out_of_memory",
            Self::MemoryLimit => "memory_limit",
            Self::Internal => "internal",
        }
    }

    pub(crate) fn because(self, message: impl fmt::Display) -> Error {
        Error { status: self, message: message.to_string(), report: None }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().replace('_', " "))
    }
}

/// A failure, which displays as a message that names its cause.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    status: Status,
    message: String,
    report: Option<Box<Report>>,
}

impl Error {
    /// The kind of failure.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The report of a solve that ran but did not converge. Its x is the best that was found.
    pub fn report(&self) -> Option<&Report> {
        self.report.as_deref()
    }

    pub(crate) fn into_report(self) -> Option<Report> {
        self.report.map(|report| *report)
    }

    pub(crate) fn not_converged(report: Report) -> Self {
        let Self { status, message, .. } = report.status.because(report.verdict());
        Self { status, message, report: Some(Box::new(report)) }
    }
}

impl From<OutOfMemory> for Error {
    fn from(error: OutOfMemory) -> Self {
        Status::OutOfMemory.because(error)
    }
}

impl From<AssemblyError> for Error {
    fn from(error: AssemblyError) -> Self {
        let status = match error {
            AssemblyError::OutOfMemory(_) => Status::OutOfMemory,
            AssemblyError::NotFinite { .. } => Status::NotFinite,
            _ => Status::BadMatrix,
        };
        status.because(error)
    }
}

impl From<direct::Error> for Error {
    fn from(error: direct::Error) -> Self {
        let status = match error {
            direct::Error::OutOfMemory(_) => Status::OutOfMemory,
            direct::Error::Limit { .. } => Status::MemoryLimit,
            direct::Error::ZeroPivot { .. } => Status::Unsuitable,
        };
        status.because(error)
    }
}

impl From<ilu::Error> for Error {
    fn from(error: ilu::Error) -> Self {
        let status = match error {
            ilu::Error::OutOfMemory(_) => Status::OutOfMemory,
            ilu::Error::MemoryLimit { .. } => Status::MemoryLimit,
            ilu::Error::Overflow { .. } => Status::NotFinite,
            _ => Status::BadArgument,
        };
        status.because(error)
    }
}

impl From<amg::SetupError> for Error {
    fn from(error: amg::SetupError) -> Self {
        match error {
            amg::SetupError::OutOfMemory(error) => error.into(),
            amg::SetupError::Smoother(error) => error.into(),
            amg::SetupError::Direct(error) => error.into(),
            amg::SetupError::Uncoarsenable { .. } => Status::Unsuitable.because(error),
        }
    }
}

impl From<amg::CycleError> for Error {
    fn from(error: amg::CycleError) -> Self {
        match error {
            amg::CycleError::OutOfMemory(error) => error.into(),
            amg::CycleError::Direct(error) => error.into(),
        }
    }
}
