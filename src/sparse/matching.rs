//! Weighted and structural matchings of rows to columns.
