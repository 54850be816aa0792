//! Incomplete LU factorizations.
