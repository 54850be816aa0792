//! What the methods cost, in units of work: the time of one entry in a product with the matrix.
//!
//! The figures were fitted to the field systems of `make bench`, on two cores. They are good to a
//! factor of two, which is enough: where two methods are that close, either will do.

use super::recipe::Recipe;
use crate::solver::diagnose::Facts;

/// For each entry of the matrix.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    set_up: f64,
    iteration: f64,
}

pub(super) const SMOOTHER: Cost = Cost { set_up: 10.0, iteration: 2.5 };
pub(super) const MULTIGRID: Cost = Cost { set_up: 70.0, iteration: 10.0 };
pub(super) const BLOCKS: Cost = Cost { set_up: 100.0, iteration: 12.0 };
pub(super) const PRESSURE_CORRECTION: Cost = Cost { set_up: 400.0, iteration: 20.0 };
pub(super) const MATCHED_ILU: Cost = Cost { set_up: 2000.0, iteration: 25.0 };

/// The dense operations that take one unit.
const OPERATIONS: f64 = 17.0;

impl Cost {
    pub fn work(self, facts: &Facts, iterations: f64) -> f64 {
        (self.set_up + self.iteration * iterations) * facts.entries as f64
    }
}

/// The ordering, the assembly of the fronts and their arithmetic.
pub(super) fn of_factoring(facts: &Facts, operations: f64) -> f64 {
    let order = facts.order as f64;
    let log = f64::from(facts.order.max(2).ilog2());
    // A small problem stays in cache, where the ordering is several times as quick.
    16.0 * log * log * order + 80.0 * facts.entries as f64 + operations / OPERATIONS
}

pub(super) fn operations_in(work: f64) -> f64 {
    OPERATIONS * work
}

/// The iterations of `recipe` that take this much `work`.
pub(super) fn iterations_in(work: f64, recipe: &Recipe, facts: &Facts) -> f64 {
    let cost = match recipe {
        Recipe::Identity | Recipe::Jacobi { .. } | Recipe::GaussSeidel => SMOOTHER,
        Recipe::Multigrid { .. } => MULTIGRID,
        Recipe::SaddlePoint { .. } => BLOCKS,
        Recipe::PressureCorrection { .. } => PRESSURE_CORRECTION,
        Recipe::Ilu
        | Recipe::MatchedIlu { .. }
        | Recipe::Exact { .. }
        | Recipe::Schwarz { .. }
        | Recipe::LeastNorm => MATCHED_ILU,
    };
    work / (cost.iteration * facts.entries.max(1) as f64)
}
