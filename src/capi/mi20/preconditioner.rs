//! MI20's own hierarchy, or the preconditioner that `HARROW_OPTIONS` puts in its place.

use std::sync::Arc;

use super::flags::{Failure, Flag};
use super::messages::Messages;
use super::types::{Control, saturated};
use crate::amg::{CoarseSolver, Cycle, CycleError, Ending, Hierarchy, Setup, SetupError, Size};
use crate::kernels::{Csr, OutOfMemory, Real, Split, memory};
use crate::{direct, sparse};

/// What a set-up is asked to build.
pub(super) struct Choice {
    setup: Setup,
}

pub(super) enum Preconditioner<T: Real> {
    Hsl(Hierarchy<T>),
}

/// How far Fortran's `control%ma48` takes the coarsest level's LU.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Eq)]
#[expect(dead_code, reason = "Fortran makes these values")]
pub(super) enum Stage {
    Initialize = 1,
    Analyse = 2,
    Factorize = 3,
}

impl Choice {
    pub fn new<T: Real>(control: &Control<T>) -> Result<Self, Failure> {
        Ok(Self { setup: control.setup()? })
    }

    pub fn threads(&self) -> Option<usize> {
        None
    }

    pub fn build<T: Real>(
        &self,
        a: &Arc<Split<T>>,
        control: &Control<T>,
        messages: &Messages,
    ) -> Result<Preconditioner<T>, Failure> {
        if control.st_method == 1 && !sparse::properties(a).symmetric_pattern {
            messages.warning(
                Flag::StMethodChanged,
                "the pattern is not symmetric, so st_method 2 is used",
            );
        }
        let hierarchy = Hierarchy::build(a.clone(), &self.setup).map_err(|error| match error {
            SetupError::Uncoarsenable { row } => Flag::CoarseningFailed.because(format_args!(
                "coarsening failed: row {} has positive entries off the diagonal and no negative one",
                row + control.base()
            )),
            _ => Failure::out_of_memory(Flag::OutOfMemory, error),
        })?;
        warn_of_early_ending(&hierarchy, control, messages);
        Ok(Preconditioner::Hsl(hierarchy))
    }
}

fn warn_of_early_ending<T: Real>(
    hierarchy: &Hierarchy<T>,
    control: &Control<T>,
    messages: &Messages,
) {
    let level = hierarchy.sizes().len() - 1;
    let warn = |flag, cause: std::fmt::Arguments<'_>| {
        messages.warning(flag, format_args!("coarsening ended at level {level}: {cause}"));
    };
    match hierarchy.ending() {
        Ending::Complete => {}
        Ending::OutOfMemory => warn(Flag::CoarseningOutOfMemory, format_args!("out of memory")),
        Ending::Uncoarsenable { row } => warn(
            Flag::CoarseningEnded,
            format_args!(
                "its row {} has no positive diagonal entry, or only positive entries beside it",
                row + control.base()
            ),
        ),
        Ending::Stagnated { rows } => warn(
            Flag::CoarseningStagnated,
            format_args!(
                "the next would keep {rows} points, and reduction is {}",
                control.reduction
            ),
        ),
    }
}

fn cycle_failure(error: CycleError, cycle: &Cycle) -> Failure {
    let cause = format_args!("on the coarsest level, {error}");
    match error {
        CycleError::Direct(direct::Error::ZeroPivot { place }) => {
            Failure { pivot: saturated(place + 1), ..Flag::DenseLu.because(cause) }
        }
        CycleError::Direct(_) if cycle.coarse_solver == CoarseSolver::SparseLu => {
            Failure::out_of_memory(Flag::SparseLu, cause)
        }
        CycleError::Direct(_) => Failure::out_of_memory(Flag::OutOfMemory, cause),
        CycleError::OutOfMemory(error) => error.into(),
    }
}

impl<T: Real> Preconditioner<T> {
    /// From the finest level to the coarsest.
    pub fn sizes(&self) -> Result<Vec<Size>, OutOfMemory> {
        match self {
            Self::Hsl(hierarchy) => memory::collect(hierarchy.sizes()),
        }
    }

    /// A copy of the matrix of a coarse level, or of the interpolation from it.
    pub fn level(&self, level: usize, interpolation: bool) -> Result<Csr<T>, OutOfMemory> {
        match self {
            Self::Hsl(hierarchy) if interpolation => hierarchy.prolongation(level - 1),
            Self::Hsl(hierarchy) => hierarchy.matrix(level),
        }
    }

    /// Returns the coarsest matrix's order and rank, or zero for what `stage` does not find.
    pub fn factor(&self, cycle: &Cycle, stage: Stage) -> Result<[usize; 2], Failure> {
        let Self::Hsl(hierarchy) = self;
        let order = hierarchy
            .sizes()
            .take(cycle.levels.saturating_add(1))
            .last()
            .map_or(0, |size| size.rows);
        let ranks = match stage {
            Stage::Initialize => Ok([0, 0]),
            Stage::Analyse => hierarchy.analyse(cycle).map(|_| [order, 0]),
            Stage::Factorize => hierarchy.factorize(cycle).map(|rank| [order, rank]),
        };
        ranks.map_err(|error| cycle_failure(error, cycle))
    }

    /// x = Mz.
    pub fn apply(&self, cycle: &Cycle, z: &[T], x: &mut [T]) -> Result<(), Failure> {
        match self {
            Self::Hsl(hierarchy) => {
                hierarchy.apply(cycle, z, x).map_err(|error| cycle_failure(error, cycle))
            }
        }
    }
}
