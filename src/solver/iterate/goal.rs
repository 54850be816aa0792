//! When a solve is done.

use crate::kernels::Real;
use crate::solver::input::Options;

/// Norms are in the caller's units.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// The norm that the tolerance is relative to, and the true residual that is a success.
    pub norm: f64,
    pub target: f64,
    /// Their ratio, which `abs_tol` may have raised.
    pub tolerance: f64,
    /// The share of b that lies outside the range of A, if that rules out success.
    pub outside: Option<f64>,
    /// The share of the target that a smaller such part leaves for the rest.
    pub room: f64,
}

pub(super) fn nonzero(norm: f64) -> f64 {
    if norm > 0.0 { norm } else { 1.0 }
}

impl Goal {
    /// For a right-hand side of this `norm`.
    pub fn new<T: Real>(norm: f64, options: &Options) -> Self {
        let target = options.target::<T>(norm);
        let tolerance = if norm > 0.0 { target / norm } else { options.tolerance::<T>() };
        Self { norm, target, tolerance, outside: None, room: 1.0 }
    }

    /// Notes the norm of b's part `outside` the range of A.
    pub fn allow_for(&mut self, outside: f64, rounding: f64) {
        if outside > self.target.max(rounding) {
            self.outside = Some(outside / self.norm);
        } else if outside > 0.0 {
            self.room = (1.0 - (outside / self.target).powi(2)).max(0.01).sqrt();
        }
    }
}
