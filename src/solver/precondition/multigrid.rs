//! One cycle of algebraic multigrid.

use std::sync::Arc;

use super::near_null_space;
use super::traits::{Preconditioner, Size, Source, apply_in_turn};
use crate::amg::{Coarsening, Cycle, Extras, Multigrid, Setup, SetupError, Shape, Smoother};
use crate::kernels::{Operator, Real, Several, SeveralMut, Square};
use crate::solver::input::{KeptHints, Options};
use crate::solver::plan;
use crate::solver::report::{Error, Level, Status};

/// An interleaved cycle costs as much as about three others, however few vectors it holds.
pub(crate) const WORTH_INTERLEAVING: usize = 4;

pub(crate) struct Cycled<T> {
    pub multigrid: Multigrid<T>,
    pub setup: Setup,
    pub cycle: Cycle,
    /// Whether the matrix is.
    pub symmetric: bool,
}

impl<T: Real> Cycled<T> {
    /// The matrix's diagonal is positive.
    pub(super) fn new(source: &Source<'_, T>, method: plan::Multigrid) -> Result<Self, Error> {
        let plan::Multigrid { setup, cycle, single: single_precision, .. } = method;
        let Source { a, symmetric, near_null_space: given, base, .. } = *source;
        let (nodes, found) = match &setup.coarsening {
            Coarsening::Aggregation(settings) => near_null_space::find(source, settings)?,
            Coarsening::Classical(_) => (None, Vec::new()),
        };
        let near_null_space = if found.is_empty() { given } else { &found };
        let name_the_row = |error| match error {
            SetupError::Uncoarsenable { row } => Status::Unsuitable.because(format_args!(
                "classical multigrid cannot coarsen row {}: {error}",
                row + base
            )),
            _ => error.into(),
        };
        let extras = Extras { near_null_space, nodes: nodes.as_ref(), single_precision, symmetric };
        let multigrid = Multigrid::build(a, &setup, &cycle, extras).map_err(name_the_row)?;
        Ok(Self { multigrid, setup, cycle, symmetric })
    }

    /// For a `block` that has been formed from the `whole`, and has none of its hints.
    pub(super) fn of_block(
        whole: &Source<'_, T>,
        block: &Square<'_, T>,
        method: plan::Multigrid,
    ) -> Result<Box<dyn Preconditioner<T>>, Error> {
        let (options, hints) =
            (&Options { block_size: None, ..*whole.options }, &KeptHints::default());
        let source = Source { a: block, near_null_space: &[], options, hints, ..*whole };
        Ok(Box::new(Self::new(&source, method)?))
    }
}

impl<T: Real> Preconditioner<T> for Cycled<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        let Cycle { shape, pre, post, .. } = self.cycle;
        if transposed && !(self.symmetric && pre == post && shape != Shape::K) {
            let cause = "multigrid has a transpose only for a symmetric matrix, a V or W cycle \
                         and the same smoothing on both sides; try preconditioner=ilu";
            return Err(Status::Unsuitable.because(cause));
        }
        Ok(self.multigrid.apply(b, x)?)
    }

    fn takes_several(&self) -> bool {
        self.multigrid.takes_several()
    }

    fn apply_several(&self, b: Several<'_, T>, x: SeveralMut<'_, T>) -> Result<(), Error> {
        let count = b.iter().filter(|b| !b.is_empty()).count();
        match count >= WORTH_INTERLEAVING && self.takes_several() {
            true => Ok(self.multigrid.apply_several(b, x)?),
            false => apply_in_turn(self, b, x),
        }
    }

    fn description(&self) -> String {
        describe(&self.setup, &self.cycle)
    }

    fn size(&self) -> Size {
        let sizes = self.multigrid.sizes();
        let levels = sizes.map(|size| Level { rows: size.rows, entries: size.entries }).collect();
        Size { bytes: self.multigrid.bytes(), levels, ..Size::default() }
    }

    fn notes(&self) -> Vec<String> {
        let kept = "the values have changed little, so the coarse matrices were kept";
        self.multigrid.has_kept_levels().then(|| kept.into()).into_iter().collect()
    }

    fn operator(&self) -> Option<Arc<dyn Operator<T>>> {
        self.multigrid.operator()
    }

    fn updated(
        &self,
        a: &Square<'_, T>,
        symmetric: bool,
        may_keep: bool,
    ) -> Result<Option<Box<dyn Preconditioner<T>>>, Error> {
        let multigrid = self.multigrid.updated(a, symmetric, may_keep)?;
        Ok(Some(Box::new(Self { multigrid, symmetric, ..*self })))
    }

    fn multigrid(&self) -> Option<&Multigrid<T>> {
        Some(&self.multigrid)
    }
}

pub(crate) fn describe(setup: &Setup, cycle: &Cycle) -> String {
    let coarsening = match setup.coarsening {
        Coarsening::Classical(classical) if classical.steps > 1 => "aggressive classical multigrid",
        Coarsening::Classical(_) => "classical multigrid",
        Coarsening::Aggregation(aggregation) if aggregation.relaxed => "adaptive aggregation",
        Coarsening::Aggregation(aggregation) if aggregation.smoothed => "smoothed aggregation",
        Coarsening::Aggregation(_) => "plain aggregation",
    };
    let [pre, post] = [cycle.pre, cycle.post].map(|side| match side.smoother {
        Smoother::GaussSeidel => "Gauss-Seidel",
        Smoother::Chebyshev => "Chebyshev",
        Smoother::L1Jacobi => "l1-Jacobi",
        Smoother::Jacobi { .. } => "Jacobi",
        Smoother::Ilu => "ILU",
    });
    let smoothers = if pre == post { pre.into() } else { format!("{pre} then {post}") };
    let Cycle { shape, pre, post, .. } = cycle;
    // The cycle of `auto` is a V on the two finest levels and a W below them.
    let top = if *shape != Shape::V && cycle.first_revisited > 1 { "V-" } else { "" };
    format!("{coarsening}, {top}{shape:?}({},{}) cycle, {smoothers}", pre.sweeps, post.sweeps)
}
