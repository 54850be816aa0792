//! No preconditioner.

use super::traits::{Preconditioner, Size};
use crate::kernels::{Real, vector};
use crate::solver::report::Error;

pub(super) struct Identity;

impl<T: Real> Preconditioner<T> for Identity {
    fn solve(&self, _transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        vector::copy(x, b);
        Ok(())
    }

    fn description(&self) -> String {
        "none".into()
    }

    fn size(&self) -> Size {
        Size::default()
    }
}
