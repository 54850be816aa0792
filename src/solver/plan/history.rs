//! A plan, and what came of those before it.

use super::recipe::Recipe;
use crate::krylov::Stop;
use crate::solver::input::Krylov;
use crate::solver::report::Status;

/// A preconditioner with its Krylov method.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plan {
    pub recipe: Recipe,
    pub krylov: Krylov,
    /// With none, it runs to the iteration limit, since nothing could take its place.
    pub budget: Option<Budget>,
    /// Why it was chosen, for people to read.
    pub reason: String,
}

/// When a slow method is given up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Budget {
    /// Its pace is judged after each so many iterations.
    pub window: usize,
    /// The most further iterations that are worth waiting for. At least `window`.
    pub patience: usize,
}

/// A plan that was tried.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Trial {
    pub plan: Plan,
    pub outcome: Outcome,
    pub iterations: usize,
    /// The entries of the matrix and the preconditioner that those iterations read.
    pub work: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outcome {
    NotBuilt(Status),
    /// A method that was too slow has `Stagnated`.
    Stopped(Stop),
    /// Factors that lack some pivots gave so large an x that its rounding spoils the residual.
    Overgrown,
}

impl Plan {
    pub(super) fn new(recipe: Recipe, krylov: Krylov, reason: impl Into<String>) -> Self {
        Self { recipe, krylov, budget: None, reason: reason.into() }
    }

    pub fn is_same_method(&self, other: &Self) -> bool {
        self.recipe == other.recipe && self.krylov == other.krylov
    }
}

impl Trial {
    /// One that cost no iterations.
    pub fn new(plan: Plan, outcome: Outcome) -> Self {
        Self { plan, outcome, iterations: 0, work: 0.0 }
    }

    pub(super) fn has_run(&self) -> bool {
        !matches!(self.outcome, Outcome::NotBuilt(_))
    }
}
