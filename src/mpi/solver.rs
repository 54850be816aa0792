//! One rank's part of a solver.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use ::mpi::traits::Communicator;

use super::assemble::{Rows, assemble};
use super::collective::Outcome;
use super::column::Scratch;
use super::comm::Comm;
use super::fixed_rows::FixedRows;
use super::method::{Built, Context, in_blocks};
use super::survey::Survey;
use crate::kernels::{Real, threads, vector};
use crate::solver::parts::{Family, Kind, check_vectors};
use crate::solver::{Preconditioner, Watcher};
use crate::{Error, Hints, IncompleteFactors, Method, Options, Report, Status};

/// A distributed matrix that is set up for solving. Every rank makes each call that can fail.
pub struct Solver<T> {
    pub(super) context: Context<T>,
    rows: usize,
    /// A stronger method replaces this when it succeeds.
    pub(super) built: Mutex<Built<T>>,
    /// ILU as the options say, which is never replaced.
    incomplete: Option<Arc<Preconditioner<T>>>,
    scratch: Mutex<Scratch<T>>,
}

/// Runs `work` on every rank. Ranks mostly fill their machines, so each starts threads only if it
/// is told to.
fn collectively<R>(
    comm: &Comm,
    options: &Options,
    work: impl FnOnce() -> Outcome<R>,
) -> Result<R, Error> {
    let is_told = ["HARROW_NUM_THREADS", "OMP_NUM_THREADS"]
        .iter()
        .any(|name| std::env::var_os(name).is_some());
    threads::with_count(options.threads.or((!is_told).then_some(1)), || {
        comm.together(|| {
            comm.require_same_options(options)?;
            work()
        })
    })
}

impl<T> Rows<'_, T> {
    /// The options by which ILU divides these rows into blocks.
    pub(crate) fn options_for_ilu(&self, options: &Options) -> Options {
        in_blocks(options, self.block)
    }
}

impl<T: Real> Solver<T> {
    /// Checks the matrix, chooses the methods and builds the preconditioner. The hints are for this
    /// rank's rows.
    pub fn new(
        ranks: &impl Communicator,
        rows: &Rows<'_, T>,
        options: &Options,
        hints: &Hints<'_, T>,
    ) -> Result<Self, Error> {
        Self::on(&Arc::new(Comm::duplicate_of(ranks)?), Ok((rows, hints)), options)
    }

    /// `new`, for a rank that may have found its arguments to be wrong.
    pub(crate) fn on(
        comm: &Arc<Comm>,
        given: Result<(&Rows<'_, T>, &Hints<'_, T>), Error>,
        options: &Options,
    ) -> Result<Self, Error> {
        collectively(comm, options, || {
            let (start, (rows, hints), mut options) = (Instant::now(), given?, *options);
            let (mut a, layout) = assemble(comm, rows)?;
            let (hints, survey) = (hints.keep(rows.count)?, Survey::new(comm, &mut a)?);
            if comm.any(hints.are_for_ilu())? {
                options.preconditioner.get_or_insert(Family::Ilu);
            }
            let (fixed, base) = (FixedRows::find(comm, &a.a)?, rows.base);
            let context =
                Context { comm: comm.clone(), options, hints, layout, survey, fixed, base };
            let kind = context.first_kind()?;
            let built = context.build(kind, a, &rows.options_for_ilu(&options), start)?;
            let incomplete = (kind == Kind::Incomplete).then(|| built.stage.preconditioner.clone());
            let (built, scratch) = (Mutex::new(built), Mutex::default());
            Ok(Self { context, rows: rows.count, built, incomplete, scratch })
        })
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn set_options(&mut self, options: &Options) {
        self.context.options.take_solve_settings(options);
    }

    pub(super) fn built(&self) -> Built<T> {
        self.built.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn method(&self) -> Method {
        self.built().method
    }

    /// Those of this rank's blocks.
    pub(crate) fn incomplete_factors(&self) -> Option<IncompleteFactors<'_, T>> {
        self.incomplete.as_ref()?.incomplete_factors(self.context.survey.negated)
    }

    /// Solves Ax = b for this rank's rows of `count` vectors, as the serial solver does.
    pub fn solve(&self, count: usize, b: &[T], x: &mut [T]) -> Result<Report, Error> {
        self.solve_watched(count, b, x, None)
    }

    /// Any rank's `watcher` can cancel the solve.
    pub(crate) fn solve_watched(
        &self,
        count: usize,
        b: &[T],
        x: &mut [T],
        watcher: Option<&mut Watcher<'_>>,
    ) -> Result<Report, Error> {
        let (Context { comm, options, .. }, n, start) = (&self.context, self.rows, Instant::now());
        let report = collectively(comm, options, || {
            self.check_call("solve", count, b, x)?;
            if options.initial_guess {
                check_vectors("the initial guess", x, n)?;
            }
            let (is_watched, mut watcher) = (comm.any(watcher.is_some())?, watcher);
            let mut vote = |progress| {
                watcher.as_mut().map_or(ControlFlow::Continue(()), |watcher| watcher(progress))
            };
            let scratch = &mut *self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
            let worst = Report::of_worst(count, |k| {
                let (b, x) = (&b[k * n..][..n], &mut x[k * n..][..n]);
                self.solve_column((k, b), x, scratch, is_watched.then_some(&mut vote as _))
            })?;
            let [seconds] = comm.maxima([start.elapsed().as_secs_f64()])?;
            Ok(Report { seconds, ..worst })
        })?;
        report.into_result()
    }

    /// x = M⁻¹b or x = M⁻ᵀb.
    pub(crate) fn apply(
        &self,
        transposed: bool,
        count: usize,
        b: &[T],
        x: &mut [T],
    ) -> Result<(), Error> {
        let (Context { comm, options, .. }, n) = (&self.context, self.rows);
        collectively(comm, options, || {
            self.check_call(if transposed { "apply_transposed" } else { "apply" }, count, b, x)?;
            let preconditioner = self.built().stage.preconditioner;
            comm.check()?;
            for k in 0..count {
                preconditioner.apply_either(transposed, &b[k * n..][..n], &mut x[k * n..][..n])?;
            }
            self.correct_sign(x);
            Ok(check_vectors("the preconditioner's result", x, n)?)
        })
    }

    fn check_call(&self, name: &str, count: usize, b: &[T], x: &[T]) -> Outcome<()> {
        self.context
            .comm
            .require_same(Status::BadArgument, &format!("{name} with count={count}"))?;
        if count == 0 || Some(b.len()) != count.checked_mul(self.rows) || x.len() != b.len() {
            let cause = format!(
                "b and x must hold count={count} vectors, at least one, of {} rows",
                self.rows
            );
            return Err(Status::BadArgument.because(cause).into());
        }
        Ok(check_vectors("b", b, self.rows)?)
    }

    /// Turns a solution for A into one for the operator, which may be −A, or back.
    pub(super) fn correct_sign(&self, x: &mut [T]) {
        if self.context.survey.negated {
            vector::scale(x, -T::ONE);
        }
    }
}
