//! A system with the method that its solves begin with: the part of a solver that is the same on
//! one process and on many.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::attempts::{self, Attempts, Evidence, Watcher};
use super::built::{Builder, Built, Failures};
use super::column::{self, LeftSearch};
use crate::kernels::pool::Pool;
use crate::kernels::{Real, memory};
use crate::solver::diagnose::Facts;
use crate::solver::input::{Options, check_vectors};
use crate::solver::precondition::Preconditioner;
use crate::solver::prepare::System;
use crate::solver::report::{Error, IncompleteFactors, Method, Report, Status};

/// The vectors that solves keep for the next.
#[derive(Default)]
pub(crate) struct Scratch<T>(attempts::Vectors<T>, column::Vectors<T>);

pub(crate) struct Session<T> {
    pub options: Options,
    pub facts: Facts,
    pub system: System<T>,
    pub setup_seconds: f64,
    /// The methods that set-up tried and could not build.
    not_built: Failures,
    /// A stronger method replaces this when it succeeds.
    built: Mutex<Built<T>>,
    /// ILU with the caller's own settings is never replaced, so its factors can be lent out.
    incomplete: Option<Arc<dyn Preconditioner<T>>>,
    /// The most iterations that a method has taken on the matrix that it was built for, or zero.
    usual_iterations: AtomicUsize,
    scaled_b: Pool<Vec<T>>,
}

impl<T: Real> Session<T> {
    pub fn new(
        (facts, options): (Facts, Options),
        system: System<T>,
        (built, not_built): (Built<T>, Failures),
        setup_seconds: f64,
    ) -> Self {
        let preconditioner = &built.preconditioner;
        let incomplete = preconditioner.incomplete_factors().map(|_| preconditioner.clone());
        let built = Mutex::new(built);
        let (usual_iterations, scaled_b) = Default::default();
        Self {
            options,
            facts,
            system,
            setup_seconds,
            not_built,
            built,
            incomplete,
            usual_iterations,
            scaled_b,
        }
    }

    pub fn usual_iterations(&self) -> Option<usize> {
        Some(self.usual_iterations.load(Relaxed)).filter(|&count| count > 0)
    }

    pub fn note_iterations(&self, count: usize) {
        self.usual_iterations.fetch_max(count, Relaxed);
    }

    /// What the next solve will begin with.
    pub fn built(&self) -> Built<T> {
        self.built.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn method(&self) -> Method {
        self.built().describe(&self.facts, &self.system, self.setup_seconds)
    }

    pub fn incomplete_factors(&self) -> Option<IncompleteFactors<'_, T>> {
        let factors = self.incomplete.as_ref()?.incomplete_factors()?;
        Some(IncompleteFactors::new(factors, self.system.negated))
    }

    /// Solves for `count` vectors, at least one, and reports on the worst, converged or not.
    pub fn solve(
        &self,
        (count, b): (usize, &[T]),
        x: &mut [T],
        scratch: &mut Scratch<T>,
        (build, search, watcher): (&mut Builder<'_, T>, &LeftSearch<'_>, &mut Watcher<'_>),
    ) -> Result<Report, Error> {
        let (Self { facts, options, system, .. }, start) = (self, Instant::now());
        let n = b.len() / count;
        let norms = self.check_input(count, b, x)?;
        let worst = Report::of_worst(count, |column| {
            let (b, x) = (&b[column * n..][..n], &mut x[column * n..][..n]);
            let first = self.built();
            let mut attempts = Attempts {
                facts,
                options,
                system,
                column,
                build: &mut |recipe| build(recipe),
                watcher: &mut |progress| watcher(progress),
                vectors: &mut scratch.0,
                built: first.clone(),
                evidence: Evidence::default(),
                tried: self.not_built.clone(),
                iterations: 0,
                history: Vec::new(),
            };
            let report = attempts.solve(
                (b, norms[column]),
                x,
                (&mut scratch.1, search),
                self.setup_seconds,
            )?;
            let has_served = report.status.code() >= 0 || report.status == Status::Inconsistent;
            let last = attempts.built;
            if has_served && last.probation.is_none() {
                self.note_iterations(report.attempts.last().map_or(0, |last| last.iterations));
            }
            let is_same =
                last.plan.is_same_method(&first.plan) && last.probation == first.probation;
            if has_served && !is_same {
                *self.built.lock().unwrap_or_else(PoisonError::into_inner) = last;
            }
            Ok::<_, Error>(report)
        })?;
        Ok(Report { seconds: system.ranks.greatest(start.elapsed().as_secs_f64()), ..worst })
    }

    /// Returns the norm of each right-hand side.
    fn check_input(&self, count: usize, b: &[T], x: &[T]) -> Result<Vec<f64>, Error> {
        let (ranks, n) = (&self.system.ranks, b.len() / count);
        let mut norms = memory::zeroed::<f64>(count)?;
        ranks.agree()?;
        norms.iter_mut().enumerate().for_each(|(k, norm)| *norm = ranks.norm(&b[k * n..][..n]));
        if norms.iter().any(|norm| !norm.is_finite()) {
            check_vectors("b", b, n)?;
            ranks.agree()?;
            return Err(Status::NotFinite.because("the norm of b overflows"));
        }
        if self.options.initial_guess {
            check_vectors("the initial guess", x, n)?;
        }
        Ok(norms)
    }

    /// x = M⁻¹b or x = M⁻ᵀb, for `count` vectors.
    pub fn apply(&self, transposed: bool, count: usize, b: &[T], x: &mut [T]) -> Result<(), Error> {
        let built = || self.built.lock().unwrap_or_else(PoisonError::into_inner);
        let preconditioner = built().preconditioner.clone();
        let n = b.len() / count;
        check_vectors("b", b, n)?;
        let system = &self.system;
        system.ranks.agree()?;
        for k in 0..count {
            let (b, x) = (&b[k * n..][..n], &mut x[k * n..][..n]);
            if transposed {
                preconditioner.solve(true, b, x)?;
                system.scale(x);
            } else {
                self.scaled_b.with(|room| preconditioner.apply(system.scaled(b, room)?, x))?;
            }
        }
        self.system.correct_sign(x);
        check_vectors("the preconditioner's result", x, n)
    }
}
