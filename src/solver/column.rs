//! One right-hand side from start to verdict: fixed rows, the null space and the true residual.

use super::climb::{self, Climb, Trail, Watcher};
use super::pool::sized;
use super::{Error, Report, Solver, Status};
use crate::kernels::{Action, Operator, Real, vector};
use crate::krylov::Stop;

/// A part of b in the null space is rounding up to this many epsilons.
const ROUNDINGS: f64 = 16.0;

#[derive(Default)]
pub(super) struct Scratch<T> {
    climb: climb::Scratch<T>,
    /// The right-hand side that the Krylov method sees, and later the residual.
    rhs: Vec<T>,
    other: Vec<T>,
}

/// When a solve is done.
#[derive(Clone, Copy)]
struct Goal {
    /// The norm that the tolerance is relative to, and the true residual that is a success.
    norm: f64,
    target: f64,
    /// The same for the system that the Krylov method sees.
    inner_norm: f64,
    inner_target: f64,
    /// The share of b that lies outside the range of A, if that rules out success.
    outside: Option<f64>,
}

impl<T: Real> Solver<T> {
    /// Solves for one finite `b`, of which the norm is known.
    pub(super) fn solve_column(
        &self,
        (column, b, norm): (usize, &[T], f64),
        x: &mut [T],
        scratch: &mut Scratch<T>,
        watcher: &mut Watcher<'_>,
    ) -> Result<Report, Error> {
        let problem = &self.problem;
        let is_plain = problem.fixed.is_none() && problem.null_space.is_none();
        let target = self.target(norm);
        let mut goal = Goal { norm, target, inner_norm: norm, inner_target: target, outside: None };
        if !is_plain {
            self.reduce(b, scratch, &mut goal)?;
        }
        let rhs = if is_plain { b } else { &scratch.rhs };

        let guess = self.start(rhs, x, goal.inner_norm);
        let mut climb = Climb {
            solver: self,
            scratch: &mut scratch.climb,
            watcher,
            column,
            target: goal.inner_target,
            reference: nonzero(goal.inner_norm),
            trail: Trail { attempts: self.not_built.clone(), ..Trail::default() },
        };
        let climbed = climb.run(rhs, x, guess);
        let Trail { iterations, history, mut attempts } = climb.trail;
        let residual =
            if is_plain { None } else { Some(self.restore(b, x, &mut scratch.rhs, goal)) };
        self.correct_sign(x);
        let (stage, outcome) = climbed?;

        let residual = residual.unwrap_or(outcome.residual);
        let (status, cause) = self.verdict(outcome.stop, residual, goal);
        // The Krylov method knew only the reduced system.
        if let (Stop::Converged, Some(last)) = (outcome.stop, attempts.last_mut()) {
            last.outcome = status.to_string();
        }
        Ok(Report {
            status,
            method: stage.describe(problem, self.setup_seconds),
            column,
            iterations,
            residual,
            relative_residual: residual / nonzero(goal.norm),
            tolerance: self.options.tolerance::<T>(),
            history,
            seconds: 0.0,
            attempts,
            cause,
        })
    }

    fn target(&self, norm: f64) -> f64 {
        (self.options.tolerance::<T>() * norm).max(self.options.abs_tol)
    }

    fn projects_b(&self, goal: Goal) -> bool {
        goal.outside.is_some() && self.problem.null_space.as_ref().is_some_and(|s| s.declared)
    }

    /// Takes the fixed rows and the null space out of b, into `scratch.rhs`.
    fn reduce(&self, b: &[T], scratch: &mut Scratch<T>, goal: &mut Goal) -> Result<(), Error> {
        let (rhs, other) = (sized(&mut scratch.rhs, b.len())?, sized(&mut scratch.other, b.len())?);
        vector::copy(rhs, b);
        if let Some(fixed) = &self.problem.fixed {
            fixed.lift(b, rhs, other);
        }
        let mut room = 1.0;
        if let Some(space) = self.problem.null_space.as_ref().filter(|space| space.two_sided) {
            vector::copy(other, rhs);
            space.remove_fully_from(rhs);
            vector::add_scaled(other, -T::ONE, rhs);
            let (outside, inside) = (vector::norm(other), vector::norm(rhs));
            let rounding = ROUNDINGS * T::EPSILON.to_f64() * goal.norm;
            if outside > goal.target.max(rounding) {
                goal.outside = Some(outside / goal.norm);
            } else if outside > 0.0 {
                room = (1.0 - (outside / goal.target).powi(2)).max(0.01).sqrt();
            }
            if goal.outside.is_some() && inside <= rounding {
                vector::fill(rhs, T::ZERO);
            } else if self.projects_b(*goal) {
                vector::update(other, b, |outside, b| b - outside);
                goal.norm = vector::norm(other);
                goal.target = self.target(goal.norm);
            }
        }
        goal.inner_norm = vector::norm(rhs);
        goal.inner_target = room * self.target(goal.inner_norm.min(goal.norm));
        Ok(())
    }

    /// Makes x the first iterate, unless that is zero, and says which.
    fn start(&self, rhs: &[T], x: &mut [T], norm: f64) -> bool {
        let guess = self.options.initial_guess && norm > 0.0;
        if guess {
            self.correct_sign(x);
        }
        let Some(fixed) = &self.problem.fixed else { return guess };
        if !guess {
            vector::fill(x, T::ZERO);
        }
        fixed.settle(false, rhs, x);
        true
    }

    /// Makes x a solution of the whole system, and returns its true residual.
    fn restore(&self, b: &[T], x: &mut [T], residual: &mut [T], goal: Goal) -> f64 {
        let problem = &self.problem;
        problem.fixed.iter().for_each(|fixed| fixed.add_lifted(b, x));
        problem.null_space.iter().for_each(|space| space.remove_from(x));
        problem.operator.apply(x, residual, Action::Residual { b });
        if self.projects_b(goal) {
            problem.null_space.iter().for_each(|space| space.remove_fully_from(residual));
        }
        vector::norm(residual)
    }

    /// Turns a solution for A into one for the operator, which may be −A, or back.
    pub(super) fn correct_sign(&self, x: &mut [T]) {
        if self.problem.negated {
            vector::scale(x, -T::ONE);
        }
    }

    fn verdict(&self, stop: Stop, residual: f64, goal: Goal) -> (Status, String) {
        let status = match stop {
            Stop::Converged | Stop::Rounding => return self.verdict_on_solution(residual, goal),
            Stop::IterationLimit => Status::IterationLimit,
            Stop::Stagnated | Stop::Diverged => Status::Stagnated,
            Stop::Cancelled => Status::Cancelled,
            Stop::Breakdown(_) => Status::Breakdown,
            Stop::NotFinite => return (Status::NotFinite, "the iteration overflowed".into()),
        };
        (status, stop.to_string())
    }

    fn verdict_on_solution(&self, residual: f64, goal: Goal) -> (Status, String) {
        let share =
            |share| format!("{share:.1e} of b lies outside the range of the singular matrix");
        match goal.outside.map(share) {
            _ if !residual.is_finite() => (Status::NotFinite, "the solution overflowed".into()),
            Some(share) if !self.projects_b(goal) => (
                Status::Inconsistent,
                format!("{share} (with null_space=constant, that part is left out)"),
            ),
            _ if residual > goal.target => (Status::RoundingLimit, Stop::Rounding.to_string()),
            Some(share) => (Status::Projected, format!("{share}, and was left out")),
            None => (Status::Success, "converged".into()),
        }
    }
}

fn nonzero(norm: f64) -> f64 {
    if norm > 0.0 { norm } else { 1.0 }
}
