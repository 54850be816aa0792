//! A plan with its preconditioner, and the search for a plan that can be built.

use std::sync::Arc;

use crate::kernels::Real;
use crate::solver::diagnose::Facts;
use crate::solver::input::{Krylov, Options};
use crate::solver::plan::{self, Budget, Outcome, Plan, Recipe, Trial};
use crate::solver::precondition::{Preconditioner, Size};
use crate::solver::prepare::System;
use crate::solver::report::{Attempt, Error, Level, Method, Status};

/// Builds a recipe for the system in hand. If it fails on one rank, it fails on all.
pub(crate) type Builder<'a, T> =
    dyn FnMut(&Recipe) -> Result<Arc<dyn Preconditioner<T>>, Error> + 'a;

#[derive(Clone)]
pub(crate) struct Built<T> {
    pub plan: Plan,
    pub preconditioner: Arc<dyn Preconditioner<T>>,
    /// If its coarsening is that of an earlier matrix, the budget after which it is built anew.
    pub probation: Option<Budget>,
}

/// The methods that have been tried, as the plan reads them and as people do.
#[derive(Clone, Default)]
pub(crate) struct Failures {
    pub trials: Vec<Trial>,
    pub attempts: Vec<Attempt>,
    /// The failed allocation, if that is why the last that could not be built was not.
    pub ran_out: Option<String>,
}

impl<T: Real> Built<T> {
    /// The plan is corrected if the matrix did not allow the precision that it asked for.
    pub fn new(plan: Plan, preconditioner: Arc<dyn Preconditioner<T>>) -> Self {
        let recipe = plan.recipe.in_precision(preconditioner.is_single());
        Self { plan: Plan { recipe, ..plan }, preconditioner, probation: None }
    }

    /// Builds `plan`, or the first after it that can be built. If none can, returns why not.
    pub fn first_possible(
        mut plan: Plan,
        (facts, options): (&Facts, &Options),
        failures: &mut Failures,
        build: &mut Builder<'_, T>,
    ) -> Result<Self, Error> {
        let mut first_error = None;
        loop {
            let error = match build(&plan.recipe) {
                Ok(preconditioner) => return Ok(Self::new(plan, preconditioner)),
                Err(error) => error,
            };
            failures.attempts.push(Attempt::not_built(&plan.recipe, &error));
            failures.trials.push(Trial::new(plan, Outcome::NotBuilt(error.status())));
            failures.ran_out = (error.status() == Status::OutOfMemory).then(|| error.to_string());
            let error = first_error.take().unwrap_or(error);
            match plan::next(facts, options, &failures.trials) {
                Some(next) => (plan, first_error) = (next, Some(error)),
                None => return Err(error),
            }
        }
    }

    /// Whether right-hand sides gain by going together. GMRES would need too much memory.
    pub fn takes_several(&self) -> bool {
        self.preconditioner.takes_several()
            && !matches!(self.plan.krylov, Krylov::Gmres | Krylov::BiCg)
    }

    /// The preconditioner with its main settings.
    pub fn text(&self) -> String {
        let single = if self.plan.recipe.is_single() { ", single precision" } else { "" };
        format!("{}{single}", self.preconditioner.description())
    }

    /// The entries that one product and one application of the preconditioner read.
    pub fn work(&self, facts: &Facts) -> f64 {
        // A cycle smooths twice on each side, and forms a residual.
        const PASSES_OVER_A_LEVEL: usize = 4;
        let Size { levels, factor_entries, .. } = self.preconditioner.size();
        let in_levels: usize = levels.iter().map(|level| level.entries).sum();
        (facts.entries + PASSES_OVER_A_LEVEL * in_levels + factor_entries.unwrap_or(0)) as f64
    }

    pub fn describe(&self, facts: &Facts, system: &System<T>, setup_seconds: f64) -> Method {
        let Size { bytes, mut levels, factor_entries, modified_pivots } =
            self.preconditioner.size();
        if levels.is_empty() {
            levels.push(Level { rows: facts.order, entries: facts.entries });
        }
        let entries = factor_entries.unwrap_or(levels.iter().map(|level| level.entries).sum());
        let rows: usize = levels.iter().map(|level| level.rows).sum();
        let null_vectors = system.nullity();
        let fixed_rows = system.fixed.as_ref().map_or(0, |fixed| fixed.count());
        let counted = |count: usize, what: &str| (count > 0).then(|| format!("{what}: {count}"));
        let notes = [
            system.negated.then(|| "the diagonal is negative, so the methods work on -A".into()),
            (system.scales.is_some())
                .then(|| "the rows were scaled to make the matrix symmetric".into()),
            facts.triangular.then(|| {
                "the matrix is triangular; if it is half of a symmetric one, declare that".into()
            }),
            counted(null_vectors, "the matrix is singular; null vectors"),
            counted(fixed_rows, "identity or penalty rows, solved apart from the rest"),
            counted(modified_pivots, "pivots that were too small to use"),
        ];
        Method {
            family: self.plan.recipe.family().name(),
            preconditioner: self.text(),
            krylov: self.plan.krylov.name(),
            reason: self.plan.reason.clone(),
            operator_complexity: entries as f64 / levels[0].entries.max(1) as f64,
            grid_complexity: rows as f64 / levels[0].rows as f64,
            levels,
            // Ranks add up their matrix's bytes with their preconditioner's, while they can talk.
            bytes: bytes + if facts.distributed { 0 } else { system.bytes() },
            setup_seconds,
            modified_pivots,
            null_vectors,
            fixed_rows,
            notes: self
                .preconditioner
                .notes()
                .into_iter()
                .chain(notes.into_iter().flatten())
                .collect(),
        }
    }
}
