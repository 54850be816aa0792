//! What the solver tells its caller.

use std::fmt;

use super::{Error, Status};

/// The methods that a solver is set up with. Its texts are for people, and may be reworded.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Method {
    /// The preconditioner as the option spells it: `classical`, `aggregation`, `ilu`, `jacobi`,
    /// `direct` or `none`.
    pub family: &'static str,
    /// The preconditioner with its main settings.
    pub preconditioner: String,
    /// The Krylov method as the option spells it.
    pub krylov: &'static str,
    /// The levels of multigrid, finest first. For other methods, the matrix alone.
    pub levels: Vec<Level>,
    /// The entries of all the levels, or of the factors, over those of the matrix.
    pub operator_complexity: f64,
    /// The rows of all the levels over those of the matrix.
    pub grid_complexity: f64,
    /// The memory held for the matrix and the preconditioner.
    pub bytes: usize,
    /// The time that the last set-up or update took.
    pub setup_seconds: f64,
    /// Pivots that an incomplete factorization changed, or that the sparse LU found to be zero.
    pub modified_pivots: usize,
    /// The dimension of the null space that was given or found.
    pub null_vectors: usize,
    /// Identity and penalty rows, which are solved apart from the rest.
    pub fixed_rows: usize,
    /// Anything else worth knowing, a sentence each.
    pub notes: Vec<String>,
}

/// The size of one level's matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Level {
    /// Its order.
    pub rows: usize,
    /// Its stored entries.
    pub entries: usize,
}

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
    pub(crate) fn not_built(method: impl fmt::Display, error: &Error) -> Self {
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

    /// Solves each of at least one right-hand side, until one is cancelled.
    pub(crate) fn of_worst<E>(
        count: usize,
        mut solve: impl FnMut(usize) -> Result<Self, E>,
    ) -> Result<Self, E> {
        let mut worst = solve(0)?;
        for column in 1..count {
            if worst.status == Status::Cancelled {
                break;
            }
            let report = solve(column)?;
            if report.status == Status::Cancelled || report.is_worse_than(&worst) {
                worst = report;
            }
        }
        Ok(worst)
    }

    /// An error if the solve did not converge.
    pub(crate) fn into_result(self) -> Result<Self, Error> {
        if self.status.code() < 0 { Err(Error::not_converged(self)) } else { Ok(self) }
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

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "preconditioner  {}", self.preconditioner)?;
        writeln!(f, "krylov          {}", self.krylov)?;
        let rows: Vec<_> = self.levels.iter().map(|level| level.rows.to_string()).collect();
        writeln!(f, "rows            {}", rows.join(" > "))?;
        let (operator, grid) = (self.operator_complexity, self.grid_complexity);
        writeln!(f, "complexity      operator {operator:.2}, grid {grid:.2}")?;
        self.notes.iter().try_for_each(|note| writeln!(f, "note            {note}"))?;
        write!(f, "set-up          {:.3} s, {:.1} MB", self.setup_seconds, self.bytes as f64 / 1e6)
    }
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
        write!(f, "result          {}", self.verdict())
    }
}
