//! When to give up a slow method.

use crate::solver::plan::Budget;

/// Judges whether a method will arrive in time, from its pace in each window of iterations.
pub(super) struct Pace {
    budget: Budget,
    target: f64,
    /// The least residual now, and when the window began.
    least: f64,
    earlier: f64,
}

impl Pace {
    pub fn new(budget: Budget, target: f64) -> Self {
        Self { budget, target, least: f64::INFINITY, earlier: f64::INFINITY }
    }

    /// Whether the method needs more iterations than it is worth, or than half of those `left`.
    pub fn has_stalled(&mut self, iteration: usize, residual: f64, left: usize) -> bool {
        let Budget { window, patience } = self.budget;
        self.least = self.least.min(residual);
        if !iteration.is_multiple_of(window) || left == 0 {
            return false;
        }
        let gain = (std::mem::replace(&mut self.earlier, self.least) / self.least).ln();
        let windows = (left / 2).min(patience).max(window) as f64 / window as f64;
        // An estimate may pass the target while the true residual does not.
        iteration > 0 && gain * windows < (self.least / self.target).ln().max(1.0)
    }
}
