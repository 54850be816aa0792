//! A view of an incomplete factorization.

use std::fmt;

use crate::ilu::Factors;
use crate::kernels::Real;

/// The factors M = P L D U Q of `preconditioner=ilu`, where L and U have unit diagonals.
/// Everything counts from zero.
#[derive(Clone, Copy)]
pub struct IncompleteFactors<'a, T> {
    factors: &'a Factors<T>,
    /// They are the factors of −A, which differ in the sign of D alone.
    negated: bool,
}

impl<'a, T: Real> IncompleteFactors<'a, T> {
    pub(crate) fn new(factors: &'a Factors<T>, negated: bool) -> Self {
        Self { factors, negated }
    }

    /// The row and column of each pivot in turn.
    pub fn pivots(self) -> impl Iterator<Item = (usize, usize)> + 'a {
        self.factors.pivots()
    }

    /// The row, column and value of each entry of C = L + D⁻¹ + U − 2I, sorted by row and then by
    /// column. Both are numbered in pivot order.
    pub fn entries(self) -> impl Iterator<Item = (usize, usize, T)> + 'a {
        let signed = move |(i, j, value): (_, _, T)| {
            (i, j, if self.negated && i == j { -value } else { value })
        };
        self.factors.entries().map(signed)
    }

    /// The number of entries of C.
    pub fn entry_count(self) -> usize {
        self.factors.entry_count()
    }

    /// For each block, how many pivots were too small and were replaced.
    pub fn modified_pivots(self) -> &'a [usize] {
        self.factors.modified_pivots()
    }
}

impl<T> fmt::Debug for IncompleteFactors<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IncompleteFactors").finish_non_exhaustive()
    }
}
