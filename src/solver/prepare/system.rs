//! What solves keep of the matrix, and the maps for b and x.

use std::sync::{Arc, OnceLock};

use super::fixed_rows::FixedRows;
use super::matrix::Prepared;
use super::null_space::NullSpace;
use crate::kernels::{Operator, OutOfMemory, Real, Sliced, Square, vector};
use crate::solver::ranks::{Ranks, Serial};
use crate::solver::report::Error;
use crate::sparse::transpose;

pub(crate) struct System<T> {
    pub ranks: Arc<dyn Ranks>,
    /// This rank's rows of A, or of −A if `negated`.
    pub operator: Arc<dyn Operator<T>>,
    /// One process makes it on first need. Several must be given it.
    pub transposed: OnceLock<Arc<dyn Operator<T>>>,
    pub negated: bool,
    pub fixed: Option<Arc<FixedRows<T>>>,
    pub null_space: Option<NullSpace<T>>,
}

impl<T: Real> System<T> {
    /// On one process. `stored` is `prepared.whole`, if the preconditioner holds it already.
    pub fn new(
        prepared: &Prepared<'_, T>,
        stored: Option<Arc<dyn Operator<T>>>,
        null_space: Option<NullSpace<T>>,
    ) -> Result<Self, OutOfMemory> {
        Ok(Self {
            ranks: Arc::new(Serial),
            operator: match stored {
                Some(operator) => operator,
                None => Arc::new(Sliced::new(prepared.whole.view(), 1.0)?),
            },
            transposed: OnceLock::new(),
            negated: prepared.negated,
            fixed: prepared.fixed.clone(),
            null_space,
        })
    }

    /// The matrix of one process again, for a method that was not needed at first.
    pub fn prepare_again(&self) -> Result<Prepared<'static, T>, Error> {
        let whole = Square::new(self.operator.to_csr()?)?;
        Ok(Prepared { negated: self.negated, ..Prepared::new(Arc::new(whole), 0, false)? })
    }

    pub fn transposed(&self) -> Result<&dyn Operator<T>, OutOfMemory> {
        if let Some(transposed) = self.transposed.get() {
            return Ok(&**transposed);
        }
        let transposed = Arc::new(transpose(&self.operator.to_csr()?)?);
        Ok(&**self.transposed.get_or_init(|| transposed))
    }

    /// Turns a solution for A into one for the operator, which may be −A, or back.
    pub fn correct_sign(&self, x: &mut [T]) {
        if self.negated {
            vector::scale(x, -T::ONE);
        }
    }

    pub fn nullity(&self) -> usize {
        self.null_space.as_ref().map_or(0, NullSpace::dimension)
    }

    pub fn bytes(&self) -> usize {
        self.operator.bytes()
            + self.transposed.get().map_or(0, |transposed| transposed.bytes())
            + self.fixed.as_ref().map_or(0, |fixed| fixed.bytes())
            + self.null_space.as_ref().map_or(0, NullSpace::bytes)
    }
}
