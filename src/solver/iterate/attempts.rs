//! Iterates on one system, and asks the plan for another method whenever one fails.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::built::{Built, Failures};
use super::krylov::{Ending, Preconditioned, settings};
use super::listener::Listener;
use super::pace::Pace;
use crate::kernels::pool::sized;
use crate::kernels::{Real, memory, vector};
use crate::krylov::{self, Outcome, Stop};
use crate::solver::diagnose::Facts;
use crate::solver::input::{Family, Krylov, Options};
use crate::solver::plan::{self, Recipe, Trial};
use crate::solver::precondition::Preconditioner;
use crate::solver::prepare::System;
use crate::solver::report::{Attempt, Error, Progress, Status};

/// Under MPI it gives the same answer on every rank.
pub(crate) type Watcher<'a> = dyn FnMut(Progress) -> ControlFlow<()> + 'a;

type SharedBuilder<'a, T> = dyn Fn(&Recipe) -> Result<Arc<dyn Preconditioner<T>>, Error> + 'a;

/// All that a Krylov method needs but b and x.
type Run<'a, T> = (Preconditioned<'a, T>, krylov::Settings, &'a mut krylov::Workspace<T>);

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
    pub build: &'a SharedBuilder<'a, T>,
    pub watcher: &'a dyn Fn(Progress) -> ControlFlow<()>,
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

    /// Leaves the best x that any method has found, and returns how that method ended. The `first`
    /// run may have been made already.
    pub fn run(
        &mut self,
        task: &mut Task<'_, T>,
        mut first: Option<Ending>,
    ) -> Result<Outcome, Error> {
        let mut best: Option<(Vec<T>, Outcome)> = None;
        let mut outcome = loop {
            let had_guess = task.guess;
            let ending = first.take().map_or_else(|| self.iterate(task), Ok)?;
            let outcome = self.close(ending, task.norm);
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

    /// Makes ready for one run of the method in hand.
    pub fn open<'s>(&'s mut self, task: &mut Task<'s, T>) -> Result<Run<'s, T>, Error> {
        let first_guess = self.start(task)?;
        let Self { facts, options, system, column, watcher, iterations: done, .. } = *self;
        let Built { plan, preconditioner, probation } = &self.built;
        let Task { norm, target, unit, weights, .. } = *task;
        let left = options.max_iterations - done;
        let reachable = target.max(T::EPSILON.to_f64() * norm);
        let pace = probation.or(plan.budget).map(|budget| Pace::new(budget, reachable));
        let (ranks, history) = (&*system.ranks, &mut self.history);
        let listener = Listener {
            ranks,
            watcher,
            column,
            history,
            unit,
            done,
            left,
            pace,
            has_stalled: false,
        };
        let settings = settings(plan, (facts, options), target, left);
        let Vectors { krylov: workspace, spare } = self.vectors;
        let mut operators =
            Preconditioned::new(system, &**preconditioner, (weights, spare), (listener, target));
        operators.is_given_residuals =
            plan.krylov == Krylov::Cg && plan.recipe.is_multigrid() && weights.is_none();
        Ok((operators, krylov::Settings { first_guess, ..settings }, workspace))
    }

    fn iterate(&mut self, task: &mut Task<'_, T>) -> Result<Ending, Error> {
        let mut task = Task { x: task.x, ..*task };
        let (mut operators, settings, workspace) = self.open(&mut task)?;
        let outcome = krylov::solve(&mut operators, &settings, task.b, task.x, workspace)?;
        Ok(operators.ending(outcome))
    }

    /// Judges and notes a run on a right-hand side of this `norm`.
    fn close(
        &mut self,
        Ending { mut outcome, has_stalled: stalled, gain }: Ending,
        norm: f64,
    ) -> Outcome {
        self.evidence.correction = gain.map(|gain| gain * outcome.residual);
        // An x so large that its rounding hides b is no solution, however small its backward error.
        let has_blown_up = outcome.stop == Stop::Rounding && outcome.residual > 0.5 * norm;
        if has_blown_up || (stalled && outcome.stop == Stop::Cancelled) {
            outcome.stop = Stop::Stagnated;
        }
        self.note(outcome, stalled);
        outcome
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
