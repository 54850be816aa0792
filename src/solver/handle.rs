//! The solver that callers hold.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use super::diagnose::Facts;
use super::input::{Family, Hints, KeptHints, Matrix, NullSpaceRule, Options};
use super::iterate::{Built, Failures, Scratch, Session, Watcher};
use super::plan::{self, Recipe};
use super::precondition;
use super::prepare::{Prepared, System};
use super::ranks::Serial;
use super::report::{Error, IncompleteFactors, Method, Progress, Report, Status};
use super::update::Lineage;
use crate::kernels::pool::Pool;
use crate::kernels::{Real, Square, threads};

/// A matrix that is set up for solving.
///
/// It keeps its own copy of the matrix. Several threads may solve and apply with one solver at once.
///
/// ```
/// use harrow::{Matrix, Options, Solver};
///
/// let matrix = Matrix::csr(2, &[0, 2, 4], &[0, 1, 0, 1], &[2.0_f64, -1.0, -1.0, 2.0]);
/// let solver = Solver::new(&matrix, &Options::default())?;
/// let mut x = [0.0; 2];
/// let report = solver.solve(&[1.0, 1.0], &mut x)?;
/// assert!(report.converged() && (x[0] - 1.0).abs() < 1e-7);
/// # Ok::<(), harrow::Error>(())
/// ```
pub struct Solver<T> {
    session: Session<T>,
    hints: KeptHints<T>,
    lineage: Lineage,
    scratch: Pool<Scratch<T>>,
}

impl<T: Real> Solver<T> {
    /// Checks the matrix, chooses the methods and builds the preconditioner.
    pub fn new(matrix: &Matrix<'_, T>, options: &Options) -> Result<Self, Error> {
        Self::with_hints(matrix, options, &Hints::default())
    }

    /// As [`new`](Self::new), with more knowledge of the problem.
    pub fn with_hints(
        matrix: &Matrix<'_, T>,
        options: &Options,
        hints: &Hints<'_, T>,
    ) -> Result<Self, Error> {
        threads::with_count(options.threads, || {
            let start = Instant::now();
            let a = matrix.assemble()?.matrix;
            Self::of_assembled((a, matrix.base()), *options, hints.keep(matrix.order())?, start)
        })
    }

    fn of_assembled(
        (a, base): (Square<'_, T>, usize),
        mut options: Options,
        mut hints: KeptHints<T>,
        start: Instant,
    ) -> Result<Self, Error> {
        if hints.are_for_ilu() {
            options.preconditioner.get_or_insert(Family::Ilu);
        }
        let n = a.rows();
        let prepared = Prepared::new(Arc::new(a), base, true)?.symmetrised(&options)?;
        if prepared.properties.positive_diagonals == n {
            hints.share_null_vectors(
                (&prepared.free, &Serial),
                (options.block_size.unwrap_or(1), |i| i),
            )?;
        }
        hints.orthonormalise_near_null_space(&Serial, hints.near_null_space.len() / n);
        let (session, lineage) = set_up(&prepared, (&options, &hints), None, start)?;
        Ok(Self { session, hints, lineage, scratch: Pool::default() })
    }

    /// Takes new values, in a matrix of the same order and normally the same pattern.
    ///
    /// Multigrid keeps its coarsening, which is nearly as good as a new one while the values stay
    /// alike. After a small change it keeps its coarse matrices too, and is then several times as
    /// fast as a set-up. A matrix of another character is planned afresh, and factorizations are
    /// done again.
    ///
    /// After an error the old matrix holds.
    pub fn update(&mut self, matrix: &Matrix<'_, T>) -> Result<(), Error> {
        let (order, start) = (self.order(), Instant::now());
        if matrix.order() != order {
            let cause = format!("an update must have order {order}, not {}", matrix.order());
            return Err(Status::BadMatrix.because(cause));
        }
        threads::with_count(self.session.options.threads, || {
            let prepared = Prepared::new(Arc::new(matrix.assemble()?.matrix), matrix.base(), true)?;
            let given = (&self.session.options, &self.hints);
            (self.session, self.lineage) =
                set_up(&prepared.symmetrised(given.0)?, given, Some(self), start)?;
            Ok(())
        })
    }

    /// Takes `tol`, `abs_tol`, `max_iterations`, `restart`, `initial_guess`, `batch` and `threads`
    /// from `options`, for the solves that follow. The other options need a new solver.
    pub fn set_options(&mut self, options: &Options) {
        self.session.options.take_solve_settings(options);
    }

    /// The order of the matrix.
    pub fn order(&self) -> usize {
        self.session.facts.order
    }

    /// The methods that the next solve will begin with.
    pub fn method(&self) -> Method {
        self.session.method()
    }

    /// The factors, if the options asked for ILU.
    pub fn incomplete_factors(&self) -> Option<IncompleteFactors<'_, T>> {
        self.session.incomplete_factors()
    }

    /// Solves Ax = b. `b` may hold several right-hand sides one after another, and `x` is as long.
    ///
    /// `Ok` is success or a warning; see [`Report::converged`]. If the input is bad, `x` is left
    /// alone. If the solve does not converge, `x` is the best found and the error has a report.
    pub fn solve(&self, b: &[T], x: &mut [T]) -> Result<Report, Error> {
        self.solve_watched(b, x, None)
    }

    /// As [`solve`](Self::solve), and calls `progress` on this thread before the first iteration
    /// and after each. `Break` cancels the solve, and leaves later right-hand sides unsolved. They
    /// are solved in turn, unless the option `batch` says otherwise.
    pub fn solve_with_progress(
        &self,
        b: &[T],
        x: &mut [T],
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Report, Error> {
        self.solve_watched(b, x, Some(&mut progress))
    }

    pub(crate) fn solve_watched(
        &self,
        b: &[T],
        x: &mut [T],
        watcher: Option<&mut Watcher<'_>>,
    ) -> Result<Report, Error> {
        let (Self { session, hints, .. }, count) = (self, self.count_vectors(b, x)?);
        let build = &mut |recipe: &Recipe| {
            let prepared = session.system.prepare_again()?;
            precondition::build_prepared(recipe, &prepared, &session.options, hints).map(Arc::from)
        };
        let search = &|| self.find_left_null_space();
        let solve =
            |scratch: &mut _| session.solve((count, b), x, scratch, (build, search, watcher));
        threads::with_count(session.options.threads, || self.scratch.with(solve))?.into_result()
    }

    /// Looks for the null space of Aᵀ with a solver of its own, and says whether it is known.
    fn find_left_null_space(&self) -> Result<bool, Error> {
        let Session { system, options, .. } = &self.session;
        let Some(space) = &system.null_space else { return Ok(false) };
        if !space.has_looked_left() {
            let transposed = || Square::new(system.transposed()?.to_csr()?);
            let Options { threads, memory_limit, .. } = *options;
            let (null_space, tol) = (NullSpaceRule::None, Some(4.0 * T::EPSILON.to_f64()));
            let options = Options { null_space, tol, threads, memory_limit, ..Options::default() };
            space.look_left(&transposed()?, |b, x| {
                let hints = KeptHints::default();
                let solver = Self::of_assembled((transposed()?, 0), options, hints, Instant::now());
                match solver.and_then(|solver| solver.solve(b, x)) {
                    Err(error) if error.status() == Status::OutOfMemory => Err(error),
                    // The result is checked, whatever became of the solve.
                    _ => Ok(()),
                }
            })?;
        }
        Ok(space.left().is_some())
    }

    /// x = M⁻¹b, where M is the preconditioner, for one or several vectors.
    ///
    /// For a fixed linear operator, set `precision=double` and `cycle=v` or `cycle=w`.
    pub fn apply(&self, b: &[T], x: &mut [T]) -> Result<(), Error> {
        self.apply_either(false, b, x)
    }

    /// x = M⁻ᵀb. Multigrid has a transpose only if it is linear and symmetric.
    pub fn apply_transposed(&self, b: &[T], x: &mut [T]) -> Result<(), Error> {
        self.apply_either(true, b, x)
    }

    fn apply_either(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        let (session, count) = (&self.session, self.count_vectors(b, x)?);
        threads::with_count(session.options.threads, || session.apply(transposed, count, b, x))
    }

    fn count_vectors(&self, b: &[T], x: &[T]) -> Result<usize, Error> {
        let (n, b, x) = (self.order(), b.len(), x.len());
        if b == x && b > 0 && b.is_multiple_of(n) {
            return Ok(b / n);
        }
        Err(Status::BadArgument.because(format_args!(
            "b has {b} elements and x has {x}; both must have the same multiple of the order {n}"
        )))
    }
}

/// Diagnoses, plans and builds, reusing what it can of an `old` solver.
fn set_up<T: Real>(
    prepared: &Prepared<'_, T>,
    (options, hints): (&Options, &KeptHints<T>),
    old: Option<&Solver<T>>,
    start: Instant,
) -> Result<(Session<T>, Lineage), Error> {
    let facts = Facts::of(prepared, options, hints)?;
    let plan = plan::first(&facts, options)?;
    let null_space = prepared.null_space(&hints.null_space, options.null_space)?;

    let (mut lineage, mut not_built) = (Lineage::new(&prepared.free, &plan)?, Failures::default());
    let nullity = null_space.as_ref().map_or(0, |space| space.dimension());
    let inherit =
        |old: &Solver<T>| lineage.inherit((&old.lineage, &old.session), prepared, nullity);
    let inherited = old.map(inherit).transpose()?.flatten();
    let usual = inherited.as_ref().and(old).and_then(|old| old.session.usual_iterations());
    let build = &mut |recipe: &Recipe| {
        precondition::build_prepared(recipe, prepared, options, hints).map(Arc::from)
    };
    let built = match inherited {
        Some(built) => built,
        None => Built::first_possible(plan, (&facts, options), &mut not_built, build)?,
    };
    let system = System::new(prepared, built.preconditioner.operator(), null_space)?;
    let seconds = start.elapsed().as_secs_f64();
    let session = Session::new((facts, *options), system, (built, not_built), seconds);
    session.note_iterations(usual.unwrap_or(0));
    Ok((session, lineage))
}

impl<T: Real> fmt::Debug for Solver<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver").field("method", &self.method()).finish_non_exhaustive()
    }
}
