//! What a cycle does differently when several processes share its levels.

use super::level::Level;
use super::workspace::Stack;
use crate::kernels::{Action, Direction, Real, Sweeps, vector};

/// The processes that share a hierarchy. All of them make each call.
pub(crate) trait Team: Send + Sync {
    /// Replaces each value by its sum over those that have rows of a level.
    fn sum(&self, level: usize, values: &mut [f64]);

    fn max(&self, value: f64) -> f64;

    /// The rows of a level on all the processes together. Any may ask alone.
    fn rows(&self, level: usize) -> usize;
}

impl<T: Real> Level<T> {
    /// `pre_smooth` by at least one such sweep.
    pub fn pre_sweep_apart(
        &self,
        count: usize,
        b: &[T],
        x: &mut [T],
        r: &mut [T],
        stack: Stack<'_, T>,
    ) {
        self.sweep(once_from_zero(Direction::Backward), b, x, r);
        self.sweep_apart((Direction::Backward, count - 1), b, x, r, stack);
        self.a.apply(x, r, Action::Residual { b });
    }

    /// Gauss-Seidel within each process, and Jacobi between them. `r` is scratch.
    pub fn sweep_apart(
        &self,
        (direction, count): (Direction, usize),
        b: &[T],
        x: &mut [T],
        r: &mut [T],
        mut stack: Stack<'_, T>,
    ) {
        let (change, scratch) = (stack.take(b.len()), stack.take(b.len()));
        for _ in 0..count {
            self.a.apply(x, r, Action::Residual { b });
            self.sweep(once_from_zero(direction), r, change, scratch);
            vector::add_scaled(x, T::ONE, change);
        }
    }
}

fn once_from_zero(direction: Direction) -> Sweeps {
    Sweeps { direction, count: 1, from_zero: true, residual: false }
}
