//! Errors, which carry a status and a message.

use std::fmt;

use super::solve::Report;
use super::status::Status;
use crate::kernels::OutOfMemory;
use crate::sparse::AssemblyError;
use crate::{amg, direct, ilu};

/// A failure, which displays as a message that names its cause.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    status: Status,
    message: String,
    report: Option<Box<Report>>,
    /// Every MPI rank knows of it, and is returning it too.
    #[cfg_attr(not(feature = "mpi"), allow(dead_code))]
    pub(crate) is_shared: bool,
}

impl Status {
    pub(crate) fn because(self, message: impl fmt::Display) -> Error {
        Error { status: self, message: message.to_string(), report: None, is_shared: false }
    }
}

impl Report {
    /// An error if the solve did not converge.
    pub(crate) fn into_result(self) -> Result<Self, Error> {
        if self.status.code() < 0 { Err(Error::not_converged(self)) } else { Ok(self) }
    }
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

    fn not_converged(report: Report) -> Self {
        let error = report.status.because(report.verdict());
        Self { report: Some(Box::new(report)), ..error }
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
            direct::Error::ZeroPivot { .. } | direct::Error::IllConditioned => Status::Unsuitable,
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
            amg::SetupError::Uncoarsenable { .. } | amg::SetupError::TooDense => {
                Status::Unsuitable.because(error)
            }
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
