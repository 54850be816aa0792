//! The only place that chooses methods. It is a pure function of the facts, the options and the
//! trials so far, and weighs counted work, never a clock, so that a run repeats bit for bit.

mod fallback;
mod history;
mod multigrid;
mod opening;
mod recipe;
#[cfg(test)]
mod tests;

pub(crate) use history::{Budget, Outcome, Plan, Trial};
pub(crate) use recipe::Recipe;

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

/// A method has a budget only if another could follow it.
fn budgeted(plan: Plan, facts: &Facts, options: &Options, history: &[Trial]) -> Plan {
    let too_slow = Trial::new(plan.clone(), Outcome::Stopped(Stop::Stagnated));
    let has_successor =
        fallback::choose(facts, options, &[history, &[too_slow]].concat()).is_some();
    let budget = match plan.recipe {
        // ILU's iterations grow about as the square root of the order.
        Recipe::Multigrid { .. } => Budget { window: 30, patience: facts.order.isqrt().max(60) },
        _ => Budget { window: 60, patience: 500 },
    };
    Plan { budget: has_successor.then_some(budget), ..plan }
}
