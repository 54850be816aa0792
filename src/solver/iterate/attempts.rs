//! Iterates on one right-hand side, and asks the plan for another method whenever one fails.

use std::ops::ControlFlow;

use super::built::{Builder, Built, Failures};
use super::goal::{Goal, nonzero};
use super::krylov::{Preconditioned, settings};
use super::pace::Pace;
use crate::kernels::{Real, memory};
use crate::krylov::{self, Outcome, Stop};
use crate::solver::diagnose::Facts;
use crate::solver::input::Options;
use crate::solver::plan::{self, Recipe, Trial};
use crate::solver::prepare::System;
use crate::solver::ranks::Ranks;
use crate::solver::report::{Attempt, Error, Progress, Status};

/// Under MPI it gives the same answer on every rank.
pub(crate) type Watcher<'a> = dyn FnMut(Progress) -> ControlFlow<()> + 'a;

/// The vectors of a Krylov solve.
pub(super) struct Vectors<'a, T> {
    pub b: &'a [T],
    pub x: &'a mut [T],
    /// Whether x holds a first guess.
    pub guess: bool,
    pub workspace: &'a mut krylov::Workspace<T>,
    pub spare: &'a mut [T],
}

pub(super) struct Attempts<'a, T> {
    pub facts: &'a Facts,
    pub options: &'a Options,
    pub system: &'a System<T>,
    pub column: usize,
    pub build: &'a mut Builder<'a, T>,
    pub watcher: &'a mut Watcher<'a>,
    /// The method in hand.
    pub built: Built<T>,
    pub tried: Failures,
    pub iterations: usize,
    pub history: Vec<f64>,
}

impl<T: Real> Attempts<'_, T> {
    /// Returns how the last method ended.
    pub fn run(&mut self, goal: Goal, v: &mut Vectors<'_, T>) -> Result<Outcome, Error> {
        loop {
            let outcome = self.iterate(goal, v)?;
            v.guess = true;
            if matches!(outcome.stop, Stop::Converged | Stop::Rounding | Stop::Cancelled) {
                return Ok(outcome);
            } else if !self.change_method() {
                let ran_out = self.tried.ran_out.take();
                return ran_out
                    .map_or(Ok(outcome), |cause| Err(Status::OutOfMemory.because(cause)));
            }
        }
    }

    /// Takes up the next method that can be built, if there is one.
    fn change_method(&mut self) -> bool {
        let Self { facts, options, build, built, tried, .. } = self;
        let Some(plan) = plan::next(facts, options, &tried.trials) else { return false };
        let reuse_or_build = &mut |recipe: &Recipe| match *recipe == built.plan.recipe {
            true => Ok(built.preconditioner.clone()),
            false => build(recipe),
        };
        let next = Built::first_possible(plan, (facts, options), tried, reuse_or_build);
        next.map(|next| *built = next).is_ok()
    }

    fn iterate(&mut self, goal: Goal, v: &mut Vectors<'_, T>) -> Result<Outcome, Error> {
        let Self { facts, options, system, column, iterations: done, .. } = *self;
        let Built { plan, preconditioner } = &self.built;
        let (target, reference) = (goal.inner_target, nonzero(goal.inner_norm));
        let left = options.max_iterations - done;
        let reachable = target.max(T::EPSILON.to_f64() * reference);
        let mut pace = plan.budget.map(|budget| Pace::new(budget, reachable));
        let mut stalled = false;
        let listener = &mut |step: usize, residual: f64| {
            let (iteration, relative_residual) = (done + step, residual / reference);
            if iteration == self.history.len() {
                record(&*system.ranks, &mut self.history, relative_residual)?;
                if (self.watcher)(Progress { column, iteration, relative_residual }).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            stalled |= pace.as_mut().is_some_and(|p| p.has_stalled(step, residual, left - step));
            Ok(if stalled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        let settings = krylov::Settings {
            first_guess: v.guess,
            ..settings(plan, (facts, options), target, left)
        };
        let preconditioner = &**preconditioner;
        let mut operators = Preconditioned { system, preconditioner, spare: v.spare, listener };
        let mut outcome = krylov::solve(&mut operators, &settings, v.b, v.x, v.workspace)?;

        // An x so large that its rounding hides b is no solution, however small its backward error.
        let has_blown_up = outcome.stop == Stop::Rounding && outcome.residual > 0.5 * reference;
        if has_blown_up || (stalled && outcome.stop == Stop::Cancelled) {
            outcome.stop = Stop::Stagnated;
        }
        self.note(outcome, stalled);
        Ok(outcome)
    }

    fn note(&mut self, Outcome { stop, iterations, .. }: Outcome, stalled: bool) {
        let plan = self.built.plan.clone();
        self.iterations += iterations;
        self.tried.attempts.push(Attempt {
            method: format!("{}; {}", self.built.text(), plan.krylov.name()),
            iterations,
            outcome: match stop {
                Stop::Stagnated if stalled => "too slow".into(),
                stop => stop.to_string(),
            },
        });
        let work = iterations as f64 * self.built.work(self.facts);
        let outcome = plan::Outcome::Stopped(stop);
        self.tried.trials.push(Trial { plan, outcome, iterations, work });
    }
}

/// Pushes on every rank or on none. They have to agree only when the history doubles.
fn record(ranks: &dyn Ranks, history: &mut Vec<f64>, value: f64) -> Result<(), Error> {
    const FIRST_ROOM: usize = 64;
    let len = history.len();
    if len == 0 || (len >= FIRST_ROOM && len.is_power_of_two()) {
        memory::reserve_exact(history, len.max(FIRST_ROOM))?;
        ranks.agree()?;
    }
    history.push(value);
    Ok(())
}
