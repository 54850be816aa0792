//! A forward and a backward sweep of Gauss-Seidel, which solve a triangular matrix exactly.

use std::sync::Arc;

use super::traits::{Preconditioner, Size, Source};
use crate::kernels::pool::{Pool, sized};
use crate::kernels::{Direction, Operator, Real, Sweeper, Sweeps, memory};
use crate::solver::report::{Error, Status};

pub(super) struct GaussSeidel<T> {
    sweeper: Sweeper<T>,
    reciprocals: Vec<T>,
    symmetric: bool,
    scratch: Pool<Vec<T>>,
}

impl<T: Real> GaussSeidel<T> {
    pub fn new(&Source { a, symmetric, base, .. }: &Source<'_, T>) -> Result<Self, Error> {
        if let Some(row) = a.diagonal().iter().position(|&entry| entry == T::ZERO) {
            let cause = format!(
                "Gauss-Seidel divides by the diagonal, and row {} has a zero there",
                row + base
            );
            return Err(Status::Unsuitable.because(cause));
        }
        let reciprocals = memory::collect(a.diagonal().iter().map(|&entry| T::ONE / entry))?;
        Ok(Self {
            sweeper: Sweeper::new(a, 1.0, false)?,
            reciprocals,
            symmetric,
            scratch: Pool::default(),
        })
    }
}

impl<T: Real> Preconditioner<T> for GaussSeidel<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        if transposed && !self.symmetric {
            let cause =
                "Gauss-Seidel has a transpose only for a symmetric matrix; try preconditioner=ilu";
            return Err(Status::Unsuitable.because(cause));
        }
        self.scratch.with(|scratch| {
            let scratch = sized(scratch, b.len())?;
            for (direction, from_zero) in [(Direction::Forward, true), (Direction::Backward, false)]
            {
                let sweeps = Sweeps { direction, count: 1, from_zero, residual: false };
                self.sweeper.sweep(sweeps, &self.reciprocals, b, x, scratch);
            }
            Ok(())
        })
    }

    fn description(&self) -> String {
        "symmetric Gauss-Seidel".into()
    }

    fn size(&self) -> Size {
        Size { bytes: size_of_val(&*self.reciprocals), ..Size::default() }
    }

    fn operator(&self) -> Option<Arc<dyn Operator<T>>> {
        Some(self.sweeper.operator())
    }
}
