//! A system with the method that its solves begin with: the part of a solver that is the same on
//! one process and on many.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::attempts::{self, Attempts, Evidence, Watcher};
use super::batch;
use super::built::{Builder, Built, Failures};
use super::column::{self, Column, LeftSearch};
use crate::kernels::pool::Pool;
use crate::kernels::{Real, SEVERAL, memory};
use crate::solver::diagnose::Facts;
use crate::solver::input::{Options, check_vectors};
use crate::solver::plan::Recipe;
use crate::solver::precondition::Preconditioner;
use crate::solver::prepare::System;
use crate::solver::report::{Error, IncompleteFactors, Method, Report, Status};

/// The vectors that solves keep for the next.
#[derive(Default)]
pub(crate) struct Scratch<T>([(attempts::Vectors<T>, column::Vectors<T>); SEVERAL]);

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
        (build, search, watcher): (&mut Builder<'_, T>, &LeftSearch<'_>, Option<&mut Watcher<'_>>),
    ) -> Result<Report, Error> {
        let (Self { facts, options, system, .. }, start) = (self, Instant::now());
        let (n, norms) = (b.len() / count, self.check_input(count, b, x)?);
        // A watcher has been promised the columns in turn.
        let most = options.batch.unwrap_or(if watcher.is_some() { 1 } else { SEVERAL });
        let (watcher, is_cancelled) = (RefCell::new(watcher), Cell::new(false));
        let watcher = &|progress| {
            let is_break = |watcher: &mut &mut Watcher<'_>| watcher(progress).is_break();
            is_cancelled
                .set(is_cancelled.get() || watcher.borrow_mut().as_mut().is_some_and(is_break));
            if is_cancelled.get() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        // A method that fails on one column of a batch will fail on the next.
        let (build, latest) = (RefCell::new(build), RefCell::new(None::<(Recipe, _)>));
        let build = &|recipe: &Recipe| {
            match latest.take().filter(|latest| latest.0 == *recipe) {
                Some((_, built)) => Ok(built),
                None => build.borrow_mut()(recipe),
            }
            .inspect(|built| *latest.borrow_mut() = Some((recipe.clone(), Arc::clone(built))))
        };

        let (mut worst, mut next, mut x) = (None::<Report>, 0, x);
        while next < count && !is_cancelled.get() {
            let first = self.built();
            let end = count.min(next + if first.takes_several() { most } else { 1 });
            let mut columns = next..end;
            let batch = scratch.0.each_mut().map(|(vectors, own)| {
                let column = columns.next()?;
                let (b, x) = (&b[column * n..][..n], x.split_off_mut(..n)?);
                let attempts = Attempts {
                    facts,
                    options,
                    system,
                    column,
                    build,
                    watcher,
                    vectors,
                    built: first.clone(),
                    evidence: Evidence::default(),
                    tried: self.not_built.clone(),
                    iterations: 0,
                    history: Vec::new(),
                };
                Some((attempts, Column { b, norm: norms[column], x, vectors: own }))
            });
            batch::solve(batch, (search, self.setup_seconds), |attempts, report| {
                self.remember(&first, &attempts.built, &report);
                worst = Some(report.or_worse(worst.take()));
            })?;
            next = end;
        }
        let worst = worst.expect("there is a column");
        Ok(Report { seconds: system.ranks.greatest(start.elapsed().as_secs_f64()), ..worst })
    }

    /// Keeps the `last` method of a solve for the next, if it has served where the `first` did not.
    fn remember(&self, first: &Built<T>, last: &Built<T>, report: &Report) {
        let has_served = report.status.code() >= 0 || report.status == Status::Inconsistent;
        if has_served && last.probation.is_none() {
            self.note_iterations(report.attempts.last().map_or(0, |last| last.iterations));
        }
        let is_same = last.plan.is_same_method(&first.plan) && last.probation == first.probation;
        if has_served && !is_same {
            *self.built.lock().unwrap_or_else(PoisonError::into_inner) = last.clone();
        }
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
        let is_plain = !transposed && system.scales.is_none() && preconditioner.takes_several();
        let most = if is_plain { self.options.batch.unwrap_or(SEVERAL) } else { 1 };
        for first in (0..count).step_by(most) {
            let span = first * n..count.min(first + most) * n;
            let (b, x) = (&b[span.clone()], &mut x[span]);
            if b.len() > n {
                let (mut b, mut x) = (b.chunks(n), x.chunks_mut(n));
                let b = std::array::from_fn(|_| b.next().unwrap_or_default());
                preconditioner
                    .apply_several(b, std::array::from_fn(|_| x.next().unwrap_or_default()))?;
            } else if transposed {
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
