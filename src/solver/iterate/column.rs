//! One right-hand side from start to verdict: fixed rows, the null space and the true residual.

use super::attempts::{Attempts, Vectors};
use super::goal::{Goal, nonzero};
use crate::kernels::{Action, Real, vector};
use crate::krylov::{Stop, Workspace};
use crate::solver::pool::sized;
use crate::solver::prepare::System;
use crate::solver::report::{Error, Report};

/// A part of b in the null space is rounding up to this many epsilons.
const ROUNDINGS: f64 = 16.0;

/// The vectors that solves keep for the next.
#[derive(Default)]
pub(crate) struct Scratch<T> {
    krylov: Workspace<T>,
    /// The right-hand side that the Krylov method sees, and later the residual.
    rhs: Vec<T>,
    spare: Vec<T>,
}

impl<T: Real> Attempts<'_, T> {
    /// Solves for one finite `b`, of which the norm is known.
    pub fn solve(
        &mut self,
        (b, norm): (&[T], f64),
        x: &mut [T],
        scratch: &mut Scratch<T>,
        setup_seconds: f64,
    ) -> Result<Report, Error> {
        let Self { facts, options, system, column, .. } = *self;
        let is_plain = system.fixed.is_none() && system.null_space.is_none();
        let len = if is_plain { 0 } else { b.len() };
        let (rhs, spare) = (sized(&mut scratch.rhs, len)?, sized(&mut scratch.spare, len)?);
        system.ranks.agree()?;
        let mut goal = Goal::new::<T>(norm, options);
        if !is_plain {
            self.reduce(b, rhs, spare, &mut goal);
        }
        let inner = if is_plain { b } else { &*rhs };
        let guess = self.start(inner, x, spare, goal.inner_norm);
        let workspace = &mut scratch.krylov;
        let ended = self.run(goal, &mut Vectors { b: inner, x, guess, workspace, spare });
        let residual = (!is_plain && ended.is_ok()).then(|| self.restore(b, x, rhs, goal));
        system.correct_sign(x);
        let outcome = ended?;

        let residual = residual.unwrap_or(outcome.residual);
        let (status, cause) = goal.verdict(outcome.stop, residual, self.projects_b(goal));
        let mut attempts = std::mem::take(&mut self.tried.attempts);
        // The Krylov method knew only the reduced system.
        if let (Stop::Converged, Some(last)) = (outcome.stop, attempts.last_mut()) {
            last.outcome = status.to_string();
        }
        Ok(Report {
            status,
            method: self.built.describe(facts, system, setup_seconds),
            column,
            iterations: self.iterations,
            residual,
            relative_residual: residual / nonzero(goal.norm),
            tolerance: options.tolerance::<T>(),
            history: std::mem::take(&mut self.history),
            seconds: 0.0,
            attempts,
            cause,
        })
    }

    fn projects_b(&self, goal: Goal) -> bool {
        goal.outside.is_some() && self.system.null_space.as_ref().is_some_and(|s| s.declared)
    }

    /// Takes the fixed rows and the null space out of b, into `rhs`.
    fn reduce(&self, b: &[T], rhs: &mut [T], other: &mut [T], goal: &mut Goal) {
        let System { ranks, operator, fixed, null_space, .. } = self.system;
        match fixed {
            Some(fixed) => fixed.lift(&**operator, b, rhs, other),
            None => vector::copy(rhs, b),
        }
        let mut room = 1.0;
        if let Some(space) = null_space.as_ref().filter(|space| space.two_sided) {
            vector::copy(other, rhs);
            space.remove_fully_from(&**ranks, rhs);
            vector::add_scaled(other, -T::ONE, rhs);
            let (outside, inside) = (ranks.norm(other), ranks.norm(rhs));
            let rounding = ROUNDINGS * T::EPSILON.to_f64() * goal.norm;
            room = goal.allow_for(outside, rounding);
            if goal.outside.is_some() && inside <= rounding {
                vector::fill(rhs, T::ZERO);
            } else if self.projects_b(*goal) {
                vector::update(other, b, |outside, b| b - outside);
                goal.norm = ranks.norm(other);
                goal.target = self.options.target::<T>(goal.norm);
            }
        }
        goal.inner_norm = ranks.norm(rhs);
        goal.inner_target = room * self.options.target::<T>(goal.inner_norm.min(goal.norm));
    }

    /// Makes x the first iterate, unless that is zero, and says which.
    fn start(&self, rhs: &[T], x: &mut [T], spare: &mut [T], norm: f64) -> bool {
        let guess = self.options.initial_guess && norm > 0.0;
        if guess {
            self.system.correct_sign(x);
        }
        let Some(fixed) = &self.system.fixed else { return guess };
        if guess {
            fixed.settle(&*self.system.operator, rhs, x, spare);
        } else {
            vector::fill(x, T::ZERO);
            fixed.add_lifted(rhs, x);
        }
        true
    }

    /// Makes x a solution of the whole system, and returns its true residual.
    fn restore(&self, b: &[T], x: &mut [T], residual: &mut [T], goal: Goal) -> f64 {
        let System { ranks, operator, fixed, null_space, .. } = self.system;
        fixed.iter().for_each(|fixed| fixed.add_lifted(b, x));
        null_space.iter().for_each(|space| space.remove_from(&**ranks, x));
        operator.apply(x, residual, Action::Residual { b });
        if self.projects_b(goal) {
            null_space.iter().for_each(|space| space.remove_fully_from(&**ranks, residual));
        }
        ranks.norm(residual)
    }
}
