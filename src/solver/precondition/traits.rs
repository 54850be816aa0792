//! What every preconditioner is built from, and what it can do.

use std::sync::Arc;

use crate::amg::Multigrid;
use crate::ilu::Factors;
use crate::kernels::{Operator, Real, Several, SeveralMut, Square};
use crate::solver::input::{KeptHints, Options};
use crate::solver::prepare::Prepared;
use crate::solver::report::{Error, Level};

/// A matrix, and what its preconditioner may use besides.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a, T: Clone> {
    pub a: &'a Square<'a, T>,
    pub symmetric: bool,
    /// Vectors for the rows of `a`, one after another. With none, they are the constants.
    pub near_null_space: &'a [T],
    pub options: &'a Options,
    /// For the coordinates, and for ILU's pivots and blocks.
    pub hints: &'a KeptHints<T>,
    /// The number that messages give the first row.
    pub base: usize,
}

impl<'a, T: Real> Source<'a, T> {
    /// The prepared matrix without its fixed rows.
    pub fn free(
        prepared: &'a Prepared<'_, T>,
        options: &'a Options,
        hints: &'a KeptHints<T>,
    ) -> Self {
        let (symmetric, base) = (prepared.properties.symmetric, prepared.base);
        let near_null_space = &hints.near_null_space;
        Self { a: &prepared.free, symmetric, near_null_space, options, hints, base }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Size {
    /// The memory held.
    pub bytes: usize,
    /// Multigrid's, finest first.
    pub levels: Vec<Level>,
    pub factor_entries: Option<usize>,
    pub modified_pivots: usize,
}

impl Size {
    /// That of a preconditioner with its own bytes and entries, and others within it.
    pub(super) fn of_parts<const N: usize>(
        (bytes, entries): (usize, usize),
        parts: [Self; N],
    ) -> Self {
        let levels = parts.iter().flat_map(|part| &part.levels);
        Self {
            bytes: bytes + parts.iter().map(|part| part.bytes).sum::<usize>(),
            factor_entries: Some(entries + levels.map(|level| level.entries).sum::<usize>()),
            ..Self::default()
        }
    }
}

/// An operator M that is like A and is easier to solve with. Several threads may apply one at once.
pub(crate) trait Preconditioner<T: Real>: Send + Sync {
    /// x = M⁻¹b, or x = M⁻ᵀb if `transposed`. x arrives holding rubbish.
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error>;

    /// Its name and main settings.
    fn description(&self) -> String;

    fn size(&self) -> Size;

    /// Anything else worth knowing, a sentence each.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether it is held in a lower precision than the matrix.
    fn is_single(&self) -> bool {
        self.multigrid().is_some_and(Multigrid::is_single)
    }

    /// The matrix that it was built from, if it stores that without rounding.
    fn operator(&self) -> Option<Arc<dyn Operator<T>>> {
        None
    }

    /// The preconditioner of a new matrix of the same order, if much of this one can be reused.
    fn updated(
        &self,
        _a: &Square<'_, T>,
        _symmetric: bool,
        _may_keep: bool,
    ) -> Result<Option<Box<dyn Preconditioner<T>>>, Error> {
        Ok(None)
    }

    fn multigrid(&self) -> Option<&Multigrid<T>> {
        None
    }

    /// The factors, if it is ILU as the options say.
    fn incomplete_factors(&self) -> Option<&Factors<T>> {
        None
    }

    /// x = M⁻¹b.
    fn apply(&self, b: &[T], x: &mut [T]) -> Result<(), Error> {
        self.solve(false, b, x)
    }

    /// Whether right-hand sides are quicker together than in turn.
    fn takes_several(&self) -> bool {
        false
    }

    /// `apply` for each pair of vectors, with the same results.
    fn apply_several(&self, b: Several<'_, T>, x: SeveralMut<'_, T>) -> Result<(), Error> {
        apply_in_turn(self, b, x)
    }
}

pub(super) fn apply_in_turn<T: Real>(
    preconditioner: &(impl Preconditioner<T> + ?Sized),
    b: Several<'_, T>,
    x: SeveralMut<'_, T>,
) -> Result<(), Error> {
    let mut pairs = b.into_iter().zip(x).filter(|(b, _)| !b.is_empty());
    pairs.try_for_each(|(b, x)| preconditioner.apply(b, x))
}
