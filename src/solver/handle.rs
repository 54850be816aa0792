//! The solver that callers hold.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::climb::Watcher;
use super::hints::{KeptHints, check_vectors};
use super::ladder::{self, Kind};
use super::null_space::NullSpace;
use super::options::Family;
use super::pool::Pool;
use super::problem::{Prepared, Problem};
use super::stage::Stage;
use super::{
    Attempt, Error, Hints, IncompleteFactors, Matrix, Method, Options, Progress, Report, Status,
    column,
};
use crate::kernels::{Real, memory, threads, vector};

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
    pub(super) options: Options,
    pub(super) hints: KeptHints<T>,
    pub(super) problem: Problem<T>,
    pub(super) setup_seconds: f64,
    /// The methods that set-up tried and could not build.
    pub(super) not_built: Vec<Attempt>,
    /// The method that the matrix called for, and whether that matrix was symmetric.
    diagnosis: (Kind, bool),
    stages: Stages<T>,
    scratch: Pool<column::Scratch<T>>,
}

/// ILU with the caller's own settings is never replaced, so its factors can be lent out.
enum Stages<T> {
    Permanent(Stage<T>),
    Replaceable(Mutex<Stage<T>>),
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
            let a = Arc::new(matrix.assemble()?.matrix);
            let (hints, mut options) = (hints.keep(matrix.order())?, *options);
            if hints.are_for_ilu() {
                options.preconditioner.get_or_insert(Family::Ilu);
            }
            let prepared = Prepared::new(a, matrix.base(), true)?;
            let kind = ladder::first(&prepared, &options)?;
            let null_space = prepared.null_space(&hints.null_space, options.null_space)?;
            let mut not_built = Vec::new();
            let stage = Stage::build(kind, &prepared, (&options, &hints), &mut not_built)?;
            Ok(Self {
                options,
                hints,
                diagnosis: (kind, prepared.properties.symmetric),
                problem: Problem::new(&prepared, stage.preconditioner.operator(), null_space)?,
                not_built,
                stages: match kind {
                    Kind::Incomplete => Stages::Permanent(stage),
                    _ => Stages::Replaceable(Mutex::new(stage)),
                },
                scratch: Pool::default(),
                setup_seconds: start.elapsed().as_secs_f64(),
            })
        })
    }

    /// Takes new values, in a matrix of the same order and normally the same pattern.
    ///
    /// Multigrid keeps its coarsening, which is nearly as good as a new one while the values stay
    /// alike. After a small change it keeps its coarse matrices too, and is then several times as
    /// fast as a set-up. Factorizations are done again.
    ///
    /// After an error the old matrix holds.
    pub fn update(&mut self, matrix: &Matrix<'_, T>) -> Result<(), Error> {
        let (order, start) = (self.order(), Instant::now());
        if matrix.order() != order {
            let cause = format!("an update must have order {order}, not {}", matrix.order());
            return Err(Status::BadMatrix.because(cause));
        }
        threads::with_count(self.options.threads, || {
            let Self { options, hints, .. } = &*self;
            let a = Arc::new(matrix.assemble()?.matrix);
            let prepared = Prepared::new(a, matrix.base(), true)?;
            let diagnosis = (ladder::first(&prepared, options)?, prepared.properties.symmetric);
            let null_space = prepared.null_space(&hints.null_space, options.null_space)?;

            let is_alike = diagnosis == self.diagnosis;
            // Coarse levels that were singular cannot correct what was their null space.
            let nullity = |space: &Option<NullSpace<T>>| space.as_ref().map(NullSpace::dimension);
            let may_keep = nullity(&null_space) == nullity(&self.problem.null_space);
            let stage = match &mut self.stages {
                Stages::Permanent(stage) => stage,
                Stages::Replaceable(stage) => {
                    stage.get_mut().unwrap_or_else(PoisonError::into_inner)
                }
            };
            let updated =
                if is_alike { stage.preconditioner.updated(&prepared, may_keep)? } else { None };
            let mut not_built = Vec::new();
            let next = match updated {
                Some(updated) => Stage { rung: stage.rung, preconditioner: Arc::new(updated) },
                None => {
                    let kind = if is_alike { stage.rung.kind } else { diagnosis.0 };
                    Stage::build(kind, &prepared, (&self.options, &self.hints), &mut not_built)?
                }
            };
            let problem = Problem::new(&prepared, next.preconditioner.operator(), null_space)?;
            (*stage, self.not_built) = (next, not_built);
            (self.problem, self.diagnosis) = (problem, diagnosis);
            self.setup_seconds = start.elapsed().as_secs_f64();
            Ok(())
        })
    }

    /// Takes `tol`, `abs_tol`, `max_iterations`, `restart`, `initial_guess` and `threads` from
    /// `options`, for the solves that follow. The other options need a new solver.
    pub fn set_options(&mut self, options: &Options) {
        self.options.take_solve_settings(options);
    }

    /// The order of the matrix.
    pub fn order(&self) -> usize {
        self.problem.order
    }

    /// The methods that the next solve will begin with.
    pub fn method(&self) -> Method {
        self.stage().describe(&self.problem, self.setup_seconds)
    }

    /// The factors, if the options asked for ILU.
    pub fn incomplete_factors(&self) -> Option<IncompleteFactors<'_, T>> {
        let Stages::Permanent(stage) = &self.stages else { return None };
        stage.preconditioner.incomplete_factors(self.problem.negated)
    }

    /// Solves Ax = b. `b` may hold several right-hand sides one after another, and `x` is as long.
    ///
    /// `Ok` is success or a warning; see [`Report::converged`]. If the input is bad, `x` is left
    /// alone. If the solve does not converge, `x` is the best found and the error has a report.
    pub fn solve(&self, b: &[T], x: &mut [T]) -> Result<Report, Error> {
        self.solve_with_progress(b, x, |_| ControlFlow::Continue(()))
    }

    /// As [`solve`](Self::solve), and calls `progress` on this thread before the first iteration
    /// and after each. `Break` cancels the solve, and leaves later right-hand sides unsolved.
    pub fn solve_with_progress(
        &self,
        b: &[T],
        x: &mut [T],
        mut progress: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Report, Error> {
        threads::with_count(self.options.threads, || self.solve_columns(b, x, &mut progress))
    }

    fn solve_columns(
        &self,
        b: &[T],
        x: &mut [T],
        watcher: &mut Watcher<'_>,
    ) -> Result<Report, Error> {
        let (n, start) = (self.order(), Instant::now());
        self.check_lengths(b, x)?;
        let norms = memory::collect(b.chunks_exact(n).map(vector::norm))?;
        if norms.iter().any(|norm| !norm.is_finite()) {
            check_vectors("b", b, n)?;
            return Err(Status::NotFinite.because("the norm of b overflows"));
        }
        if self.options.initial_guess {
            check_vectors("the initial guess", x, n)?;
        }
        let worst = Report::of_worst(norms.len(), |k| {
            let (b, x) = (&b[k * n..][..n], &mut x[k * n..][..n]);
            self.scratch.with(|scratch| self.solve_column((k, b, norms[k]), x, scratch, watcher))
        })?;
        Report { seconds: start.elapsed().as_secs_f64(), ..worst }.into_result()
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
        let (n, stage) = (self.order(), self.stage());
        self.check_lengths(b, x)?;
        threads::with_count(self.options.threads, || {
            check_vectors("b", b, n)?;
            for (b, x) in b.chunks_exact(n).zip(x.chunks_exact_mut(n)) {
                stage.preconditioner.apply_either(transposed, b, x)?;
                self.correct_sign(x);
            }
            check_vectors("the preconditioner's result", x, n)
        })
    }

    fn check_lengths(&self, b: &[T], x: &[T]) -> Result<(), Error> {
        let (n, b, x) = (self.order(), b.len(), x.len());
        if b == x && b > 0 && b.is_multiple_of(n) {
            return Ok(());
        }
        Err(Status::BadArgument.because(format_args!(
            "b has {b} elements and x has {x}; both must have the same multiple of the order {n}"
        )))
    }

    pub(super) fn stage(&self) -> Stage<T> {
        match &self.stages {
            Stages::Permanent(stage) => stage.clone(),
            Stages::Replaceable(stage) => {
                stage.lock().unwrap_or_else(PoisonError::into_inner).clone()
            }
        }
    }

    /// Makes later solves begin with `stronger`.
    pub(super) fn adopt(&self, stronger: &Stage<T>) {
        if let Stages::Replaceable(stage) = &self.stages {
            *stage.lock().unwrap_or_else(PoisonError::into_inner) = stronger.clone();
        }
    }
}

impl<T: Real> fmt::Debug for Solver<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver").field("method", &self.method()).finish_non_exhaustive()
    }
}
