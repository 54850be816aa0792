//! Iterates on one right-hand side, moving to a stronger method whenever one fails.

use std::ops::ControlFlow;

use super::exact::Exact;
use super::ladder::{Kind, Pace, Rung};
use super::stage::{Stage, System};
use super::{Attempt, Error, Options, Progress, Solver, Status};
use crate::kernels::{Real, memory};
use crate::krylov::{self, Outcome, Stop};

pub(super) type Watcher<'a> = dyn FnMut(Progress) -> ControlFlow<()> + 'a;

/// The vectors that iterating needs.
#[derive(Default)]
pub(super) struct Scratch<T> {
    krylov: krylov::Workspace<T>,
    projected: Vec<T>,
}

pub(super) struct Climb<'a, 'w, T> {
    pub solver: &'a Solver<T>,
    pub scratch: &'a mut Scratch<T>,
    pub watcher: &'a mut Watcher<'w>,
    pub column: usize,
    /// The residual to reach, and the norm that relative residuals are measured by.
    pub target: f64,
    pub reference: f64,
    pub trail: Trail,
}

/// What has been done so far.
#[derive(Default)]
pub(super) struct Trail {
    pub iterations: usize,
    pub history: Vec<f64>,
    pub attempts: Vec<Attempt>,
}

impl<T: Real> Climb<'_, '_, T> {
    /// Returns the last stage and how it ended. A stronger stage that succeeds is kept for later
    /// solves.
    pub fn run(&mut self, b: &[T], x: &mut [T], guess: bool) -> Result<(Stage<T>, Outcome), Error> {
        let options = &self.solver.options;
        let first = self.solver.stage();
        let (mut stage, mut guess) = (first.clone(), guess);
        // Why no stronger method can be had.
        let mut obstacle: Option<Error> = None;
        loop {
            let next = |stop| stage.rung.next(stop, options).filter(|_| obstacle.is_none());
            let outcome = self.iterate(&stage, next(Stop::Stagnated).is_some(), b, x, guess)?;
            let rung = match outcome.stop {
                Stop::Converged | Stop::Rounding => {
                    if stage.rung != first.rung {
                        self.solver.adopt(&stage);
                    }
                    return Ok((stage, outcome));
                }
                Stop::Cancelled => return Ok((stage, outcome)),
                Stop::IterationLimit => None,
                stop => next(stop),
            };
            guess = true;
            match rung.map(|rung| self.build(&stage, rung)) {
                Some(Ok(stronger)) => stage = stronger,
                // A method that is only slow gets the iterations that remain.
                Some(Err(error)) if outcome.stop == Stop::Stagnated => obstacle = Some(error),
                failure => {
                    let error = failure.and_then(Result::err).or(obstacle);
                    let exhaustion = error.filter(|error| error.status() == Status::OutOfMemory);
                    return exhaustion.map_or(Ok((stage, outcome)), Err);
                }
            }
        }
    }

    fn build(&mut self, failed: &Stage<T>, rung: Rung) -> Result<Stage<T>, Error> {
        if rung.kind == failed.rung.kind {
            return Ok(Stage { rung, ..failed.clone() });
        }
        let Solver { problem, options, hints, .. } = self.solver;
        let prepared = problem.prepare_again()?;
        let attempts = &mut self.trail.attempts;
        // On an indefinite matrix, incomplete factors can grow far larger than the exact ones.
        if matches!(rung.kind, Kind::Robust { .. }) {
            let memory_limit = Exact::generous_bytes(&prepared.whole)?;
            let thrifty = (&Options { memory_limit, ..*options }, hints);
            if memory_limit < options.memory_limit
                && let Ok(stage) = Stage::build(rung.kind, &prepared, thrifty, &mut Vec::new())
            {
                let outcome = "it would be larger than the sparse LU".into();
                let passed_over = Attempt { method: rung.kind.to_string(), iterations: 0, outcome };
                attempts.extend((stage.rung.kind == Kind::Exact).then_some(passed_over));
                return Ok(stage);
            }
        }
        let stage = Stage::build(rung.kind, &prepared, (options, hints), attempts)?;
        Ok(if stage.rung.kind == rung.kind { Stage { rung, ..stage } } else { stage })
    }

    fn iterate(
        &mut self,
        stage: &Stage<T>,
        may_give_up: bool,
        b: &[T],
        x: &mut [T],
        first_guess: bool,
    ) -> Result<Outcome, Error> {
        let Self { solver, column, target, reference, .. } = *self;
        let Trail { iterations, history, attempts } = &mut self.trail;
        let left = solver.options.max_iterations - *iterations;
        let reachable = target.max(T::EPSILON.to_f64() * reference);
        let (mut pace, mut stalled) = (Pace::new(stage.rung.kind, b.len(), reachable), false);
        let mut listener = |step: usize, residual: f64| {
            let (iteration, relative_residual) = (*iterations + step, residual / reference);
            if iteration == history.len() {
                memory::push(history, relative_residual)?;
                if (self.watcher)(Progress { column, iteration, relative_residual }).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            stalled |= may_give_up && pace.has_stalled(step, residual, left - step);
            Ok(if stalled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };
        let mut system = System {
            problem: &solver.problem,
            preconditioner: &stage.preconditioner,
            scratch: &mut self.scratch.projected,
            listener: &mut listener,
        };
        let settings =
            krylov::Settings { first_guess, ..stage.settings(&solver.options, target, left) };
        let mut outcome = krylov::solve(&mut system, &settings, b, x, &mut self.scratch.krylov)?;
        // An x so large that its rounding hides b is no solution, however small its backward error.
        let has_blown_up = outcome.stop == Stop::Rounding && outcome.residual > 0.5 * reference;
        if has_blown_up || (stalled && outcome.stop == Stop::Cancelled) {
            outcome.stop = Stop::Stagnated;
        }
        *iterations += outcome.iterations;
        attempts.push(Attempt {
            method: format!("{}; {}", stage.preconditioner_text(), stage.rung.krylov.name()),
            iterations: outcome.iterations,
            outcome: match outcome.stop {
                Stop::Stagnated if stalled => "too slow".into(),
                stop => stop.to_string(),
            },
        });
        Ok(outcome)
    }
}
