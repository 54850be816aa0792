//! How a coarsening, a set-up or a cycle ends, and the size of a level.

use crate::kernels::OutOfMemory;
use crate::{direct, ilu};

/// Why a level was not coarsened.
pub(crate) enum Halt {
    Done,
    TooDense,
    OutOfMemory(OutOfMemory),
    Uncoarsenable { row: usize },
    Stagnated { rows: usize },
}

impl From<OutOfMemory> for Halt {
    fn from(error: OutOfMemory) -> Self {
        Self::OutOfMemory(error)
    }
}

/// Why there are no more levels. Levels and rows count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// A limit in the settings was reached, or nothing is left to coarsen.
    Complete,
    OutOfMemory,
    /// This row of the coarsest level has a diagonal entry that is not positive, or positive
    /// entries beside it and no negative one.
    Uncoarsenable {
        row: usize,
    },
    /// A further level would have had this many rows, which is too small a reduction.
    Stagnated {
        rows: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum SetupError {
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    /// `row` counts from zero.
    #[error("a row has positive entries off the diagonal and no negative one")]
    Uncoarsenable { row: usize },
    #[error("its coarse levels would be nearly dense")]
    TooDense,
    /// The coarsest level of a `Multigrid` could not be factored.
    #[error(transparent)]
    Direct(#[from] direct::Error),
    /// Nor could a level for its ILU smoother.
    #[error(transparent)]
    Smoother(#[from] ilu::Error),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum CycleError {
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    #[error(transparent)]
    Direct(#[from] direct::Error),
}

impl From<CycleError> for SetupError {
    fn from(error: CycleError) -> Self {
        match error {
            CycleError::OutOfMemory(error) => error.into(),
            CycleError::Direct(error) => error.into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size {
    pub rows: usize,
    pub entries: usize,
}
