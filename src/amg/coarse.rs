//! The solvers for the coarsest level.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::formed::Formed;
use super::level::Level;
use super::{CoarseSolver, Smoother, Smoothing};
use crate::direct::{self, DEFAULT_LIMIT, DenseLu, SparseLu};
use crate::kernels::{Csr, Direction, Real, Sweeps, memory};

/// `SparseLu::factorize` takes a pivot for zero below its scale times this times four.
const NOISE_IS_THE_SCALE: f64 = 0.25;

/// The LU factors of a level, each made when first needed.
#[derive(Default)]
pub(crate) struct Factorizations {
    /// Held while factoring, so that host threads do it once between them.
    analysed: Mutex<Option<SparseLu>>,
    sparse: OnceLock<SparseLu>,
    dense: OnceLock<DenseLu>,
}

impl Factorizations {
    pub fn bytes(&self) -> usize {
        self.sparse.get().map_or(0, SparseLu::bytes) + self.dense.get().map_or(0, DenseLu::bytes)
    }

    fn rank(&self, solver: CoarseSolver) -> Option<usize> {
        match solver {
            CoarseSolver::SparseLu => self.sparse.get().map(SparseLu::rank),
            CoarseSolver::DenseLu => self.dense.get().map(DenseLu::rank),
            CoarseSolver::Jacobi { .. } | CoarseSolver::GaussSeidel { .. } => Some(0),
        }
    }

    /// Returns the rank. `source` gives the matrix and the rounding noise in each of its rows.
    fn prepare(
        &self,
        solver: CoarseSolver,
        source: &dyn Fn() -> Result<(Csr<f64>, Vec<f64>), direct::Error>,
    ) -> Result<usize, direct::Error> {
        if let Some(rank) = self.rank(solver) {
            return Ok(rank);
        }
        let mut analysed = self.analysed.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(rank) = self.rank(solver) {
            return Ok(rank);
        }
        let (a, noise) = source()?;
        if solver == CoarseSolver::DenseLu {
            let lu = DenseLu::new(&a, DEFAULT_LIMIT)?;
            return Ok(self.dense.get_or_init(|| lu).rank());
        }
        let mut lu = analysed.take().map_or_else(|| SparseLu::analyse(&a), Ok)?;
        lu.factorize(&a, &noise, NOISE_IS_THE_SCALE, DEFAULT_LIMIT)?;
        Ok(self.sparse.get_or_init(|| lu).rank())
    }
}

impl<T: Real> Level<T> {
    /// Returns an estimate of the sparse factors' bytes.
    pub fn analyse(&self) -> Result<usize, direct::Error> {
        let lu = SparseLu::analyse(&self.a.to_csr()?.map(T::to_f64)?)?;
        let bytes = lu.estimated_bytes();
        *self.factorizations.analysed.lock().unwrap_or_else(PoisonError::into_inner) = Some(lu);
        Ok(bytes)
    }

    /// Factors the stored matrix, unless that has been done, and returns its rank.
    pub fn factorize(&self, solver: CoarseSolver) -> Result<usize, direct::Error> {
        self.factorizations.prepare(solver, &|| {
            let a = self.a.to_csr()?.map(T::to_f64)?;
            let mut noise = direct::row_scales(&a)?;
            noise.iter_mut().for_each(|scale| *scale *= 2.0 * T::EPSILON.to_f64());
            noise.iter_mut().zip(&self.noise).for_each(|(own, &carried)| *own = own.max(carried));
            Ok((a, noise))
        })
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
            Ok((a, noise))
        })
    }

    /// x ≈ A⁻¹b. A direct `solver` has been factored, and `wide` has two elements a row.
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
            CoarseSolver::SparseLu | CoarseSolver::DenseLu => {
                let (solution, scratch) = wide.split_at_mut(b.len());
                solution.iter_mut().zip(b).for_each(|(to, b)| *to = b.to_f64());
                let Factorizations { sparse, dense, .. } = &self.factorizations;
                if solver == CoarseSolver::SparseLu {
                    sparse.get().expect("factored before the cycle").solve(solution, scratch);
                } else {
                    dense.get().expect("factored before the cycle").solve(solution);
                }
                x.iter_mut().zip(solution).for_each(|(x, solution)| *x = T::from_f64(*solution));
            }
        }
    }
}
