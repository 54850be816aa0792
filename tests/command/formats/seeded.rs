//! The fuzzers' properties, on seeded bytes. `CASES=N` sets how many inputs each gets.

#[path = "../../host/seeds.rs"]
mod seeds;

use super::properties;
use seeds::holds;

#[test]
fn harwell_boeing() {
    holds(properties::harwell_boeing, 2000);
}

#[test]
fn triplets() {
    holds(properties::triplets, 2000);
}

#[test]
fn tables() {
    holds(properties::tables, 2000);
}

#[test]
fn petsc() {
    holds(properties::petsc, 2000);
}

#[test]
fn npy() {
    holds(properties::npy, 2000);
}

#[test]
fn npz() {
    holds(properties::npz, 1000);
}

#[test]
fn tarball() {
    holds(properties::tarball, 1000);
}
