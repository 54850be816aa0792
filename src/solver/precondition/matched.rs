//! ILU after matching and scaling, for any matrix.

use super::traits::{Preconditioner, Size, Source};
use crate::ilu::{self, Robust};
use crate::kernels::Real;
use crate::solver::plan::Recipe;
use crate::solver::report::{Error, Status};

pub(super) struct Matched<T> {
    factors: Robust<T>,
    level: usize,
}

impl<T: Real> Matched<T> {
    /// It is abandoned if it outgrows `exact_bytes`, what the sparse LU may be expected to take.
    pub fn new(
        source: &Source<'_, T>,
        level: usize,
        exact_bytes: Option<usize>,
    ) -> Result<Self, Error> {
        let limit = source.options.memory_limit;
        let cap = exact_bytes.filter(|&bytes| bytes < limit);
        match Robust::new(&source.a.try_clone()?, level, cap.unwrap_or(limit)) {
            Err(ilu::Error::MemoryLimit { .. }) if cap.is_some() => {
                Err(Status::MemoryLimit.because("it would be larger than the sparse LU"))
            }
            factors => Ok(Self { factors: factors?, level }),
        }
    }
}

impl<T: Real> Preconditioner<T> for Matched<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        match transposed {
            false => self.factors.solve(b, x),
            true => self.factors.solve_transposed(b, x),
        }
        Ok(())
    }

    fn description(&self) -> String {
        Recipe::MatchedIlu { level: self.level, capped: false }.to_string()
    }

    fn size(&self) -> Size {
        Size {
            bytes: self.factors.bytes(),
            factor_entries: Some(self.factors.entry_count()),
            modified_pivots: self.factors.modified_pivots(),
            ..Size::default()
        }
    }
}
