//! One rank's part of a solver.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use ::mpi::traits::Communicator;

use super::assemble::{Rows, assemble};
use super::collective::{Outcome, locked};
use super::comm::Comm;
use super::diagnose::may_coarsen;
use super::hints::SharedHints;
use super::placement::Placement;
use super::precondition::in_blocks;
use super::prepare::Prepared;
use super::set_up::{Ready, Setting};
use crate::kernels::pool::sized;
use crate::kernels::{Real, threads, vector};
use crate::solver::Watcher;
use crate::solver::input::{Family, check_vectors};
use crate::solver::iterate::Scratch;
use crate::solver::ranks::Ranks;
use crate::{Error, Hints, IncompleteFactors, Method, Options, Report, Status};

/// A distributed matrix that is set up for solving. Every rank makes each call that can fail.
pub struct Solver<T> {
    setting: Setting<T>,
    ready: Ready<T>,
    scratch: Mutex<Scratch<T>>,
    /// b and x, if the rows have been moved.
    moved: Mutex<[Vec<T>; 2]>,
    /// The factor by which M⁻¹ and M⁻ᵀ have been seen to enlarge a vector.
    gains: Mutex<[Option<f64>; 2]>,
}

/// Ranks mostly fill their machines, so each starts threads only if it is told to, and MPI allows it.
fn with_threads<R>(
    comm: &Comm,
    options: &Options,
    work: impl FnOnce() -> Outcome<R>,
) -> Outcome<R> {
    comm.check_alive()?;
    let wanted = options.threads.or_else(threads::requested).filter(|_| comm.allows_threads());
    threads::with_count(wanted.or(Some(1)), work)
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
        let set_up = || {
            comm.require_same_options(options)?;
            let (start, (rows, hints), mut options) = (Instant::now(), given?, *options);
            let (a, layout) = assemble(comm, rows)?;
            let mut hints = SharedHints::new(comm, hints.keep(rows.count)?, rows.count)?;
            if hints.are_for_ilu {
                options.preconditioner.get_or_insert(Family::Ilu);
            }
            let node =
                options.block_size.unwrap_or(if hints.is_by_node { hints.dimension } else { 1 });
            let placement = match may_coarsen(&options) {
                true => Placement::compact(comm, &a, layout, node)?,
                false => Placement::as_given(layout),
            };
            placement.relocation.iter().try_for_each(|moved| hints.relocate(comm, moved))?;
            let prepared = Prepared::new(comm, placement.place(a)?)?;
            let blocks = (options.block_size.unwrap_or(1), |i| placement.number(i) as usize);
            hints.complete(
                (&prepared.free().a, comm),
                prepared.survey.positive_diagonal.then_some(blocks),
            )?;

            let setting = Setting { comm: comm.clone(), placement, hints, block: rows.block };
            let again = &|| setting.placement.place(assemble(comm, rows)?.0);
            let ready = setting.set_up((prepared, again), (&options, rows.base), None, start)?;
            let (scratch, moved, gains) = Default::default();
            Ok(Self { setting, ready, scratch, moved, gains })
        };
        with_threads(comm, options, || comm.together(set_up))
    }

    /// Takes new values for the same rows, as the serial solver does. After an error the old hold.
    pub(crate) fn update(&mut self, given: Result<Rows<'_, T>, Error>) -> Result<(), Error> {
        let (Self { setting, ready: old, .. }, start) = (&*self, Instant::now());
        let (comm, options) = (&setting.comm, &old.session.options);
        let update = || {
            let (rows, order) = (&Rows { block: setting.block, ..given? }, old.session.facts.order);
            if rows.order != order {
                let cause = format!("an update must have order {order}, not {}", rows.order);
                return Err(Status::BadMatrix.because(cause));
            }
            let matrix = &|| setting.placement.place(assemble(comm, rows)?.0);
            setting.set_up(
                (Prepared::new(comm, matrix()?)?, matrix),
                (options, rows.base),
                Some(old),
                start,
            )
        };
        self.ready = with_threads(comm, options, || comm.together(update))?;
        self.gains = Mutex::default();
        Ok(())
    }

    /// Those that the caller has given this rank.
    pub(crate) fn rows(&self) -> usize {
        self.setting.placement.layout().partition.ids(self.setting.comm.rank).count()
    }

    pub(crate) fn set_options(&mut self, options: &Options) {
        self.ready.session.options.take_solve_settings(options);
    }

    pub(crate) fn method(&self) -> Method {
        self.ready.session.method()
    }

    /// Those of this rank's blocks.
    pub(crate) fn incomplete_factors(&self) -> Option<IncompleteFactors<'_, T>> {
        self.ready.session.incomplete_factors()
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
        mut watcher: Option<&mut Watcher<'_>>,
    ) -> Result<Report, Error> {
        let (Self { setting, ready, .. }, comm) = (self, &self.setting.comm);
        let (session, scratch) = (&ready.session, &mut *locked(&self.scratch));
        *locked(&self.gains) = [None; 2];
        let solve = || {
            self.check_vectors(count, b, x)?;
            // Once they have moved, a message could not say where the fault is.
            if setting.placement.relocation.is_some() {
                check_vectors("b", b, self.rows())?;
                if session.options.initial_guess {
                    check_vectors("the initial guess", x, self.rows())?;
                }
            }
            let is_watched = self.agree_on_call("solve", count, watcher.is_some().into())? > 0.0;
            let vote = &mut |progress| {
                let cancels = watcher.as_mut().is_some_and(|watcher| watcher(progress).is_break());
                let mut votes = [f64::from(cancels)];
                comm.max(&mut votes);
                if votes[0] > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let build = &mut |recipe: &_| setting.build_later(ready, recipe);
            self.in_place((count, true), b, x, |b, x| {
                let report = session.solve(
                    (count, b),
                    x,
                    scratch,
                    (build, &|| Ok(false), is_watched.then_some(vote as _)),
                )?;
                comm.check().map(|()| report)
            })
        };
        let report = with_threads(comm, &session.options, || comm.failing_together(solve));
        // The ranks may have got unequally far with their vectors.
        report.inspect_err(|_| *scratch = Scratch::default())?.into_result()
    }

    /// x = M⁻¹b or x = M⁻ᵀb.
    ///
    /// One reduction checks the call. Another checks the result, until one has shown how large the
    /// results are, and after that only if b is so large that they might overflow.
    pub(crate) fn apply(
        &self,
        transposed: bool,
        count: usize,
        b: &[T],
        x: &mut [T],
    ) -> Result<(), Error> {
        let (comm, session) = (&self.setting.comm, &self.ready.session);
        let apply = || {
            self.check_vectors(count, b, x)?;
            check_vectors("b", b, self.rows())?;
            let name = if transposed { "apply_transposed" } else { "apply" };
            let size = self.agree_on_call(name, count, vector::max_abs(b))?;
            let preconditioner = session.built().preconditioner;
            comm.expect_size((count == 1).then_some(size));
            self.in_place((count, false), b, x, |b, x| {
                let n = b.len() / count;
                (0..count).try_for_each(|k| {
                    preconditioner.solve(transposed, &b[k * n..][..n], &mut x[k * n..][..n])
                })
            })?;
            comm.expect_size(None);
            session.system.correct_sign(x);
            let gain = &mut locked(&self.gains)[usize::from(transposed)];
            if !gain.is_some_and(|gain| gain * size < T::MAX.to_f64().sqrt()) {
                check_vectors("the preconditioner's result", x, self.rows())?;
                let [result] = comm.maxima([vector::max_abs(x)])?;
                *gain = (result > 0.0).then(|| result / size);
            }
            Ok(())
        };
        with_threads(comm, &session.options, || comm.failing_together(apply))
    }

    /// Checks the lengths, and makes room for moving the vectors.
    fn check_vectors(&self, count: usize, b: &[T], x: &[T]) -> Outcome<()> {
        if count == 0 || Some(b.len()) != count.checked_mul(self.rows()) || x.len() != b.len() {
            let cause = format!(
                "b and x must hold count={count} vectors, at least one, of {} rows",
                self.rows()
            );
            return Err(Status::BadArgument.because(cause));
        }
        let rows = self.setting.placement.relocation.as_ref().map_or(0, |moved| moved.rows());
        for vectors in &mut *locked(&self.moved) {
            sized(vectors, count.saturating_mul(rows))?;
        }
        Ok(())
    }

    /// Also gives the greatest of the ranks' `number`.
    fn agree_on_call(&self, name: &str, count: usize, number: f64) -> Outcome<f64> {
        self.setting.comm.require_same(
            Status::BadArgument,
            &format!("{name} with count={count}"),
            number,
        )
    }

    /// Calls `work` with the vectors where their rows are. It fails on all ranks or on none.
    fn in_place<R>(
        &self,
        (count, reads_x): (usize, bool),
        b: &[T],
        x: &mut [T],
        work: impl FnOnce(&[T], &mut [T]) -> Outcome<R>,
    ) -> Outcome<R> {
        let Some(relocation) = &self.setting.placement.relocation else { return work(b, x) };
        let [moved_b, moved_x] = &mut *locked(&self.moved);
        relocation.send(count, b, moved_b);
        if reads_x {
            relocation.send(count, x, moved_x);
        }
        let result = work(moved_b, moved_x)?;
        relocation.send_back(count, moved_x, x);
        Ok(result)
    }
}
