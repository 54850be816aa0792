//! The sparse factorization as a preconditioner. The Krylov method around it refines its solutions.

use super::traits::{Preconditioner, Size, Source};
use crate::direct::{self, Analysed, Factors, Ordering, Problem};
use crate::kernels::pool::{Pool, sized};
use crate::kernels::{Real, Square};
use crate::solver::report::{Error, Status};

pub(super) struct Exact {
    factors: Factors,
    symmetric: bool,
    limit: usize,
    scratch: Pool<Vec<f64>>,
}

impl Exact {
    pub fn new<T: Real>(
        source: &Source<'_, T>,
        single: bool,
        most_operations: Option<f64>,
    ) -> Result<Self, Error> {
        let problem = Problem { a: source.a.view(), symmetric: source.symmetric, noise: &[] };
        let within = |operations: f64| match most_operations {
            Some(most) if operations > most => Err(Status::Unsuitable.because(format_args!(
                "it would take about {operations:.0e} operations, and {most:.0e} are worth spending"
            ))),
            _ => Ok(()),
        };
        // The analysis of a hopeless case is itself dear.
        if most_operations.is_some_and(|most| (source.a.rows() as f64).powi(2) * 10.0 > most) {
            within(direct::estimate_operations(problem.a.pattern())? / 10.0)?;
        }
        let analysed = problem.analyse(None)?;
        within(analysed.cost().operations)?;
        Self::factored(problem, &analysed, single, source.options.memory_limit)
    }

    /// Double precision is used if the matrix is too near to singular for `single`.
    fn factored<T: Real>(
        problem: Problem<'_, T>,
        analysed: &Analysed,
        single: bool,
        limit: usize,
    ) -> Result<Self, Error> {
        let single = single && size_of::<T>() > size_of::<f32>();
        let factors = match single.then(|| problem.factorize_in_single(analysed, limit)) {
            None | Some(Err(direct::Error::IllConditioned)) => {
                problem.factorize(analysed, limit)?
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
        let updated = Self::factored(
            problem,
            &problem.analyse(Some(factors.structure()))?,
            factors.is_single(),
            self.limit,
        );
        Ok(Some(Box::new(updated?)))
    }
}
