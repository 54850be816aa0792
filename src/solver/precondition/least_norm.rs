//! The shortest solution of a singular system, from [I Aᵀ; A 0] [x; y] = [0; b].
//!
//! Factors of A itself set some unknowns to zero, and the others may then have to be enormous.

use super::exact::Exact;
use super::traits::{Preconditioner, Size, Source};
use crate::kernels::pool::{Pool, sized};
use crate::kernels::{Csr, MAX_DIMENSION, Real, Square, transpose_view, vector};
use crate::solver::report::{Error, Status};

pub(super) struct LeastNorm<T> {
    augmented: Box<dyn Preconditioner<T>>,
    scratch: Pool<Vec<T>>,
}

impl<T: Real> LeastNorm<T> {
    pub fn new(source: &Source<'_, T>) -> Result<Self, Error> {
        let (a, n) = (source.a, source.a.rows());
        if 2 * n > MAX_DIMENSION {
            return Err(Status::Unsuitable.because("the augmented system would have too many rows"));
        }
        let transposed = transpose_view(a.view())?;
        let augmented = Csr::from_rows((2 * n, 2 * n), 2 * a.entry_count(), |i, out| {
            let (row, shift) = if i < n { (transposed.row(i), n) } else { (a.row(i - n), 0) };
            out.reserve(row.len() + 1)?;
            out.push_if(i < n, i, T::ONE);
            out.extend(row.entries().map(|(j, value)| (j + shift, value)));
            Ok(())
        })?;
        let source = &Source { a: &Square::new(augmented)?, symmetric: true, ..*source };
        Ok(Self { augmented: Box::new(Exact::new(source, false, None)?), scratch: Pool::default() })
    }
}

impl<T: Real> Preconditioner<T> for LeastNorm<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        let n = b.len();
        let (given, wanted) = if transposed { (0, n) } else { (n, 0) };
        self.scratch.with(|scratch| {
            let (right, solution) = sized(scratch, 4 * n)?.split_at_mut(2 * n);
            vector::copy(&mut right[given..][..n], b);
            vector::fill(&mut right[wanted..][..n], T::ZERO);
            self.augmented.apply(right, solution)?;
            vector::copy(x, &solution[wanted..][..n]);
            Ok(())
        })
    }

    fn description(&self) -> String {
        format!("least norm, by {}", self.augmented.description())
    }

    fn size(&self) -> Size {
        self.augmented.size()
    }
}
