//! MI20's own hierarchy, or the preconditioner that `HARROW_OPTIONS` puts in its place.

use std::sync::Arc;

use super::flags::{Failure, Flag};
use super::messages::Messages;
use super::types::{Control, saturated};
use crate::amg::{
    CoarseSolver, Cycle, CycleError, Ending, Hierarchy, Setup, SetupError, Size, ToRounding,
};
use crate::capi::dump::{self, VARIABLE};
use crate::kernels::{Csr, Operator, OutOfMemory, Real, Sliced, Square, memory};
use crate::solver::{self, Options, Status};
use crate::{direct, sparse};

/// What a set-up is asked to build.
pub(super) struct Choice {
    setup: Setup,
    options: Option<Options>,
}

#[allow(clippy::large_enum_variant, reason = "a keep holds one")]
pub(super) enum Preconditioner<T: Real> {
    Hsl(ToRounding<T>),
    Native(Arc<dyn solver::Preconditioner<T>>),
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
        let setup = control.setup()?;
        let text = dump::other_options();
        let options = (!text.trim().is_empty()).then(|| text.parse()).transpose();
        Ok(Self { setup, options: options.map_err(native_failure)? })
    }

    pub fn threads(&self) -> Option<usize> {
        self.options.and_then(|options| options.threads())
    }

    pub fn build<T: Real>(
        &self,
        a: &Arc<Square<'_, T>>,
        control: &Control<T>,
        messages: &Messages,
    ) -> Result<Preconditioner<T>, Failure> {
        if let Some(options) = self.options.filter(|options| !options.is_hsl()) {
            messages.diagnostic(format_args!("{VARIABLE} chooses the preconditioner"));
            let native = solver::linear_preconditioner(a, &options).map_err(native_failure)?;
            return Ok(Preconditioner::Native(native));
        }
        if control.st_method == 1 && !sparse::has_symmetric_pattern(a.pattern()) {
            messages.warning(
                Flag::StMethodChanged,
                "the pattern is not symmetric, so st_method 2 is used",
            );
        }
        let hierarchy = Hierarchy::build(a, &self.setup).map_err(|error| match error {
            SetupError::Uncoarsenable { row } => Flag::CoarseningFailed.because(format_args!(
                "coarsening failed: row {} has positive entries off the diagonal and no negative one",
                row + control.base()
            )),
            _ => Failure::out_of_memory(Flag::OutOfMemory, error),
        })?;
        warn_of_early_ending(&hierarchy, control, messages);
        Ok(Preconditioner::Hsl(ToRounding::new(hierarchy)?))
    }
}

fn warn_of_early_ending<T: Real>(
    hierarchy: &Hierarchy<T>,
    control: &Control<T>,
    messages: &Messages,
) {
    let level = hierarchy.sizes().len() - 1;
    let points = hierarchy.sizes().last().map_or(0, |size| size.rows);
    let warn = |flag, cause: std::fmt::Arguments<'_>| {
        let end = format_args!("coarsening ended at level {level}, with {points} points");
        messages.warning(flag, format_args!("{end}: {cause}; the preconditioner can be used"));
    };
    // Whether so small a level arises depends on ties, and solving it exactly costs nothing.
    let order = hierarchy.sizes().next().map_or(0, |size| size.rows);
    let is_tiny = points <= 100 && 50 * points <= order;
    match hierarchy.ending() {
        Ending::Complete => {}
        Ending::Uncoarsenable { .. } | Ending::Stagnated { .. } if is_tiny => {}
        Ending::OutOfMemory => warn(Flag::CoarseningOutOfMemory, format_args!("out of memory")),
        Ending::Uncoarsenable { row } => warn(
            Flag::CoarseningEnded,
            format_args!(
                "its row {} has only positive entries off the diagonal, or no positive one on it",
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

fn native_failure(error: solver::Error) -> Failure {
    let cause = format_args!("{VARIABLE}: {error}");
    match error.status() {
        Status::OutOfMemory | Status::MemoryLimit => {
            Failure::out_of_memory(Flag::OutOfMemory, cause)
        }
        Status::Internal => Flag::InternalFault.because(cause),
        _ => Flag::BadOptions.because(cause),
    }
}

impl<T: Real> Preconditioner<T> {
    /// `a` for the solves, in the preconditioner's own storage where that holds it.
    pub fn operator(&self, a: &Square<'_, T>) -> Result<Arc<dyn Operator<T>>, OutOfMemory> {
        match self {
            Self::Hsl(ToRounding { hierarchy, .. }) => Ok(hierarchy.operator()),
            Self::Native(native) => match native.operator() {
                Some(operator) => Ok(operator),
                None => Ok(Arc::new(Sliced::new(a.view(), 1.0)?)),
            },
        }
    }

    /// From the finest level to the coarsest.
    pub fn sizes(&self, a: &Square<'_, T>) -> Result<Vec<Size>, OutOfMemory> {
        match self {
            Self::Hsl(ToRounding { hierarchy, .. }) => memory::collect(hierarchy.sizes()),
            Self::Native(native) => match native.multigrid() {
                Some(multigrid) => memory::collect(multigrid.sizes()),
                None => memory::copied(&[Size { rows: a.rows(), entries: a.entry_count() }]),
            },
        }
    }

    /// A copy of the matrix of a coarse level, or of the interpolation from it.
    pub fn level(&self, level: usize, interpolation: bool) -> Result<Csr<T>, OutOfMemory> {
        match self {
            Self::Hsl(ToRounding { hierarchy, .. }) if interpolation => {
                hierarchy.prolongation(level - 1)
            }
            Self::Hsl(ToRounding { hierarchy, .. }) => hierarchy.matrix(level),
            Self::Native(native) => {
                let multigrid = native.multigrid().expect("only multigrid has coarse levels");
                if interpolation {
                    multigrid.prolongation(level - 1)
                } else {
                    multigrid.matrix(level)
                }
            }
        }
    }

    /// Returns the coarsest matrix's order and rank, or zero for what `stage` does not find.
    pub fn factor(&self, cycle: &Cycle, stage: Stage) -> Result<[usize; 2], Failure> {
        let Self::Hsl(hsl @ ToRounding { hierarchy, .. }) = self else { return Ok([0, 0]) };
        let order = hierarchy
            .sizes()
            .take(cycle.levels.saturating_add(1))
            .last()
            .map_or(0, |size| size.rows);
        let ranks = match stage {
            Stage::Initialize => Ok([0, 0]),
            Stage::Analyse => hierarchy.analyse(cycle).map(|()| [order, 0]),
            Stage::Factorize => hsl.factorize(cycle).map(|rank| [order, rank]),
        };
        ranks.map_err(|error| cycle_failure(error, cycle))
    }

    /// x = Mz. A native preconditioner has a cycle of its own.
    pub fn apply(&self, cycle: &Cycle, z: &[T], x: &mut [T]) -> Result<(), Failure> {
        match self {
            Self::Hsl(hsl) => hsl.apply(cycle, z, x).map_err(|error| cycle_failure(error, cycle)),
            Self::Native(native) => native.apply(z, x).map_err(native_failure),
        }
    }
}
