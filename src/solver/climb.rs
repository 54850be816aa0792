//! Iterates on one right-hand side, moving to a stronger method whenever one fails.

use std::ops::ControlFlow;

use super::column::Goal;
use super::ladder::{Kind, Pace, Rung};
use super::stage::{Listener, Stage};
use super::{Attempt, Error, Method, Options, Progress, Report, Status};
use crate::kernels::Real;
use crate::krylov::{self, Outcome, Stop};

pub(crate) type Watcher<'a> = dyn FnMut(Progress) -> ControlFlow<()> + 'a;

/// Adds an iteration's residual to the history, and tells whoever watches.
pub(crate) type Recorder<'a, E> =
    dyn FnMut(&mut Vec<f64>, Progress) -> Result<ControlFlow<()>, E> + 'a;

/// The methods that one process, or several together, can try on one right-hand side.
pub(crate) trait Methods<T> {
    type Built: AsRef<Stage<T>>;
    type Error: From<Error>;
    const HAS_SPARSE_LU: bool;

    /// What solves begin with.
    fn first(&self) -> Self::Built;

    /// Makes later solves begin with `stronger`.
    fn adopt(&self, stronger: &Self::Built);

    /// `rung`, or a method above it. Those that could not be built are added to `attempts`.
    fn build(
        &self,
        failed: &Self::Built,
        rung: Rung,
        attempts: &mut Vec<Attempt>,
    ) -> Result<Self::Built, Error>;

    fn run(
        &mut self,
        built: &Self::Built,
        settings: &krylov::Settings,
        listener: &mut Listener<'_, Self::Error>,
    ) -> Result<Outcome, Self::Error>;
}

pub(crate) struct Climb<'a, E> {
    options: &'a Options,
    order: usize,
    column: usize,
    goal: Goal,
    record: &'a mut Recorder<'a, E>,
    iterations: usize,
    history: Vec<f64>,
    pub attempts: Vec<Attempt>,
}

fn nonzero(norm: f64) -> f64 {
    if norm > 0.0 { norm } else { 1.0 }
}

impl<'a, E: From<Error>> Climb<'a, E> {
    pub fn new(
        options: &'a Options,
        order: usize,
        column: usize,
        goal: Goal,
        record: &'a mut Recorder<'a, E>,
    ) -> Self {
        let (iterations, history, attempts) = Default::default();
        Self { options, order, column, goal, record, iterations, history, attempts }
    }

    /// Returns the last method and how it ended. A stronger one that succeeds is kept for later
    /// solves.
    pub fn run<T: Real, M: Methods<T, Error = E>>(
        &mut self,
        methods: &mut M,
        mut guess: bool,
    ) -> Result<(M::Built, Outcome), E> {
        let (options, mut built) = (self.options, methods.first());
        let first = built.as_ref().rung;
        // Why no stronger method can be had.
        let mut obstacle: Option<Error> = None;
        loop {
            let rung = built.as_ref().rung;
            let is_open =
                |next: &Rung| obstacle.is_none() && (M::HAS_SPARSE_LU || next.kind != Kind::Exact);
            let next = |stop| rung.next(stop, options).filter(is_open);
            let outcome = self.iterate(methods, &built, next(Stop::Stagnated).is_some(), guess)?;
            let next = match outcome.stop {
                Stop::Converged | Stop::Rounding => {
                    if rung != first {
                        methods.adopt(&built);
                    }
                    return Ok((built, outcome));
                }
                Stop::Cancelled => return Ok((built, outcome)),
                Stop::IterationLimit => None,
                stop => next(stop),
            };
            guess = true;
            match next.map(|next| methods.build(&built, next, &mut self.attempts)) {
                Some(Ok(stronger)) => built = stronger,
                // A method that is only slow gets the iterations that remain.
                Some(Err(error)) if outcome.stop == Stop::Stagnated => obstacle = Some(error),
                failure => {
                    let error = failure.and_then(Result::err).or(obstacle);
                    let exhaustion = error.filter(|error| error.status() == Status::OutOfMemory);
                    return exhaustion.map_or(Ok((built, outcome)), |error| Err(error.into()));
                }
            }
        }
    }

    fn iterate<T: Real, M: Methods<T, Error = E>>(
        &mut self,
        methods: &mut M,
        built: &M::Built,
        may_give_up: bool,
        first_guess: bool,
    ) -> Result<Outcome, E> {
        let (stage, column) = (built.as_ref(), self.column);
        let (target, reference) = (self.goal.inner_target, nonzero(self.goal.inner_norm));
        let left = self.options.max_iterations - self.iterations;
        let reachable = target.max(T::EPSILON.to_f64() * reference);
        let (mut pace, mut stalled) = (Pace::new(stage.rung.kind, self.order, reachable), false);
        let settings =
            krylov::Settings { first_guess, ..stage.settings(self.options, target, left) };
        let mut outcome = methods.run(built, &settings, &mut |step, residual| {
            let (iteration, relative_residual) = (self.iterations + step, residual / reference);
            let progress = Progress { column, iteration, relative_residual };
            if iteration == self.history.len()
                && (self.record)(&mut self.history, progress)?.is_break()
            {
                return Ok(ControlFlow::Break(()));
            }
            stalled |= may_give_up && pace.has_stalled(step, residual, left - step);
            Ok(if stalled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        // An x so large that its rounding hides b is no solution, however small its backward error.
        let has_blown_up = outcome.stop == Stop::Rounding && outcome.residual > 0.5 * reference;
        if has_blown_up || (stalled && outcome.stop == Stop::Cancelled) {
            outcome.stop = Stop::Stagnated;
        }
        self.iterations += outcome.iterations;
        self.attempts.push(Attempt {
            method: format!("{}; {}", stage.preconditioner_text(), stage.rung.krylov.name()),
            iterations: outcome.iterations,
            outcome: match outcome.stop {
                Stop::Stagnated if stalled => "too slow".into(),
                stop => stop.to_string(),
            },
        });
        Ok(outcome)
    }

    /// `residual` is the true one. `projects_b` if the part of b outside the range is left out.
    pub fn into_report<T: Real>(
        self,
        method: Method,
        stop: Stop,
        residual: f64,
        projects_b: bool,
    ) -> Report {
        let Self { options, column, goal, iterations, history, mut attempts, .. } = self;
        let (status, cause) = goal.verdict(stop, residual, projects_b);
        // The Krylov method knew only the reduced system.
        if let (Stop::Converged, Some(last)) = (stop, attempts.last_mut()) {
            last.outcome = status.to_string();
        }
        Report {
            status,
            method,
            column,
            iterations,
            residual,
            relative_residual: residual / nonzero(goal.norm),
            tolerance: options.tolerance::<T>(),
            history,
            seconds: 0.0,
            attempts,
            cause,
        }
    }
}
