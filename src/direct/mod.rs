//! Sparse and dense LU, on faer.
