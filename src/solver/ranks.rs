//! All that a distributed solve does differently.

use super::report::Error;
use crate::kernels::{Real, vector};

/// The processes that share the rows. All of them make each call.
pub(crate) trait Ranks: Send + Sync {
    /// Replaces each value by its sum over the ranks, with the same bits on each.
    fn sum(&self, _values: &mut [f64]) {}

    /// Replaces each value by its maximum over the ranks.
    fn max(&self, _values: &mut [f64]) {}

    /// The 2-norm of the ranks' shares.
    fn combined_norm(&self, share: f64) -> f64 {
        share
    }

    /// Fails if another rank has. A rank that fails alone just returns, so this must come between
    /// anything that can fail and the next product.
    fn agree(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Gives each `ghost`, a column beyond the rows of the matrix in hand, what its owner has. It is
    /// for a set-up, and like a sum it may follow anything that can fail.
    fn fetch(&self, _own: &dyn Fn(usize) -> f64, _ghost: &mut dyn FnMut(usize, f64)) {}

    /// The reverse: each unknown hears from every rank that has a ghost of it.
    fn send_back(&self, _ghost: &dyn Fn(usize) -> f64, _own: &mut dyn FnMut(usize, f64)) {}

    /// Promises, until it is withdrawn, that the preconditioner's inputs are of about this size.
    /// Ranks that round them to single precision then need not agree on a scale.
    fn expect_size(&self, _size: Option<f64>) {}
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
        self.combined_norm(if share.is_nan() { f64::INFINITY } else { share })
    }

    /// Completes `x`, which has an element for each column, from the first `rows` on each rank.
    pub fn fill_ghosts<T: Real>(&self, rows: usize, x: &mut [T]) {
        let (own, ghosts) = x.split_at_mut(rows);
        self.fetch(&|i| own[i].to_f64(), &mut |k, value| ghosts[k] = T::from_f64(value));
    }

    /// Adds the ghosts' elements of `x` to their owners'.
    pub fn add_ghosts(&self, rows: usize, x: &mut [f64]) {
        let (own, ghosts) = x.split_at_mut(rows);
        self.send_back(&|k| ghosts[k], &mut |i, value| own[i] += value);
    }
}
