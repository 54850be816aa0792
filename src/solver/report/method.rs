//! The methods that a solver is set up with.

use std::fmt;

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
    /// Why they were chosen.
    pub reason: String,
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
