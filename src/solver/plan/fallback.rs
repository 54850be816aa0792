//! The method that follows a failure.

use super::history::{Outcome, Plan, Trial};
use super::recipe::Recipe;
use crate::ilu;
use crate::krylov::{Breakdown, Stop};
use crate::solver::diagnose::Facts;
use crate::solver::input::{Krylov, Options};
use crate::solver::report::Status;

pub(super) fn choose(facts: &Facts, options: &Options, history: &[Trial]) -> Option<Plan> {
    let (Trial { plan, outcome, .. }, earlier) = history.split_last()?;
    let (general, failed) = (options.krylov.unwrap_or(Krylov::Gmres), &plan.recipe);
    let stronger = stronger(failed, facts, options, history);
    match *outcome {
        Outcome::Stopped(Stop::Converged | Stop::Rounding) => None,
        Outcome::Stopped(Stop::Cancelled | Stop::IterationLimit) => None,
        // It was the last resort.
        Outcome::Stopped(_) if earlier.iter().any(|trial| trial.plan.is_same_method(plan)) => None,
        Outcome::Stopped(stop) => repaired(plan, stop, options)
            .or_else(|| Some(Plan::new(stronger?, general, format!("with {failed}, {stop}")))),
        Outcome::NotBuilt(status) => {
            let next = match (failed, status) {
                // A stronger method would need more memory still, unless it has the better ordering.
                (_, Status::OutOfMemory | Status::BadOption | Status::BadArgument) => None,
                (Recipe::MatchedIlu { .. }, Status::MemoryLimit) => {
                    stronger.filter(|_| !facts.distributed).and(Some(Recipe::Exact))
                }
                _ => stronger,
            };
            next.map(|next| Plan::new(next, general, format!("{failed} could not be built")))
                .or_else(|| resumed(history))
        }
    }
}

/// The same preconditioner in full precision, or under a Krylov method that assumes less.
fn repaired(plan: &Plan, stop: Stop, options: &Options) -> Option<Plan> {
    let blames_precision = plan.recipe.is_single() && options.precision.is_none();
    let blames_krylov = match (plan.krylov, stop) {
        (Krylov::Cg, Stop::Breakdown(Breakdown::IndefiniteMatrix)) | (Krylov::BiCgStab, _) => true,
        (Krylov::Cg | Krylov::Minres, Stop::Breakdown(_)) => !blames_precision,
        _ => false,
    };
    let recipe = plan.recipe.clone().in_precision(plan.recipe.is_single() && !blames_precision);
    let krylov = if blames_krylov { options.krylov.unwrap_or(Krylov::Gmres) } else { plan.krylov };
    let suspect = if blames_precision { "single precision" } else { plan.krylov.name() };
    let repaired = Plan::new(recipe, krylov, format!("with {suspect}, {stop}"));
    (!repaired.is_same_method(plan)).then_some(repaired)
}

/// The preconditioner of another family, or of more fill, that follows `recipe`.
fn stronger(
    recipe: &Recipe,
    facts: &Facts,
    options: &Options,
    history: &[Trial],
) -> Option<Recipe> {
    let capped = !facts.distributed && history.iter().any(Trial::has_run);
    let next = match *recipe {
        Recipe::Multigrid { .. } => Recipe::MatchedIlu { level: 0, capped },
        Recipe::MatchedIlu { level, .. } if level + 1 < ilu::RUNGS => {
            Recipe::MatchedIlu { level: level + 1, capped }
        }
        Recipe::MatchedIlu { .. } if !facts.distributed => Recipe::Exact,
        _ => return None,
    };
    options.allows_other_families().then_some(next)
}

/// A method that was only slow gets the iterations that remain.
fn resumed(history: &[Trial]) -> Option<Plan> {
    let Trial { plan, outcome, .. } = history.iter().rfind(|trial| trial.has_run())?;
    let reason = "it is slow, but nothing stronger could be built";
    (*outcome == Outcome::Stopped(Stop::Stagnated))
        .then(|| Plan::new(plan.recipe.clone(), plan.krylov, reason))
}
