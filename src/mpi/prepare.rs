//! The sign, the fixed rows and the null space of a matrix that ranks share.

use std::sync::Arc;

use super::collective::Outcome;
use super::comm::Comm;
use super::halo::Neighbours;
use super::hints::SharedHints;
use super::share::Matrix;
use super::survey::Survey;
use crate::kernels::{Real, memory};
use crate::solver::input::NullSpaceRule;
use crate::solver::prepare::{FixedRows, NullSpace};

/// As the serial `Prepared`, but the rows are never scaled.
pub(super) struct Prepared<'a, T: Real> {
    /// A, or −A if `negated`.
    pub whole: Matrix<'a, T>,
    /// The fixed rows, and `whole` without them.
    pub fixed: Option<(FixedRows<T>, Matrix<'a, T>)>,
    /// That of `free`.
    pub survey: Survey,
    pub negated: bool,
    pub neighbours: Neighbours,
}

impl<'a, T: Real> Prepared<'a, T> {
    pub fn new(comm: &Arc<Comm>, whole: Matrix<'a, T>) -> Outcome<Self> {
        let neighbours = whole.neighbours(comm)?;
        let mut fixed = None;
        if let Some(rows) = FixedRows::find(&whole.a, &neighbours)? {
            let free = whole.with(rows.cleared_from(&whole.a, &neighbours)?)?;
            fixed = Some((rows, free));
        }
        let survey = Survey::new(comm, fixed.as_ref().map_or(&whole, |fixed| &fixed.1))?;
        let mut this = Self { whole, fixed, survey, negated: false, neighbours };
        // The fixed rows' small entries may be all that keeps the matrix regular.
        if this.fixed.as_ref().is_some_and(|fixed| fixed.0.are_coupled)
            && let Some(space) = this.detect(true)?
            && !space.is_of(&this.whole.a, &this.neighbours)?
        {
            (this.fixed, this.survey) = (None, Survey::new(comm, &this.whole)?);
        }
        if this.survey.negative_diagonal {
            this.whole.a.negate()?;
            if let Some((rows, free)) = &mut this.fixed {
                rows.negate();
                free.a.negate()?;
            }
            (this.negated, this.survey.positive_diagonal) = (true, true);
        }
        Ok(this)
    }

    pub fn free(&self) -> &Matrix<'a, T> {
        self.fixed.as_ref().map_or(&self.whole, |fixed| &fixed.1)
    }

    fn detect(&self, symmetric: bool) -> Outcome<Option<NullSpace<T>>> {
        let (a, first) = (&self.free().a, self.whole.columns.own.start);
        match self.survey.may_float {
            true => NullSpace::detect_shared((a, &self.neighbours), first, symmetric),
            false => Ok(None),
        }
    }

    /// The span of the hints' vectors if there are any, or else what `rule` finds.
    pub fn null_space(
        &self,
        hints: &SharedHints<T>,
        rule: NullSpaceRule,
    ) -> Outcome<Option<NullSpace<T>>> {
        let (symmetric, declared) = (self.survey.symmetric, rule == NullSpaceRule::Constant);
        let checked = |count: usize, vectors: &[T]| {
            let matrices = [&self.whole.a, &self.free().a];
            NullSpace::given(matrices, (count, vectors), symmetric, &self.neighbours)
        };
        let mut space = match hints.null_vectors {
            0 if rule == NullSpaceRule::None => None,
            0 => self.detect(symmetric)?,
            count => Some(checked(count, &hints.own.null_space)?),
        };
        if declared && space.is_none() {
            space = Some(checked(1, &memory::filled(self.whole.a.rows(), T::ONE)?)?);
        }
        space.iter_mut().for_each(|space| space.declared |= declared);
        Ok(space)
    }
}
