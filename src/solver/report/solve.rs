//! How a solve is going, and how it went.

use std::fmt;

use super::method::Method;
use super::status::Status;

/// One method that was tried.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attempt {
    /// The preconditioner and the Krylov method.
    pub method: String,
    /// The iterations spent on it.
    pub iterations: usize,
    /// How it ended.
    pub outcome: String,
}

impl Attempt {
    pub(crate) fn not_built(method: impl fmt::Display, error: impl fmt::Display) -> Self {
        Self { method: method.to_string(), iterations: 0, outcome: error.to_string() }
    }
}

/// How a solve went. With several right-hand sides, it describes the one that went worst.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Why the solve stopped.
    pub status: Status,
    /// The methods that it ended with.
    pub method: Method,
    /// Which right-hand side this describes, from zero.
    pub column: usize,
    /// The iterations of all the methods tried.
    pub iterations: usize,
    /// ‖b − Ax‖₂, computed from the x that is returned. With [`Status::Projected`], b is the
    /// projected one, here and below.
    pub residual: f64,
    /// The residual over ‖b‖₂, or the residual itself if b is zero.
    pub relative_residual: f64,
    /// The greatest |rᵢ| / (‖aᵢ‖₁‖x‖∞ + |bᵢ|), where r = b − Ax and aᵢ is row i. x solves a system
    /// whose rows are each within this fraction of those given.
    pub backward_error: f64,
    /// An estimate of ‖x − x*‖₂ / ‖x‖₂, where x* is the solution. It is no bound, and is as good as
    /// the preconditioner: see the manual.
    pub estimated_error: f64,
    /// The relative tolerance that was asked for.
    pub tolerance: f64,
    /// The Krylov method's estimate of the relative residual after 0, 1, 2, … iterations.
    pub history: Vec<f64>,
    /// The time for all the right-hand sides, with the set-up of any stronger method.
    pub seconds: f64,
    /// Each method that was tried, in order.
    pub attempts: Vec<Attempt>,
    pub(crate) cause: String,
}

impl Report {
    /// Whether the residual is within the tolerance.
    pub fn converged(&self) -> bool {
        matches!(self.status, Status::Success | Status::Projected)
    }

    /// The worse of this and the report of the `earlier` right-hand sides. None is worse than the
    /// first that was cancelled.
    pub(crate) fn or_worse(self, earlier: Option<Self>) -> Self {
        let is_cancelled = |report: &Self| report.status == Status::Cancelled;
        let stays = |earlier: &Self| {
            is_cancelled(earlier) || !(is_cancelled(&self) || self.is_worse_than(earlier))
        };
        earlier.filter(stays).unwrap_or(self)
    }

    /// Errors are worse than warnings, and among equals more iterations are worse.
    fn is_worse_than(&self, other: &Self) -> bool {
        let rank =
            |r: &Self| (r.status.code() < 0, !r.converged(), r.status.code() > 0, r.iterations);
        rank(self) > rank(other)
    }

    /// One line on how the solve ended.
    pub(crate) fn verdict(&self) -> String {
        let Self { cause, iterations, relative_residual, .. } = self;
        let plural = if *iterations == 1 { "" } else { "s" };
        format!(
            "{cause}: relative residual {relative_residual:.2e} after {iterations} iteration{plural}"
        )
    }
}

/// Where a solve has got to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The right-hand side in hand, from zero.
    pub column: usize,
    /// The iterations done on it.
    pub iteration: usize,
    /// The Krylov method's estimate.
    pub relative_residual: f64,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.method)?;
        if self.attempts.len() > 1 {
            for Attempt { method, iterations, outcome } in &self.attempts {
                writeln!(f, "tried           {method}: {outcome} ({iterations} iterations)")?;
            }
        }
        writeln!(f, "solve           {:.3} s", self.seconds)?;
        let Self { backward_error, estimated_error, .. } = self;
        writeln!(
            f,
            "error           about {estimated_error:.0e} in x, backward {backward_error:.0e}"
        )?;
        write!(f, "result          {}", self.verdict())
    }
}
