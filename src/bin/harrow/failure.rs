//! The ways in which the command can fail.

use std::fmt::Display;

use harrow::{Status, gallery};

/// The exit status. Clap's for a bad command line is that of `BadInput`.
#[derive(Clone, Copy)]
pub enum Kind {
    NotConverged = 1,
    BadInput = 2,
    /// Memory ran out, or a result could not be written.
    Other = 3,
}

pub struct Failure {
    pub kind: Kind,
    pub message: String,
}

impl Kind {
    pub fn because(self, cause: impl Display) -> Failure {
        Failure { kind: self, message: cause.to_string() }
    }
}

impl From<harrow::Error> for Failure {
    fn from(error: harrow::Error) -> Self {
        let kind = match error.status() {
            _ if error.report().is_some() => Kind::NotConverged,
            Status::OutOfMemory | Status::MemoryLimit | Status::Internal => Kind::Other,
            _ => Kind::BadInput,
        };
        kind.because(error)
    }
}

impl From<gallery::Error> for Failure {
    fn from(error: gallery::Error) -> Self {
        if error == gallery::Error::OutOfMemory { Kind::Other } else { Kind::BadInput }
            .because(error)
    }
}
