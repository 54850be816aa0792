//! One right-hand side from start to verdict: fixed rows, the null space and the true residual.

use super::alone::{self, Alone};
use super::climb::{Climb, Watcher};
use super::pool::sized;
use super::{Error, Options, Progress, Report, Solver, Status};
use crate::kernels::{Action, Real, memory, vector};
use crate::krylov::Stop;

/// A part of b in the null space is rounding up to this many epsilons.
pub(crate) const ROUNDINGS: f64 = 16.0;

#[derive(Default)]
pub(super) struct Scratch<T> {
    climb: alone::Scratch<T>,
    /// The right-hand side that the Krylov method sees, and later the residual.
    rhs: Vec<T>,
    other: Vec<T>,
}

/// When a solve is done.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    /// The norm that the tolerance is relative to, and the true residual that is a success.
    pub norm: f64,
    pub target: f64,
    /// The same for the system that the Krylov method sees.
    pub inner_norm: f64,
    pub inner_target: f64,
    /// The share of b that lies outside the range of A, if that rules out success.
    pub outside: Option<f64>,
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
        let mut goal = Goal::new::<T>(norm, &self.options);
        if !is_plain {
            self.reduce(b, scratch, &mut goal)?;
        }
        let rhs = if is_plain { b } else { &scratch.rhs };

        let guess = self.start(rhs, x, goal.inner_norm);
        let record = &mut |history: &mut Vec<f64>, progress: Progress| {
            memory::push(history, progress.relative_residual)?;
            Ok(watcher(progress))
        };
        let mut climb = Climb::new(&self.options, problem.order, column, goal, record);
        climb.attempts.clone_from(&self.not_built);
        let climbed =
            climb.run(&mut Alone { solver: self, scratch: &mut scratch.climb, b: rhs, x }, guess);
        let residual =
            if is_plain { None } else { Some(self.restore(b, x, &mut scratch.rhs, goal)) };
        self.correct_sign(x);
        let (stage, outcome) = climbed?;

        let residual = residual.unwrap_or(outcome.residual);
        let method = stage.describe(problem, self.setup_seconds);
        Ok(climb.into_report::<T>(method, outcome.stop, residual, self.projects_b(goal)))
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
            room = goal.allow_for(outside, rounding);
            if goal.outside.is_some() && inside <= rounding {
                vector::fill(rhs, T::ZERO);
            } else if self.projects_b(*goal) {
                vector::update(other, b, |outside, b| b - outside);
                goal.norm = vector::norm(other);
                goal.target = self.options.target::<T>(goal.norm);
            }
        }
        goal.inner_norm = vector::norm(rhs);
        goal.inner_target = room * self.options.target::<T>(goal.inner_norm.min(goal.norm));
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
}

impl Options {
    /// The residual that is a success for a right-hand side of this `norm`.
    pub(crate) fn target<T: Real>(&self, norm: f64) -> f64 {
        (self.tolerance::<T>() * norm).max(self.abs_tol)
    }
}

impl Goal {
    /// For a right-hand side of this `norm` that the Krylov method sees as it is.
    pub fn new<T: Real>(norm: f64, options: &Options) -> Self {
        let target = options.target::<T>(norm);
        Self { norm, target, inner_norm: norm, inner_target: target, outside: None }
    }

    /// Notes the norm of b's part `outside` the range of A. Returns the share of the target that
    /// this leaves for the rest.
    pub fn allow_for(&mut self, outside: f64, rounding: f64) -> f64 {
        if outside > self.target.max(rounding) {
            self.outside = Some(outside / self.norm);
        } else if outside > 0.0 {
            return (1.0 - (outside / self.target).powi(2)).max(0.01).sqrt();
        }
        1.0
    }

    /// How a solve ended. `projects_b` if the part of b outside the range is left out.
    pub(super) fn verdict(self, stop: Stop, residual: f64, projects_b: bool) -> (Status, String) {
        let status = match stop {
            Stop::Converged | Stop::Rounding => {
                return self.verdict_on_solution(residual, projects_b);
            }
            Stop::Cancelled => Status::Cancelled,
            Stop::NotFinite => return (Status::NotFinite, "the iteration overflowed".into()),
            // A fixed row's own unknown can overflow, however the iteration went.
            _ if !residual.is_finite() => return self.verdict_on_solution(residual, projects_b),
            Stop::IterationLimit => Status::IterationLimit,
            Stop::Stagnated | Stop::Diverged => Status::Stagnated,
            Stop::Breakdown(_) => Status::Breakdown,
        };
        (status, stop.to_string())
    }

    fn verdict_on_solution(self, residual: f64, projects_b: bool) -> (Status, String) {
        let share =
            |share| format!("{share:.1e} of b lies outside the range of the singular matrix");
        match self.outside.map(share) {
            _ if !residual.is_finite() => (Status::NotFinite, "the solution overflowed".into()),
            Some(share) if !projects_b => (
                Status::Inconsistent,
                format!("{share} (with null_space=constant, that part is left out)"),
            ),
            _ if residual > self.target => (Status::RoundingLimit, Stop::Rounding.to_string()),
            Some(share) => (Status::Projected, format!("{share}, and was left out")),
            None => (Status::Success, "converged".into()),
        }
    }
}
