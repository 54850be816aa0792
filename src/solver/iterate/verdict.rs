//! The status of a solve, and its cause in words.

use super::goal::Goal;
use super::refine::Accuracy;
use crate::krylov::Stop;
use crate::solver::report::Status;

/// `declared` if the caller expects the part of b outside the range to be left out.
pub(super) fn verdict(goal: Goal, accuracy: Accuracy, declared: bool) -> (Status, String) {
    let Accuracy { stop, residual_in_range: residual, has_unsolved_rows, .. } = accuracy;
    let outside = goal
        .outside
        .map(|share| format!("{share:.1e} of b lies outside the range of the singular matrix"));
    let is_within = residual <= goal.target;
    let failure = match stop {
        Stop::Cancelled => return (Status::Cancelled, stop.to_string()),
        // A fixed row's own unknown can overflow, however the iteration went.
        _ if !residual.is_finite() => return (Status::NotFinite, "the solution overflowed".into()),
        Stop::Converged | Stop::Rounding => None,
        _ if is_within && !has_unsolved_rows => None,
        Stop::NotFinite => return (Status::NotFinite, "the iteration overflowed".into()),
        Stop::IterationLimit => Some(Status::IterationLimit),
        Stop::Stagnated | Stop::Diverged => Some(Status::Stagnated),
        Stop::Breakdown(_) => Some(Status::Breakdown),
    };
    match (failure, outside) {
        (Some(status), _) if is_within => {
            (status, format!("{stop}, and the rows that are small in b are not solved"))
        }
        (Some(status), Some(outside)) if !declared => (status, format!("{stop}, and {outside}")),
        (Some(status), _) => (status, stop.to_string()),
        (None, Some(outside)) if !declared => (
            Status::Inconsistent,
            format!("{outside} (with null_space=constant, that part is left out)"),
        ),
        _ if !is_within => (Status::RoundingLimit, Stop::Rounding.to_string()),
        (None, Some(outside)) => (Status::Projected, format!("{outside}, and was left out")),
        (None, None) => (Status::Success, "converged".into()),
    }
}
