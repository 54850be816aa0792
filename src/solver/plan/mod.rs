//! The only place that chooses methods. It is a pure function of the facts, the options and the
//! trials so far, and weighs counted work, never a clock, so that a run repeats bit for bit.

mod candidates;
mod cost;
mod fallback;
mod history;
mod multigrid;
mod opening;
mod recipe;
#[cfg(test)]
mod tests;

pub(crate) use history::{Budget, Outcome, Plan, Trial};
pub(crate) use recipe::{Multigrid, Recipe, Schur};

use super::diagnose::Facts;
use super::input::Options;
use super::report::Error;
use crate::krylov::Stop;

/// The method to begin with, or why the options do not suit the matrix.
pub(crate) fn first(facts: &Facts, options: &Options) -> Result<Plan, Error> {
    Ok(budgeted(opening::choose(facts, options)?, facts, options, &[]))
}

/// The method to try when all those of `history` have failed.
pub(crate) fn next(facts: &Facts, options: &Options, history: &[Trial]) -> Option<Plan> {
    let plan = fallback::choose(facts, options, history)?;
    Some(budgeted(plan, facts, options, history))
}

/// The first few methods that would be tried in turn, each with its reason.
pub(crate) fn outline(
    facts: &Facts,
    options: &Options,
) -> impl Iterator<Item = (Recipe, &'static str)> {
    let mut has_factored = false;
    let list = candidates::ranked(facts, options).into_iter().take(3);
    list.map(|candidate| (candidate.recipe, candidate.reason)).take_while(move |(recipe, _)| {
        !std::mem::replace(&mut has_factored, matches!(recipe, Recipe::Exact { .. }))
    })
}

/// A method has a budget only if another could follow it. It is given up when what it still needs
/// would cost more than the next candidate, but not before it has spent a fifth of that, since the
/// residual of a Krylov method often rises at first.
fn budgeted(plan: Plan, facts: &Facts, options: &Options, history: &[Trial]) -> Plan {
    let too_slow = Trial::new(plan.clone(), Outcome::Stopped(Stop::Stagnated));
    let history = &[history, &[too_slow]].concat();
    let has_successor = fallback::choose(facts, options, history).is_some();
    let rival = fallback::untried(facts, options, history).map_or(f64::INFINITY, |next| next.work);
    let affordable = cost::iterations_in(rival, &plan.recipe, facts) as usize;
    let within = |most: usize| {
        let patience = affordable.clamp(40, most);
        Budget { window: (patience / 5).clamp(10, 60), patience }
    };
    let budget = match plan.recipe {
        Recipe::Exact { .. } | Recipe::LeastNorm => Budget { window: 5, patience: 25 },
        Recipe::MatchedIlu { .. } | Recipe::Schwarz { .. } => Budget { window: 60, patience: 500 },
        // Where nothing is known of the factors, ILU's iterations grow as the square root of the order.
        Recipe::Multigrid(_) if facts.structure.factor_operations.is_none() => {
            Budget { window: 30, patience: facts.order.isqrt().max(60) }
        }
        _ => within(500),
    };
    Plan { budget: has_successor.then_some(budget), ..plan }
}
