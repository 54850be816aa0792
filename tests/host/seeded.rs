//! The fuzzers' properties, on seeded bytes. `CASES=N` sets how many inputs each gets.

use crate::properties;
use crate::seeds::holds;

#[test]
fn matrices() {
    holds(properties::matrices, 8000);
}

#[test]
fn arrays() {
    holds(properties::arrays, 4000);
}

#[test]
fn options() {
    holds(properties::options, 3000);
}

#[test]
fn matrix_market() {
    holds(properties::matrix_market, 4000);
}
