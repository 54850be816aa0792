//! Weighted and structural matchings of rows to columns.

#[cfg(test)]
mod tests;
mod transversal;
mod weighted;

pub(crate) use transversal::{TRANSVERSAL_WORK, extend_transversal, match_largest_entries};
pub(crate) use weighted::{Matching, maximum_product};

/// Stands for the row of a column that has none.
pub(crate) const UNMATCHED: u32 = u32::MAX;
