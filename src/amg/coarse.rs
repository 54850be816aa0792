//! The solvers for the coarsest level.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::formed::Formed;
use super::level::Level;
use super::{CoarseSolver, Smoother, Smoothing};
use crate::direct::{self, Analysed, DEFAULT_LIMIT, DenseLu, Factors, Problem};
use crate::kernels::{Csr, Direction, OutOfMemory, Real, Sweeps, memory};
use crate::sparse::looks_symmetric;

/// A level's matrix, and the rounding noise in each of its rows.
pub(super) struct Source {
    pub a: Csr<f64>,
    pub noise: Vec<f64>,
}

impl Source {
    fn problem(&self) -> Result<Problem<'_, f64>, OutOfMemory> {
        let Self { a, noise } = self;
        Ok(Problem { a: a.view(), symmetric: looks_symmetric(a.view(), |i| noise[i])?, noise })
    }
}

/// The factors of a level, each made when first needed.
#[derive(Default)]
pub(crate) struct Factorizations {
    /// Held while factoring, so that host threads do it once between them.
    analysed: Mutex<Option<Analysed>>,
    sparse: OnceLock<Factors>,
    dense: OnceLock<DenseLu>,
}

impl Factorizations {
    pub fn bytes(&self) -> usize {
        self.sparse.get().map_or(0, Factors::bytes) + self.dense.get().map_or(0, DenseLu::bytes)
    }

    /// The pivots that were zero, if `solver` is ready.
    fn nullity(&self, solver: CoarseSolver) -> Option<usize> {
        match solver {
            CoarseSolver::SparseLu => self.sparse.get().map(Factors::nullity),
            CoarseSolver::DenseLu => self.dense.get().map(|_| 0),
            CoarseSolver::Jacobi { .. } | CoarseSolver::GaussSeidel { .. } => Some(0),
        }
    }

    /// Returns the nullity.
    fn prepare(
        &self,
        solver: CoarseSolver,
        source: &dyn Fn() -> Result<Source, OutOfMemory>,
    ) -> Result<usize, direct::Error> {
        if let Some(nullity) = self.nullity(solver) {
            return Ok(nullity);
        }
        let mut analysed = self.analysed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(nullity) = self.nullity(solver) {
            return Ok(nullity);
        }
        let source = source()?;
        if solver == CoarseSolver::DenseLu {
            let lu = DenseLu::new(&source.a, DEFAULT_LIMIT)?;
            self.dense.get_or_init(|| lu);
            return Ok(0);
        }
        let problem = source.problem()?;
        let analysed = analysed.take().map_or_else(|| problem.analyse(None), Ok)?;
        let factors = problem.factorize(&analysed, DEFAULT_LIMIT)?;
        Ok(self.sparse.get_or_init(|| factors).nullity())
    }
}

impl<T: Real> Level<T> {
    pub(super) fn source(&self) -> Result<Source, OutOfMemory> {
        let a = self.a.to_csr()?.map(T::to_f64)?;
        let noise = memory::collect((0..a.rows()).map(|i| {
            let largest = a.row(i).values.iter().fold(0.0, |most, value| value.abs().max(most));
            (2.0 * T::EPSILON.to_f64() * largest).max(self.noise.get(i).copied().unwrap_or(0.0))
        }))?;
        Ok(Source { a, noise })
    }

    /// Scales and orders the stored matrix for its sparse factorization.
    pub fn analyse(&self) -> Result<(), direct::Error> {
        let analysed = self.source()?.problem()?.analyse(None)?;
        *self.factorizations.analysed.lock().unwrap_or_else(PoisonError::into_inner) =
            Some(analysed);
        Ok(())
    }

    /// Factors the stored matrix, unless that has been done, and returns its rank.
    pub fn factorize(&self, solver: CoarseSolver) -> Result<usize, direct::Error> {
        if self.is_only_smoothed {
            return Ok(self.a.rows());
        }
        Ok(self.a.rows() - self.factorizations.prepare(solver, &|| self.source())?)
    }

    /// The double-precision scratch space that `solve` needs.
    pub fn wide_len(&self, solver: CoarseSolver) -> usize {
        match solver {
            CoarseSolver::SparseLu => {
                self.factorizations.sparse.get().map_or(0, Factors::scratch_len)
            }
            CoarseSolver::DenseLu => self.a.rows(),
            CoarseSolver::Jacobi { .. } | CoarseSolver::GaussSeidel { .. } => 0,
        }
    }

    /// Factors `scale` times the matrix as it was before it was rounded for storage.
    pub fn factorize_unrounded<U: Real>(
        &self,
        solver: CoarseSolver,
        formed: &Formed<'_, U>,
        scale: f64,
    ) -> Result<usize, direct::Error> {
        self.factorizations.prepare(solver, &|| {
            let a = formed.a().map(|value| scale * value.to_f64())?;
            // An interpolation rounded to `T` leaves a null vector an energy of about its ε².
            let rounded = 16.0 * T::EPSILON.to_f64().powi(2) / U::EPSILON.to_f64();
            let scale = scale * rounded.max(1.0);
            let noise = memory::collect((0..a.rows()).map(|i| scale * formed.noise_in(i)))?;
            Ok(Source { a, noise })
        })
    }

    /// x ≈ A⁻¹b. A direct `solver` has been factored.
    pub fn solve(&self, solver: CoarseSolver, b: &[T], x: &mut [T], t: &mut [T], wide: &mut [f64]) {
        match solver {
            CoarseSolver::Jacobi { iterations, damping } => {
                let smoother = Smoother::Jacobi { damping };
                self.relax_from_zero(Smoothing { smoother, sweeps: iterations }, b, x, t);
            }
            CoarseSolver::GaussSeidel { iterations } => {
                for iteration in 0..iterations {
                    for direction in [Direction::Forward, Direction::Backward] {
                        let from_zero = iteration == 0 && direction == Direction::Forward;
                        self.sweep(
                            Sweeps { direction, count: 1, from_zero, residual: false },
                            b,
                            x,
                            t,
                        );
                    }
                }
            }
            CoarseSolver::SparseLu => {
                let factors = self.factorizations.sparse.get();
                factors.expect("factored before the cycle").solve(false, b, x, wide);
            }
            CoarseSolver::DenseLu => {
                self.factorizations
                    .dense
                    .get()
                    .expect("factored before the cycle")
                    .solve(b, x, wide);
            }
        }
    }
}
