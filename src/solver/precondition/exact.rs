//! The sparse factorization as a preconditioner. The Krylov method around it refines its solutions.

use super::traits::{Preconditioner, Size, Source};
use crate::direct::{self, Factors, Ordering, Problem, Structure};
use crate::kernels::pool::{Pool, sized};
use crate::kernels::{Real, Square};
use crate::solver::report::Error;

pub(super) struct Exact {
    factors: Factors,
    symmetric: bool,
    limit: usize,
    scratch: Pool<Vec<f64>>,
}

impl Exact {
    pub fn new<T: Real>(source: &Source<'_, T>) -> Result<Self, Error> {
        let problem = Problem { a: source.a.view(), symmetric: source.symmetric, noise: &[] };
        Self::factored(problem, None, false, source.options.memory_limit)
    }

    /// Double precision is used if the matrix is too near to singular for `single`.
    fn factored<T: Real>(
        problem: Problem<'_, T>,
        earlier: Option<&Structure>,
        single: bool,
        limit: usize,
    ) -> Result<Self, Error> {
        let analysed = problem.analyse(earlier)?;
        let factors = match single.then(|| problem.factorize_in_single(&analysed, limit)) {
            None | Some(Err(direct::Error::IllConditioned)) => {
                problem.factorize(&analysed, limit)?
            }
            Some(factors) => factors?,
        };
        Ok(Self { factors, symmetric: problem.symmetric, limit, scratch: Pool::default() })
    }

    /// Twice the likely size of the factors, and never so little that it is worth saving.
    pub fn generous_bytes<T: Real>(source: &Source<'_, T>) -> Result<usize, Error> {
        const TRIFLE: usize = 8 << 20;
        let problem = Problem { a: source.a.view(), symmetric: source.symmetric, noise: &[] };
        Ok(problem.analyse(None)?.cost().bytes::<f64>().saturating_mul(2).max(TRIFLE))
    }
}

impl<T: Real> Preconditioner<T> for Exact {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        self.scratch.with(|scratch| {
            self.factors.solve(transposed, b, x, sized(scratch, self.factors.scratch_len())?);
            Ok(())
        })
    }

    fn description(&self) -> String {
        let ordering = match self.factors.ordering() {
            Ordering::Natural => "",
            Ordering::MinimumDegree => ", minimum degree",
            Ordering::NestedDissection => ", nested dissection",
        };
        format!("sparse {}{ordering}", if self.symmetric { "LDL^T" } else { "LU" })
    }

    fn size(&self) -> Size {
        Size {
            bytes: self.factors.bytes(),
            factor_entries: Some(self.factors.entry_count()),
            modified_pivots: self.factors.nullity(),
            ..Size::default()
        }
    }

    fn is_single(&self) -> bool {
        self.factors.is_single()
    }

    /// The analysis is kept if the pattern is the same.
    fn updated(
        &self,
        a: &Square<'_, T>,
        symmetric: bool,
        _may_keep: bool,
    ) -> Result<Option<Box<dyn Preconditioner<T>>>, Error> {
        let (problem, factors) = (Problem { a: a.view(), symmetric, noise: &[] }, &self.factors);
        let updated =
            Self::factored(problem, Some(factors.structure()), factors.is_single(), self.limit);
        Ok(Some(Box::new(updated?)))
    }
}
