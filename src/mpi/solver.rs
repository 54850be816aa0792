//! One rank's part of a solver.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use ::mpi::traits::Communicator;

use super::assemble::{Rows, assemble};
use super::collective::Outcome;
use super::comm::Comm;
use super::coupled::Coupled;
use super::precondition::{Context, in_blocks};
use super::survey::Survey;
use crate::kernels::{Operator, Real, threads};
use crate::solver::input::Family;
use crate::solver::iterate::{Built, Failures, Scratch, Session};
use crate::solver::plan::{self, Recipe};
use crate::solver::prepare::{Balance, FixedRows, System};
use crate::solver::{Preconditioner, Watcher};
use crate::{Error, Hints, IncompleteFactors, Method, Options, Report, Status};

/// A distributed matrix that is set up for solving. Every rank makes each call that can fail.
pub struct Solver<T> {
    session: Session<T>,
    context: Context<T>,
    /// The session's operator.
    a: Arc<Coupled<T>>,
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
            let (mut hints, survey) = (hints.keep(rows.count)?, Survey::new(comm, &mut a)?);
            if comm.any(hints.are_for_ilu())? {
                options.preconditioner.get_or_insert(Family::Ilu);
            }
            // Ranks that disagree on the number of vectors are told so by multigrid.
            let given = hints.near_null_space.len();
            let [count] = comm.maxima([given.checked_div(rows.count).unwrap_or(0) as f64])?;
            if !comm.any(given != count as usize * rows.count)? {
                hints.orthonormalise_near_null_space(&**comm, count as usize);
            }
            let balance = Balance::of(&a.a, &**comm)?;
            let fixed = FixedRows::find(&a.a, &**comm)?.map(Arc::new);
            let null_space = survey.null_space(comm, rows.count, &hints, options.null_space)?;
            let (facts, negated) = (survey.facts(), survey.negated);
            let context = Context { comm: comm.clone(), hints, layout, base: rows.base };

            // The set-up consumes the matrix, so it has only one try.
            let plan = plan::first(&facts, &options)?;
            let own = context.build(&plan.recipe, a, (&facts, &rows.options_for_ilu(&options)))?;
            let a = own.a.clone();
            let transposed: Arc<dyn Operator<T>> = own.transposed.clone().unwrap_or(a.clone());
            let (ranks, operator, transposed) = (comm.clone(), a.clone(), transposed.into());
            let system = System {
                ranks,
                operator,
                transposed,
                negated,
                scales: None,
                balance,
                fixed,
                null_space,
            };
            let built = (Built::new(plan, Arc::new(own)), Failures::default());
            let [seconds] = comm.maxima([start.elapsed().as_secs_f64()])?;
            let session = Session::new((facts, options), system, built, seconds);
            Ok(Self { session, context, a, scratch: Mutex::default() })
        })
    }

    pub(crate) fn rows(&self) -> usize {
        self.a.rows()
    }

    pub(crate) fn set_options(&mut self, options: &Options) {
        self.session.options.take_solve_settings(options);
    }

    pub(crate) fn method(&self) -> Method {
        self.session.method()
    }

    /// Those of this rank's blocks.
    pub(crate) fn incomplete_factors(&self) -> Option<IncompleteFactors<'_, T>> {
        self.session.incomplete_factors()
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
        let (Self { session, context, a, .. }, comm) = (self, &self.context.comm);
        let build = &mut |recipe: &Recipe| {
            comm.together(|| {
                let a = a.to_matrix(&context.layout.partition)?;
                let built = context.build(recipe, a, (&session.facts, &session.options))?;
                Ok(Arc::new(built) as Arc<dyn Preconditioner<T>>)
            })
        };
        let report = collectively(comm, &session.options, || {
            self.check_call("solve", count, b, x)?;
            let (is_watched, mut watcher) = (comm.any(watcher.is_some())?, watcher);
            let vote = &mut |progress| {
                let cancels = watcher.as_mut().is_some_and(|watcher| watcher(progress).is_break());
                let mut votes = [f64::from(cancels)];
                if is_watched {
                    comm.max(&mut votes);
                }
                if votes[0] > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let scratch = &mut *self.scratch.lock().unwrap_or_else(PoisonError::into_inner);
            Ok(session.solve((count, b), x, scratch, (build, &|| Ok(false), Some(vote)))?)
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
        collectively(&self.context.comm, &self.session.options, || {
            self.check_call(if transposed { "apply_transposed" } else { "apply" }, count, b, x)?;
            Ok(self.session.apply(transposed, count, b, x)?)
        })
    }

    fn check_call(&self, name: &str, count: usize, b: &[T], x: &[T]) -> Outcome<()> {
        self.context
            .comm
            .require_same(Status::BadArgument, &format!("{name} with count={count}"))?;
        if count == 0 || Some(b.len()) != count.checked_mul(self.rows()) || x.len() != b.len() {
            let cause = format!(
                "b and x must hold count={count} vectors, at least one, of {} rows",
                self.rows()
            );
            return Err(Status::BadArgument.because(cause).into());
        }
        Ok(())
    }
}
