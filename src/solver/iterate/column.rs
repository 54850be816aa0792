//! One right-hand side from start to verdict.

use super::accuracy::Iterate;
use super::attempts::{Attempts, Task};
use super::goal::{Goal, nonzero};
use super::krylov::Ending;
use super::refine::{self, Accuracy};
use super::verdict::verdict;
use crate::kernels::pool::sized;
use crate::kernels::{Real, vector};
use crate::krylov::{Outcome, Stop};
use crate::solver::prepare::System;
use crate::solver::report::{Error, Report};

/// A part of b in the null space is rounding up to this many epsilons.
const ROUNDINGS: f64 = 16.0;

/// Looks for the null space of Aᵀ, given that of A, and says whether it is known now.
pub(crate) type LeftSearch<'a> = dyn Fn() -> Result<bool, Error> + 'a;

/// The vectors that solves keep for the next, each empty until it is needed.
#[derive(Default)]
pub(super) struct Vectors<T> {
    scaled_b: Vec<T>,
    guess: Vec<T>,
    refining: refine::Vectors<T>,
}

/// One finite b, of which the norm is known, and its x.
pub(super) struct Column<'a, T> {
    pub b: &'a [T],
    pub norm: f64,
    pub x: &'a mut [T],
    pub vectors: &'a mut Vectors<T>,
}

/// What is left to iterate on, without the fixed rows and the part of b outside the range of A.
#[derive(Clone, Copy)]
pub(super) struct Reduced {
    goal: Goal,
    norm: f64,
    target: f64,
    /// Whether x holds a guess.
    guess: bool,
    /// The null space of Aᵀ was not known.
    lacks_left: bool,
}

impl<T: Real> Column<'_, T> {
    pub fn task(
        &mut self,
        system: &System<T>,
        Reduced { norm, target, guess, .. }: Reduced,
    ) -> Task<'_, T> {
        let b = if system.is_plain() { self.b } else { &self.vectors.refining[0] };
        let unit = nonzero(norm);
        Task { b, x: self.x, guess, weights: None, norm, target, unit, may_change: true }
    }

    /// b in the units of the system, x, and the vectors.
    fn parts(&mut self, system: &System<T>) -> (&[T], &mut [T], &[T], &mut refine::Vectors<T>) {
        let Vectors { scaled_b, guess, refining } = self.vectors;
        (if system.scales.is_some() { scaled_b } else { self.b }, self.x, guess, refining)
    }
}

impl<T: Real> Attempts<'_, T> {
    /// Brings b and the guess to the system's units.
    pub fn begin(&self, column: &mut Column<'_, T>) -> Result<Reduced, Error> {
        let Self { options, system, .. } = *self;
        let has_guess = options.initial_guess && column.norm > 0.0;
        let guess = sized(&mut column.vectors.guess, if has_guess { column.x.len() } else { 0 })?;
        system.scaled(column.b, &mut column.vectors.scaled_b)?;
        system.ranks.agree()?;
        vector::copy(guess, &column.x[..guess.len()]);
        self.reduced(column, has_guess)
    }

    /// Goes on from the `first` run to the verdict.
    pub fn finish(
        &mut self,
        column: &mut Column<'_, T>,
        first: (Reduced, Ending),
        search: &LeftSearch<'_>,
        setup_seconds: f64,
    ) -> Result<Report, Error> {
        let ((goal, accuracy), norm) = (self.complete(column, first, search)?, column.norm);
        let Self { facts, options, system, column, .. } = *self;

        let declared = self.is_declared();
        let (status, cause) = verdict(goal, accuracy, declared);
        let residual = if declared { accuracy.residual_in_range } else { accuracy.residual };
        let mut attempts = std::mem::take(&mut self.tried.attempts);
        // The Krylov method knew only the reduced system.
        if let Some(last) =
            attempts.last_mut().filter(|last| last.outcome == Stop::Converged.to_string())
        {
            last.outcome = status.to_string();
        }
        Ok(Report {
            status,
            method: self.built.describe(facts, system, setup_seconds),
            column,
            iterations: self.iterations,
            residual,
            relative_residual: residual / nonzero(goal.norm),
            backward_error: accuracy.backward_error,
            estimated_error: if norm > 0.0 { accuracy.estimated_error } else { 0.0 },
            tolerance: options.tolerance::<T>(),
            history: std::mem::take(&mut self.history),
            seconds: 0.0,
            attempts,
            cause,
        })
    }

    fn is_declared(&self) -> bool {
        self.system.null_space.as_ref().is_some_and(|space| space.declared)
    }

    fn complete(
        &mut self,
        column: &mut Column<'_, T>,
        (mut reduced, first): (Reduced, Ending),
        search: &LeftSearch<'_>,
    ) -> Result<(Goal, Accuracy), Error> {
        // A failure may be b's fault, and it takes the null space of Aᵀ to tell.
        let mut outcome = self.pursue(column, reduced, Some(first), !reduced.lacks_left)?;
        if reduced.lacks_left
            && !matches!(outcome.stop, Stop::Converged | Stop::Cancelled | Stop::IterationLimit)
        {
            let is_found = search()?;
            self.tried.trials.pop();
            reduced = self.reduced(column, !is_found)?;
            outcome = self.pursue(column, reduced, None, true)?;
        }
        let (goal, has_guess) = (reduced.goal, self.options.initial_guess && column.norm > 0.0);
        let (b, x, guess, vectors) = column.parts(self.system);
        let guess = has_guess.then_some(guess);
        if self.system.is_plain() && outcome.stop == Stop::Converged {
            let at = Iterate { b, x, r: self.vectors.krylov.residual() };
            if let Some(accuracy) = self.accept(at, goal, [outcome.residual; 2]) {
                return Ok((goal, accuracy));
            }
        }
        let accuracy = self.refine((b, goal), x, outcome.stop, vectors)?;
        if accuracy.residual_in_range <= goal.target
            || !self.retreat((b, goal), (x, guess), vectors)
        {
            return Ok((goal, accuracy));
        }
        let stop = match accuracy.stop {
            Stop::Converged | Stop::Rounding if !accuracy.residual.is_finite() => Stop::NotFinite,
            Stop::Converged | Stop::Rounding if goal.outside.is_none() => Stop::Stagnated,
            stop => stop,
        };
        // A failure is only measured, and not corrected.
        self.evidence.correction = None;
        Ok((goal, Accuracy { stop, ..self.refine((b, goal), x, Stop::Stagnated, vectors)? }))
    }

    /// Takes out of b and of a `guess` what is not iterated on.
    fn reduced(&self, column: &mut Column<'_, T>, guess: bool) -> Result<Reduced, Error> {
        let (system, mut goal) = (self.system, Goal::new::<T>(column.norm, self.options));
        let (b, x, _, [rhs, other, ..]) = column.parts(system);
        let (norm, target) = if system.is_plain() {
            (goal.norm, goal.target)
        } else {
            let (rhs, other) = (sized(rhs, b.len())?, sized(other, b.len())?);
            system.ranks.agree()?;
            self.reduce(b, [rhs, other], &mut goal)
        };
        let guess = guess && norm > 0.0;
        if guess && let Some(space) = &system.null_space {
            space.right.remove_fully_from(&*system.ranks, x);
        }
        let lacks_left = system.null_space.as_ref().is_some_and(|space| space.left().is_none());
        Ok(Reduced { goal, norm, target, guess, lacks_left })
    }

    /// Iterates on the `reduced` system, and puts back what was taken out.
    fn pursue(
        &mut self,
        column: &mut Column<'_, T>,
        reduced: Reduced,
        first: Option<Ending>,
        may_change: bool,
    ) -> Result<Outcome, Error> {
        let system = self.system;
        let outcome = self.run(&mut Task { may_change, ..column.task(system, reduced) }, first)?;
        let (b, x, ..) = column.parts(system);
        system.fixed.iter().for_each(|fixed| fixed.add_lifted(b, x));
        system.remove_null_space(x);
        Ok(outcome)
    }

    /// Takes the fixed rows and the null space out of b, into `rhs`. Returns the norm of that, and
    /// the residual to aim for.
    fn reduce(&self, b: &[T], [rhs, other]: [&mut [T]; 2], goal: &mut Goal) -> (f64, f64) {
        let system @ System { ranks, operator, fixed, .. } = self.system;
        match fixed {
            Some(fixed) => fixed.lift(&**operator, b, rhs, other),
            None => vector::copy(rhs, b),
        }
        system.unscale(rhs);
        if let Some(left) = system.null_space.as_ref().and_then(|space| space.callers_left()) {
            vector::copy(other, rhs);
            left.remove_fully_from(&**ranks, rhs);
            vector::add_scaled(other, -T::ONE, rhs);
            let rounding = ROUNDINGS * T::EPSILON.to_f64() * goal.norm;
            goal.allow_for(ranks.norm(other), rounding);
            if goal.outside.is_some() && ranks.norm(rhs) <= rounding {
                vector::fill(rhs, T::ZERO);
            } else if goal.outside.is_some() && self.is_declared() {
                system.scale(other);
                vector::update(other, b, |outside, b| b - outside);
                system.unscale(other);
                *goal = Goal {
                    outside: goal.outside,
                    ..Goal::new::<T>(ranks.norm(other), self.options)
                };
            }
        }
        let norm = ranks.norm(rhs);
        let target = goal.room * self.options.target::<T>(norm.min(goal.norm));
        if system.scales.is_none() {
            return (norm, target);
        }
        system.scale(rhs);
        let scaled_norm = ranks.norm(rhs);
        (scaled_norm, target / nonzero(norm) * scaled_norm)
    }

    /// If x has a larger residual than the first guess, goes back to the best point between the
    /// two, and says so. That keeps what it can of an iterate of CG, which is better in another norm.
    fn retreat(
        &self,
        (b, goal): (&[T], Goal),
        (x, guess): (&mut [T], Option<&[T]>),
        [change, first, start, _]: &mut refine::Vectors<T>,
    ) -> bool {
        let (system, ranks) = (self.system, &self.system.ranks);
        let residual = |x: &[T], r: &mut [T]| system.residual(b, x, r, goal.outside.is_some())[1];
        match guess {
            Some(guess) => vector::copy(start, guess),
            None => vector::fill(start, T::ZERO),
        }
        let before = residual(start, first);
        if residual(x, change) <= before {
            return false;
        }
        vector::update(change, first, |last, first| first - last);
        [&mut *change, first].into_iter().for_each(|r| system.unscale(r));
        let size = ranks.norm(change);
        vector::update(first, change, |first, change| first * T::from_f64(change.to_f64() / size));
        let step = ranks.total(first.iter().map(|term| term.to_f64()).sum()) / size;
        vector::update(x, start, |x, start| start + T::from_f64(step) * (x - start));
        if !(step > 0.0 && residual(x, change) < before) {
            vector::copy(x, start);
        }
        true
    }
}
