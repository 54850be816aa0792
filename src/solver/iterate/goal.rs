//! When a solve is done, and the verdict on it.

use crate::kernels::Real;
use crate::krylov::Stop;
use crate::solver::input::Options;
use crate::solver::report::Status;

/// When a solve is done.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// The norm that the tolerance is relative to, and the true residual that is a success.
    pub norm: f64,
    pub target: f64,
    /// The same for the system that the Krylov method sees.
    pub inner_norm: f64,
    pub inner_target: f64,
    /// The share of b that lies outside the range of A, if that rules out success.
    pub outside: Option<f64>,
}

pub(super) fn nonzero(norm: f64) -> f64 {
    if norm > 0.0 { norm } else { 1.0 }
}

impl Goal {
    /// For a right-hand side of this `norm` that the Krylov method sees as it is.
    pub fn new<T: Real>(norm: f64, options: &Options) -> Self {
        let target = options.target::<T>(norm);
        Self { norm, target, inner_norm: norm, inner_target: target, outside: None }
    }

    /// Notes the norm of b's part `outside` the range of A. Returns the share of the target that
    /// this leaves for the rest.
    pub fn allow_for(&mut self, outside: f64, rounding: f64) -> f64 {
        if outside > self.target.max(rounding) {
            self.outside = Some(outside / self.norm);
        } else if outside > 0.0 {
            return (1.0 - (outside / self.target).powi(2)).max(0.01).sqrt();
        }
        1.0
    }

    /// How a solve ended. `projects_b` if the part of b outside the range is left out.
    pub fn verdict(self, stop: Stop, residual: f64, projects_b: bool) -> (Status, String) {
        let status = match stop {
            Stop::Converged | Stop::Rounding => {
                return self.verdict_on_solution(residual, projects_b);
            }
            Stop::Cancelled => Status::Cancelled,
            Stop::NotFinite => return (Status::NotFinite, "the iteration overflowed".into()),
            // A fixed row's own unknown can overflow, however the iteration went.
            _ if !residual.is_finite() => return self.verdict_on_solution(residual, projects_b),
            Stop::IterationLimit => Status::IterationLimit,
            Stop::Stagnated | Stop::Diverged => Status::Stagnated,
            Stop::Breakdown(_) => Status::Breakdown,
        };
        (status, stop.to_string())
    }

    fn verdict_on_solution(self, residual: f64, projects_b: bool) -> (Status, String) {
        let share =
            |share| format!("{share:.1e} of b lies outside the range of the singular matrix");
        match self.outside.map(share) {
            _ if !residual.is_finite() => (Status::NotFinite, "the solution overflowed".into()),
            Some(share) if !projects_b => (
                Status::Inconsistent,
                format!("{share} (with null_space=constant, that part is left out)"),
            ),
            _ if residual > self.target => (Status::RoundingLimit, Stop::Rounding.to_string()),
            Some(share) => (Status::Projected, format!("{share}, and was left out")),
            None => (Status::Success, "converged".into()),
        }
    }
}
