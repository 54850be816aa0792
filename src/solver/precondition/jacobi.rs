//! Division by the diagonal.

use super::traits::{Preconditioner, Size};
use crate::kernels::{OutOfMemory, Real, Square, memory, vector};
use crate::solver::report::Error;

pub(super) struct Jacobi<T> {
    reciprocals: Vec<T>,
}

impl<T: Real> Jacobi<T> {
    /// The largest entry of its row stands in for a zero on the diagonal.
    pub fn new(a: &Square<'_, T>, absolute: bool) -> Result<Self, OutOfMemory> {
        let of_row = |i: usize| {
            let largest =
                || a.off_diagonal(i).fold(T::ZERO, |most, (_, value)| most.larger(value.abs()));
            let divisor = if a.diagonal()[i] == T::ZERO { largest() } else { a.diagonal()[i] };
            let divisor = if absolute { divisor.abs() } else { divisor };
            if divisor == T::ZERO { T::ONE } else { T::ONE / divisor }
        };
        Ok(Self { reciprocals: memory::collect((0..a.rows()).map(of_row))? })
    }
}

impl<T: Real> Preconditioner<T> for Jacobi<T> {
    fn solve(&self, _transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        vector::update_from_two(x, b, &self.reciprocals, |_, b, scale| b * scale);
        Ok(())
    }

    /// The products with A gain.
    fn takes_several(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        "Jacobi".into()
    }

    fn size(&self) -> Size {
        Size { bytes: size_of_val(&*self.reciprocals), ..Size::default() }
    }
}
