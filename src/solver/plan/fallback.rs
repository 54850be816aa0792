//! The method that follows a failure.

use super::candidates::{self, Candidate};
use super::history::{Outcome, Plan, Trial};
use super::opening::krylov_for;
use super::recipe::Recipe;
use crate::krylov::{Breakdown, Stop};
use crate::solver::diagnose::Facts;
use crate::solver::input::{Krylov, Options};
use crate::solver::report::Status;

pub(super) fn choose(facts: &Facts, options: &Options, history: &[Trial]) -> Option<Plan> {
    let (Trial { plan, outcome, .. }, earlier) = history.split_last()?;
    let cause = match *outcome {
        Outcome::Stopped(Stop::Converged | Stop::Rounding) => return None,
        Outcome::Stopped(Stop::Cancelled | Stop::IterationLimit) => return None,
        // It was the last resort.
        Outcome::Stopped(_) if earlier.iter().any(|trial| trial.plan.is_same_method(plan)) => {
            return None;
        }
        // Another method would need more memory still.
        Outcome::NotBuilt(Status::OutOfMemory | Status::BadOption | Status::BadArgument) => {
            return None;
        }
        _ if plan.recipe == Recipe::LeastNorm => return None,
        Outcome::Stopped(stop) => format!("with {}, {stop}", plan.recipe),
        Outcome::Overgrown => {
            let reason = "the matrix is singular, and the first solution found was far too large";
            return Some(Plan::new(Recipe::LeastNorm, plan.krylov, reason));
        }
        Outcome::NotBuilt(_) => format!("{} could not be built", plan.recipe),
    };
    let stronger = untried(facts, options, history).map(|Candidate { recipe, reason, .. }| {
        let has_run =
            history.iter().any(|trial| trial.has_run() && !trial.plan.recipe.is_smoother());
        let recipe = match recipe {
            Recipe::MatchedIlu { level, .. } => {
                Recipe::MatchedIlu { level, capped: has_run && !facts.distributed }
            }
            recipe => recipe,
        };
        let krylov = if has_run { Krylov::Gmres } else { krylov_for(&recipe, facts) };
        Plan::new(
            recipe,
            options.krylov.unwrap_or(krylov),
            if has_run { cause } else { reason.into() },
        )
    });
    // Factors that are within their budget are surer than a repair, and cost about as much.
    let is_sure =
        |plan: &Plan| matches!(plan.recipe, Recipe::Exact { most_operations: Some(_), .. });
    let only_broke_down =
        plan.krylov == Krylov::BiCgStab && matches!(outcome, Outcome::Stopped(Stop::Breakdown(_)));
    if stronger.as_ref().is_some_and(is_sure) && !only_broke_down {
        return stronger;
    }
    let last_run = history.iter().rfind(|trial| trial.has_run());
    let is_new = |plan: &Plan| !history.iter().any(|trial| trial.plan.is_same_method(plan));
    let is_worth_repair = |trial: &&Trial| !trial.plan.recipe.is_smoother() || stronger.is_none();
    let repaired = last_run.filter(is_worth_repair).and_then(|trial| repaired(trial, options));
    let resumed = || last_run.filter(|_| matches!(outcome, Outcome::NotBuilt(_))).and_then(resumed);
    repaired.filter(is_new).or(stronger).or_else(resumed)
}

/// The cheapest candidate that has not been tried, or ruled out by one that has.
pub(super) fn untried(facts: &Facts, options: &Options, history: &[Trial]) -> Option<Candidate> {
    let rules_out = |trial: &Trial, recipe: &Recipe| {
        let is_too_large = trial.outcome == Outcome::NotBuilt(Status::MemoryLimit);
        match (&trial.plan.recipe, recipe) {
            (Recipe::Exact { .. }, _) if trial.has_run() => true,
            (
                Recipe::Exact { most_operations, .. },
                Recipe::Exact { most_operations: next, .. },
            ) => is_too_large || most_operations.is_none() || next.is_some(),
            (Recipe::MatchedIlu { level, .. }, Recipe::MatchedIlu { level: next, .. }) => {
                is_too_large || next <= level
            }
            (tried, _) => tried.clone().in_precision(false) == recipe.clone().in_precision(false),
        }
    };
    let list = options.allows_other_families().then(|| candidates::ranked(facts, options))?;
    let has_outgrown_a_rank = history.iter().any(|trial| {
        matches!(trial.plan.recipe, Recipe::Exact { .. })
            && trial.outcome == Outcome::NotBuilt(Status::MemoryLimit)
    });
    list.into_iter()
        .filter(|next| !matches!(next.recipe, Recipe::Schwarz { .. }) || has_outgrown_a_rank)
        .find(|next| !history.iter().any(|trial| rules_out(trial, &next.recipe)))
}

/// The same preconditioner in full precision, or under a Krylov method that assumes less.
fn repaired(Trial { plan, outcome, .. }: &Trial, options: &Options) -> Option<Plan> {
    let Outcome::Stopped(stop) = *outcome else { return None };
    let blames_precision = plan.recipe.is_single() && options.precision.is_none();
    let blames_krylov = match (plan.krylov, stop) {
        (Krylov::Cg, Stop::Breakdown(Breakdown::IndefiniteMatrix)) | (Krylov::BiCgStab, _) => true,
        (Krylov::Cg | Krylov::Minres, Stop::Breakdown(_)) => !blames_precision,
        _ => false,
    };
    let recipe = plan.recipe.clone().in_precision(plan.recipe.is_single() && !blames_precision);
    let krylov = if blames_krylov { options.krylov.unwrap_or(Krylov::Gmres) } else { plan.krylov };
    let suspect = if blames_precision { "single precision" } else { plan.krylov.name() };
    Some(Plan::new(recipe, krylov, format!("with {suspect}, {stop}")))
}

/// A method that was only slow gets the iterations that remain.
fn resumed(Trial { plan, outcome, .. }: &Trial) -> Option<Plan> {
    let reason = "it is slow, but nothing stronger could be built";
    (*outcome == Outcome::Stopped(Stop::Stagnated))
        .then(|| Plan::new(plan.recipe.clone(), plan.krylov, reason))
}
