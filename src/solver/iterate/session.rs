//! A system with the method that its solves begin with: the part of a solver that is the same on
//! one process and on many.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::attempts::{Attempts, Watcher};
use super::built::{Builder, Built, Failures};
use super::column::Scratch;
use crate::kernels::{Real, memory};
use crate::solver::diagnose::Facts;
use crate::solver::input::{Options, check_vectors};
use crate::solver::precondition::Preconditioner;
use crate::solver::prepare::System;
use crate::solver::report::{Error, IncompleteFactors, Method, Report, Status};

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
        Self { options, facts, system, setup_seconds, not_built, built, incomplete }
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
        (build, watcher): (&mut Builder<'_, T>, &mut Watcher<'_>),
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
                built: first.clone(),
                tried: self.not_built.clone(),
                iterations: 0,
                history: Vec::new(),
            };
            let report = attempts.solve((b, norms[column]), x, scratch, self.setup_seconds)?;
            let has_served = report.status.code() >= 0 || report.status == Status::Inconsistent;
            if has_served && !attempts.built.plan.is_same_method(&first.plan) {
                *self.built.lock().unwrap_or_else(PoisonError::into_inner) = attempts.built;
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
        let (n, preconditioner) = (b.len() / count, self.built().preconditioner);
        check_vectors("b", b, n)?;
        self.system.ranks.agree()?;
        for k in 0..count {
            preconditioner.solve(transposed, &b[k * n..][..n], &mut x[k * n..][..n])?;
        }
        self.system.correct_sign(x);
        check_vectors("the preconditioner's result", x, n)
    }
}
