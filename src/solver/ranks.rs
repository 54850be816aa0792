//! All that a distributed solve does differently, besides the halo that its operators exchange.

use super::report::Error;
use crate::kernels::{Real, vector};

/// The processes that share the rows. All of them make each call.
pub(crate) trait Ranks: Send + Sync {
    /// Replaces each value by its sum over the ranks, with the same bits on each.
    fn sum(&self, _values: &mut [f64]) {}

    /// Replaces each value by its maximum over the ranks.
    fn max(&self, _values: &mut [f64]) {}

    /// Fails if another rank has. A rank that fails alone just returns, so this must come between
    /// anything that can fail and the next exchange.
    fn agree(&self) -> Result<(), Error> {
        Ok(())
    }
}

/// One process holds every row.
pub(crate) struct Serial;

impl Ranks for Serial {}

impl dyn Ranks + '_ {
    pub fn total(&self, mut share: f64) -> f64 {
        self.sum(std::slice::from_mut(&mut share));
        share
    }

    pub fn greatest(&self, mut own: f64) -> f64 {
        self.max(std::slice::from_mut(&mut own));
        own
    }

    /// ‖x‖₂, without overflow in the squares. It is infinite if x holds NaN.
    pub fn norm<T: Real>(&self, x: &[T]) -> f64 {
        let share = vector::norm(x);
        let largest = self.greatest(if share.is_nan() { f64::INFINITY } else { share });
        if largest == 0.0 || largest.is_infinite() {
            return largest;
        }
        largest * self.total((share / largest).powi(2)).sqrt()
    }
}
