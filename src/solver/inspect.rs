//! What matters about a matrix when choosing a method.

use std::sync::Arc;

use super::diagnose::Facts;
use super::input::{KeptHints, Matrix, Options};
use super::plan::{self, Recipe};
use super::precondition::multigrid;
use super::prepare::Prepared;
use super::report::Error;
use crate::amg::{Hierarchy, Setup, SetupError};
use crate::kernels::{OutOfMemory, Real, Square};
use crate::sparse::{Assembled, properties};

/// The properties of a matrix. Repeated entries are summed first, and comparisons allow for
/// rounding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of rows.
    pub order: usize,
    /// The entries that are not zero.
    pub entries: usize,
    /// A = Aᵀ.
    pub symmetric: bool,
    /// A and Aᵀ have their entries in the same places.
    pub symmetric_pattern: bool,
    /// Just one of the two triangles has entries, as in half of a symmetric matrix.
    pub triangular: bool,
    /// Positive entries on the diagonal.
    pub positive_diagonal: usize,
    /// Negative entries on the diagonal.
    pub negative_diagonal: usize,
    /// Zero or missing entries on the diagonal.
    pub zero_diagonal: usize,
    /// Positive entries off the diagonal.
    pub positive_off_diagonal: usize,
    /// Negative entries off the diagonal.
    pub negative_off_diagonal: usize,
    /// Rows whose diagonal entry is at least the sum of the others, in magnitude.
    pub dominant_rows: usize,
    /// Rows that sum to zero.
    pub zero_sum_rows: usize,
    /// Identity and penalty rows.
    pub fixed_rows: usize,
    /// The fewest entries in a row.
    pub shortest_row: usize,
    /// The most entries in a row.
    pub longest_row: usize,
    /// Why MI20's set-up, with its default controls, would refuse the matrix.
    pub mi20_refusal: Option<Mi20Refusal>,
    /// The preconditioner that `preset=auto` would begin with, for people to read.
    pub advice: String,
    /// What kind of problem `preset=auto` takes it for, a finding each, for people to read.
    pub diagnosis: Vec<String>,
    /// The methods that it would try in turn, each with its reason, for people to read.
    pub plan: Vec<String>,
}

/// An error of MI20's set-up.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mi20Refusal {
    /// The value of `info%flag`.
    pub flag: i32,
    /// The cause, which names the first row at fault.
    pub reason: String,
}

impl<T: Real> Matrix<'_, T> {
    /// Checks the arrays and describes the matrix.
    pub fn inspect(&self) -> Result<Summary, Error> {
        let Assembled { matrix, missing_diagonal, .. } = self.assemble()?;
        let (a, n) = (Arc::new(matrix), self.order());
        let found = properties(&a)?;
        let off_diagonal = || (0..n).flat_map(|i| a.off_diagonal(i));
        let positive_off_diagonal = off_diagonal().filter(|&(_, value)| value > T::ZERO).count();
        let lengths = (0..n).map(|i| a.row_len(i) + usize::from(a.diagonal()[i] != T::ZERO));
        let (entries, shortest_row, longest_row) =
            (lengths.clone().sum(), lengths.clone().min().unwrap_or(0), lengths.max().unwrap_or(0));
        let mi20_refusal = mi20_refusal(&a, missing_diagonal, self.base())?;

        let options = &Options::default();
        let prepared = Prepared::new(a, self.base(), true)?.symmetrised(options)?;
        let facts = Facts::of(&prepared, options, &KeptHints::default())?;
        let name = |recipe: &Recipe| match recipe {
            Recipe::Multigrid(method) => multigrid::describe(&method.setup, &method.cycle),
            recipe => recipe.to_string(),
        };
        let advice = name(&plan::first(&facts, options)?.recipe);
        let outline = plan::outline(&facts, options);
        let plan = outline.map(|(recipe, reason)| format!("{}: {reason}", name(&recipe))).collect();
        Ok(Summary {
            order: n,
            entries,
            symmetric: found.symmetric,
            symmetric_pattern: found.symmetric_pattern,
            triangular: facts.triangular,
            positive_diagonal: found.positive_diagonals,
            negative_diagonal: found.negative_diagonals,
            zero_diagonal: n - found.positive_diagonals - found.negative_diagonals,
            positive_off_diagonal,
            negative_off_diagonal: found.off_diagonal_entries - positive_off_diagonal,
            dominant_rows: found.dominant_rows,
            zero_sum_rows: found.zero_sum_rows,
            fixed_rows: prepared.fixed.map_or(0, |fixed| fixed.count()),
            shortest_row,
            longest_row,
            mi20_refusal,
            advice,
            diagnosis: facts.structure.describe(),
            plan,
        })
    }
}

fn mi20_refusal<T: Real>(
    a: &Square<'_, T>,
    missing_diagonal: Option<usize>,
    base: usize,
) -> Result<Option<Mi20Refusal>, OutOfMemory> {
    let refusal = |flag, row: usize, fault: &str| {
        Ok(Some(Mi20Refusal { flag, reason: format!("row {} {fault}", row + base) }))
    };
    match a.diagonal().iter().position(|&entry| entry <= T::ZERO) {
        Some(row) if missing_diagonal == Some(row) => {
            return refusal(-2, row, "has no diagonal entry");
        }
        Some(row) => return refusal(-3, row, "has a diagonal entry that is not positive"),
        None => {}
    }
    // Only the first coarsening can fail with an error.
    match Hierarchy::build(a, &Setup { max_levels: 1, ..Setup::MI20 }) {
        Err(SetupError::Uncoarsenable { row }) => {
            refusal(-12, row, "has positive entries off the diagonal and no negative one")
        }
        Err(SetupError::OutOfMemory(error)) => Err(error),
        _ => Ok(None),
    }
}
