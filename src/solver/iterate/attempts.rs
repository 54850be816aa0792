//! Iterates on one system, and asks the plan for another method whenever one fails.

use std::ops::ControlFlow;

use super::built::{Builder, Built, Failures};
use super::krylov::{Preconditioned, settings};
use super::pace::Pace;
use crate::kernels::pool::sized;
use crate::kernels::{Real, memory, vector};
use crate::krylov::{self, Outcome, Stop};
use crate::solver::diagnose::Facts;
use crate::solver::input::{Family, Options};
use crate::solver::plan::{self, Recipe, Trial};
use crate::solver::prepare::System;
use crate::solver::ranks::Ranks;
use crate::solver::report::{Attempt, Error, Progress, Status};

/// Under MPI it gives the same answer on every rank.
pub(crate) type Watcher<'a> = dyn FnMut(Progress) -> ControlFlow<()> + 'a;

/// What a Krylov method is asked to solve: Ax = b, or with weights W, (WAW)x = b.
pub(super) struct Task<'a, T> {
    pub b: &'a [T],
    pub x: &'a mut [T],
    /// Whether x holds a first guess.
    pub guess: bool,
    pub weights: Option<&'a [T]>,
    /// ‖b‖₂, and the residual at which to stop.
    pub norm: f64,
    pub target: f64,
    /// What residuals are divided by for the history.
    pub unit: f64,
    /// Whether a method that fails may give way to another.
    pub may_change: bool,
}

/// The vectors that iterating keeps for the next solve.
#[derive(Default)]
pub(super) struct Vectors<T> {
    pub krylov: krylov::Workspace<T>,
    /// For the input of an operator, if it has to be projected or weighted.
    pub spare: Vec<T>,
}

/// What the runs of the method in hand have shown of its error.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// The most iterations that it has taken to gain a factor of e.
    pub slowness: f64,
    /// ‖M⁻¹r‖₂ for the last residual, if the last run had a like one to judge by.
    pub correction: Option<f64>,
}

pub(super) struct Attempts<'a, T> {
    pub facts: &'a Facts,
    pub options: &'a Options,
    pub system: &'a System<T>,
    pub column: usize,
    pub build: &'a mut Builder<'a, T>,
    pub watcher: &'a mut Watcher<'a>,
    pub vectors: &'a mut Vectors<T>,
    /// The method in hand.
    pub built: Built<T>,
    pub evidence: Evidence,
    pub tried: Failures,
    pub iterations: usize,
    pub history: Vec<f64>,
}

impl<T: Real> Attempts<'_, T> {
    /// `len` elements of no particular value, on every rank or on none.
    pub fn vector(&self, len: usize) -> Result<Vec<T>, Error> {
        let vector = memory::zeroed(len)?;
        self.system.ranks.agree().map(|()| vector)
    }

    /// Leaves the best x that any method has found, and returns how that method ended.
    pub fn run(&mut self, task: &mut Task<'_, T>) -> Result<Outcome, Error> {
        let mut best: Option<(Vec<T>, Outcome)> = None;
        let mut outcome = loop {
            let had_guess = task.guess;
            let outcome = self.iterate(task)?;
            // Rounding is relative to x, and a guess or a factorization can make x far too large.
            let epsilon = T::EPSILON.to_f64();
            let has_changed_pivots = || self.built.preconditioner.size().modified_pivots > 0;
            let is_high = outcome.residual > 0.25 * epsilon.sqrt() * task.norm
                || (outcome.residual > 1e3 * epsilon * task.norm && has_changed_pivots());
            let is_factored =
                matches!(self.built.plan.recipe.family(), Family::Ilu | Family::Direct);
            let goes_on = match outcome.stop {
                Stop::Converged | Stop::Cancelled | Stop::IterationLimit => false,
                Stop::Rounding if is_high && had_guess => true,
                Stop::Rounding if !(is_high && is_factored) => false,
                _ => task.may_change && self.change_method()?,
            };
            if !goes_on {
                break outcome;
            }
            // Exact factors gain nothing from a guess, and would inherit its faults.
            task.guess =
                outcome.stop != Stop::Rounding && self.built.plan.recipe.family() != Family::Direct;
            if !task.guess && best.as_ref().is_none_or(|best| outcome.residual < best.1.residual) {
                let mut copy = self.vector(task.x.len())?;
                vector::copy(&mut copy, task.x);
                best = Some((copy, outcome));
            }
        };
        if let Some((x, earlier)) = best
            && (earlier.residual < outcome.residual || !outcome.residual.is_finite())
        {
            vector::copy(task.x, &x);
            let is_interrupted = matches!(outcome.stop, Stop::Cancelled | Stop::IterationLimit);
            outcome = Outcome {
                stop: if is_interrupted { outcome.stop } else { earlier.stop },
                ..earlier
            };
            self.evidence.correction = None;
        }
        Ok(outcome)
    }

    /// Takes up the next method that can be built, and says whether there is one.
    fn change_method(&mut self) -> Result<bool, Error> {
        let Self { facts, options, build, built, tried, .. } = self;
        let last = tried.trials.last_mut().expect("a method has run");
        if last.outcome == plan::Outcome::Stopped(Stop::Rounding) {
            let lacks_pivots = built.plan.recipe.family() == Family::Direct
                && built.preconditioner.size().modified_pivots > 0;
            last.outcome = match lacks_pivots {
                true => plan::Outcome::Overgrown,
                false => plan::Outcome::Stopped(Stop::Stagnated),
            };
        }
        // A coarsening from an earlier matrix says nothing against the method.
        let is_inherited = built.probation.is_some();
        let plan = match is_inherited {
            true => tried.trials.pop().map(|trial| trial.plan),
            false => plan::next(facts, options, &tried.trials),
        };
        let reuse_or_build = &mut |recipe: &Recipe| match *recipe == built.plan.recipe {
            true if !is_inherited => Ok(built.preconditioner.clone()),
            _ => build(recipe),
        };
        match plan.map(|plan| Built::first_possible(plan, (facts, options), tried, reuse_or_build))
        {
            Some(Ok(next)) => (*built, self.evidence) = (next, Evidence::default()),
            _ => {
                let ran_out = tried.ran_out.take();
                return ran_out.map_or(Ok(false), |cause| Err(Status::OutOfMemory.because(cause)));
            }
        }
        Ok(true)
    }

    /// Starts with no residual in the fixed rows, so that CG never sees that they are unsymmetric.
    fn start(&mut self, task: &mut Task<'_, T>) -> Result<bool, Error> {
        let System { ranks, operator, fixed, null_space, .. } = self.system;
        if fixed.is_some() || null_space.is_some() || task.weights.is_some() {
            sized(&mut self.vectors.spare, task.b.len())?;
            ranks.agree()?;
        }
        let Some(fixed) = fixed else { return Ok(task.guess) };
        if !task.guess {
            vector::fill(task.x, T::ZERO);
            for (i, diagonal) in fixed.each() {
                let weight = task.weights.map_or(T::ONE, |weights| weights[i]);
                task.x[i] = task.b[i] / weight / diagonal / weight;
            }
        } else if self.iterations == 0 && task.weights.is_none() {
            fixed.settle(&**operator, task.b, task.x, &mut self.vectors.spare);
        }
        Ok(true)
    }

    fn iterate(&mut self, task: &mut Task<'_, T>) -> Result<Outcome, Error> {
        let first_guess = self.start(task)?;
        let Self { facts, options, system, column, iterations: done, .. } = *self;
        let Built { plan, preconditioner, probation } = &self.built;
        let Task { norm, target, unit, weights, .. } = *task;
        let left = options.max_iterations - done;
        let reachable = target.max(T::EPSILON.to_f64() * norm);
        let mut pace = probation.or(plan.budget).map(|budget| Pace::new(budget, reachable));
        let mut stalled = false;
        let listener = &mut |step: usize, residual: f64| {
            let (iteration, relative_residual) = (done + step, residual / unit);
            if iteration == self.history.len() {
                record(&*system.ranks, &mut self.history, relative_residual)?;
                if (self.watcher)(Progress { column, iteration, relative_residual }).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            stalled |= pace.as_mut().is_some_and(|p| p.has_stalled(step, residual, left - step));
            Ok(if stalled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        let settings =
            krylov::Settings { first_guess, ..settings(plan, (facts, options), target, left) };
        let Vectors { krylov: workspace, spare } = self.vectors;
        let mut operators =
            Preconditioned::new(system, &**preconditioner, (weights, spare), (listener, target));
        let mut outcome = krylov::solve(&mut operators, &settings, task.b, task.x, workspace)?;
        self.evidence.correction = operators.gain.map(|gain| gain * outcome.residual);

        // An x so large that its rounding hides b is no solution, however small its backward error.
        let has_blown_up = outcome.stop == Stop::Rounding && outcome.residual > 0.5 * norm;
        if has_blown_up || (stalled && outcome.stop == Stop::Cancelled) {
            outcome.stop = Stop::Stagnated;
        }
        self.note(outcome, stalled);
        Ok(outcome)
    }

    /// Adds a run to the record. One that carries on a method that has not failed joins its entry.
    fn note(&mut self, outcome: Outcome, stalled: bool) {
        let (Outcome { stop, mut iterations, .. }, plan) = (outcome, self.built.plan.clone());
        self.iterations += iterations;
        let gained = (outcome.first_residual / outcome.residual).ln().max(1.0);
        self.evidence.slowness = self.evidence.slowness.max(iterations as f64 / gained);

        let Failures { trials, attempts, .. } = &mut self.tried;
        let has_not_failed = |trial: &mut Trial| {
            matches!(trial.outcome, plan::Outcome::Stopped(Stop::Converged | Stop::Rounding))
        };
        if let Some(earlier) = trials.pop_if(has_not_failed) {
            iterations += earlier.iterations;
            attempts.pop();
        }
        attempts.push(Attempt {
            method: format!("{}; {}", self.built.text(), plan.krylov.name()),
            iterations,
            outcome: match stop {
                Stop::Stagnated if stalled => "too slow".into(),
                stop => stop.to_string(),
            },
        });
        let work = iterations as f64 * self.built.work(self.facts);
        trials.push(Trial { plan, outcome: plan::Outcome::Stopped(stop), iterations, work });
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
