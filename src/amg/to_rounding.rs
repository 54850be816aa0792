//! MI20's hierarchy, whose coarsest level is solved to rounding by whatever is cheapest.
//!
//! When the documented coarsening ends early, that level can hold half of the unknowns. Aggregation
//! goes on where it stopped, and a Krylov method then costs far less than a factorization.

use std::cell::Cell;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::level::Level;
use super::{
    CoarseSolver, Cycle, CycleError, Extras, Hierarchy, Multigrid, SetupError, recommend,
    recommend_for_advection,
};
use crate::direct;
use crate::kernels::pool::{Pool, sized};
use crate::kernels::{OutOfMemory, Real, Square, fused, memory, vector};
use crate::krylov::{self, Method, Outcome, Settings, Stop, Workspace};
use crate::sparse::looks_symmetric;

/// A level with no more rows is factored, and its solves are not checked.
const SMALL: usize = 100;

/// A factorization is a trifle up to this many operations for each entry of the hierarchy. The set-up
/// and the cycles of one solve take about as long.
const TRIFLING_OPERATIONS: f64 = 1500.0;

/// An iteration takes as long as this many operations of a factorization, for each entry.
const ITERATION_OPERATIONS: f64 = 100.0;

/// The coarsest solves that a factorization is weighed against. A solve of the whole system needs
/// about twice as many, but factors also take several times the memory.
const SOLVES: f64 = 4.0;

const MOST_ITERATIONS: usize = 400;

/// The residual, relative to b, that a backward stable solve leaves on a typical coarse level.
fn rounding<T: Real>() -> f64 {
    (1024.0 * f64::EPSILON).max(8.0 * T::EPSILON.to_f64())
}

pub(crate) struct ToRounding<T> {
    pub hierarchy: Hierarchy<T>,
    /// For each level that has been a cycle's coarsest.
    solvers: Vec<OnceLock<Solver<T>>>,
    /// Held while choosing, so that host threads do it once between them.
    choosing: Mutex<()>,
    scratch: Pool<Scratch<T>>,
}

enum Solver<T> {
    Factors,
    /// The factors have lost digits, which a few steps of refinement win back.
    RefinedFactors,
    Multigrid(Box<Multigrid<T>>, Method),
}

#[derive(Default)]
struct Scratch<T> {
    krylov: Workspace<T>,
    wide: Vec<f64>,
}

impl<T: Real> ToRounding<T> {
    pub fn new(hierarchy: Hierarchy<T>) -> Result<Self, OutOfMemory> {
        let solvers = memory::collect(hierarchy.levels.iter().map(|_| OnceLock::new()))?;
        Ok(Self { hierarchy, solvers, choosing: Mutex::default(), scratch: Pool::default() })
    }

    /// Prepares the coarse solver of `cycle`, and returns the rank of its matrix. A level that is
    /// not factored counts as regular.
    pub fn factorize(&self, cycle: &Cycle) -> Result<usize, CycleError> {
        match self.solver(cycle)? {
            Solver::Multigrid(..) => Ok(self.coarsest(cycle).a.rows()),
            _ => self.hierarchy.factorize(cycle),
        }
    }

    /// x ≈ A⁻¹b. It allocates only the first time, and several threads may call it at once.
    pub fn apply(&self, cycle: &Cycle, b: &[T], x: &mut [T]) -> Result<(), CycleError> {
        let (solver, level) = (self.solver(cycle)?, self.coarsest(cycle));
        if matches!(solver, Solver::Factors) {
            return self.hierarchy.apply(cycle, b, x);
        }
        let failure = Cell::new(None);
        let solve_coarsest = |b: &[T], x: &mut [T]| {
            let outcome = self.scratch.with(|scratch| solver.solve(level, b, x, scratch));
            failure.set(failure.get().or(outcome.err()));
        };
        self.hierarchy.apply_over(cycle, &solve_coarsest, b, x)?;
        failure.get().map_or(Ok(()), Err)
    }

    fn coarsest(&self, cycle: &Cycle) -> &Level<T> {
        &self.hierarchy.levels[self.hierarchy.bottom(cycle)]
    }

    fn solver(&self, cycle: &Cycle) -> Result<&Solver<T>, CycleError> {
        let (level, chosen) = (self.coarsest(cycle), &self.solvers[self.hierarchy.bottom(cycle)]);
        if cycle.coarse_solver != CoarseSolver::SparseLu || level.a.rows() <= SMALL {
            return Ok(&Solver::Factors);
        }
        if let Some(solver) = chosen.get() {
            return Ok(solver);
        }
        let _turn = self.choosing.lock().unwrap_or_else(PoisonError::into_inner);
        if chosen.get().is_none() {
            let entries = self.hierarchy.sizes().map(|size| size.entries).sum();
            let solver = self.scratch.with(|scratch| Solver::choose(level, entries, scratch));
            let _ = chosen.set(solver.map_err(|error| match error {
                CycleError::OutOfMemory(error) => direct::Error::from(error).into(),
                other => other,
            })?);
        }
        Ok(chosen.get().expect("it has just been chosen"))
    }
}

impl<T: Real> Solver<T> {
    /// Each candidate is tried on one consistent system. The hierarchy has so many `entries`.
    fn choose(
        level: &Level<T>,
        entries: usize,
        scratch: &mut Scratch<T>,
    ) -> Result<Self, CycleError> {
        let n = level.a.rows();
        let (mut b, mut x) = (memory::filled(n, T::ONE)?, memory::zeroed(n)?);
        fused::scramble(&mut x, &b, 0);
        level.a.multiply(&x, &mut b);

        let source = level.source()?;
        let symmetric = looks_symmetric(source.a.view(), |i| source.noise[i])?;
        let triangles = if symmetric { 1.0 } else { 2.0 };
        let operations = triangles * direct::estimate_operations(source.a.pattern())?;
        drop(source);
        if operations > TRIFLING_OPERATIONS * entries as f64
            && let Some(solver) = Self::multigrid(level, symmetric)?
        {
            // A third of the digits tell the pace.
            let affordable =
                operations / (SOLVES * ITERATION_OPERATIONS * level.a.entry_count() as f64);
            let goal = (rounding::<T>().cbrt(), MOST_ITERATIONS.min(affordable as usize) / 3);
            if solver.iterate(level, goal, (&b, &mut x), scratch)?.stop == Stop::Converged {
                return Ok(solver);
            }
        }
        let once =
            Self::RefinedFactors.iterate(level, (rounding::<T>(), 1), (&b, &mut x), scratch)?;
        Ok(if once.stop == Stop::Converged { Self::Factors } else { Self::RefinedFactors })
    }

    fn multigrid(level: &Level<T>, symmetric: bool) -> Result<Option<Self>, OutOfMemory> {
        let a = Square::new(level.a.to_csr()?)?;
        if a.diagonal().iter().any(|&entry| entry <= T::ZERO) {
            return Ok(None);
        }
        let ((setup, cycle), method) = match symmetric {
            true => (recommend(1), Method::FlexibleCg),
            false => (recommend_for_advection(), Method::FlexibleGmres { restart: 30 }),
        };
        let extras = Extras { single_precision: true, symmetric, ..Extras::default() };
        match Multigrid::build(&a, &setup, &cycle, extras) {
            Err(SetupError::OutOfMemory(error)) => Err(error),
            built => Ok(built.ok().map(|multigrid| Self::Multigrid(Box::new(multigrid), method))),
        }
    }

    fn solve(
        &self,
        level: &Level<T>,
        b: &[T],
        x: &mut [T],
        scratch: &mut Scratch<T>,
    ) -> Result<(), CycleError> {
        const REFINEMENTS: usize = 3;
        if matches!(self, Self::Multigrid(..)) {
            let outcome =
                self.iterate(level, (rounding::<T>(), MOST_ITERATIONS), (b, x), scratch)?;
            match outcome.stop {
                Stop::Converged | Stop::Rounding => return Ok(()),
                // So that the caller hears of it, as from any other solver.
                Stop::NotFinite if vector::first_non_finite(b).is_some() => {
                    vector::copy(x, b);
                    return Ok(());
                }
                // Where no factors would fit, the best iterate is still a good preconditioner.
                _ if matches!(
                    level.factorize(CoarseSolver::SparseLu),
                    Err(direct::Error::Limit { .. })
                ) =>
                {
                    return Ok(());
                }
                _ => {}
            }
        }
        Self::RefinedFactors
            .iterate(level, (rounding::<T>(), REFINEMENTS), (b, x), scratch)
            .map(drop)
    }

    fn iterate(
        &self,
        level: &Level<T>,
        (tolerance, iterations): (f64, usize),
        (b, x): (&[T], &mut [T]),
        Scratch { krylov, wide }: &mut Scratch<T>,
    ) -> Result<Outcome, CycleError> {
        let method =
            if let Self::Multigrid(_, method) = self { *method } else { Method::Stationary };
        let precondition = &mut |z: &[T], y: &mut [T]| {
            if let Self::Multigrid(multigrid, _) = self {
                return multigrid.apply(z, y);
            }
            level.factorize(CoarseSolver::SparseLu)?;
            let wide = sized(wide, level.wide_len(CoarseSolver::SparseLu))?;
            level.solve(CoarseSolver::SparseLu, z, y, &mut [], wide);
            Ok(())
        };
        let multiply = &|z: &[T], y: &mut [T]| level.a.multiply(z, y);
        let settings =
            Settings { patience: Some(30), ..Settings::new(method, tolerance, iterations) };
        krylov::solve(&mut krylov::Operators { multiply, precondition }, &settings, b, x, krylov)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::amg::Setup;
    use crate::gallery;

    #[test]
    fn a_large_coarsest_level_is_iterated_on_to_rounding() {
        for (name, is_iterated) in
            [("poisson2d:60", false), ("poisson3d:44", true), ("upwind3d:40", true)]
        {
            let a = Square::new(gallery::csr(name)).unwrap();
            let setup = Setup { max_levels: 1, ..Setup::MI20 };
            let amg = ToRounding::new(Hierarchy::build(&a, &setup).unwrap()).unwrap();
            let cycle = Cycle { levels: 0, ..Cycle::MI20 };
            let solver = amg.solver(&cycle).unwrap();
            assert_eq!(matches!(solver, Solver::Multigrid(..)), is_iterated, "{name}");

            let exact: Vec<f64> = (0..a.rows()).map(|i| (i as f64).sin()).collect();
            let (mut b, mut x) = (exact.clone(), exact.clone());
            a.multiply(&exact, &mut b);
            amg.apply(&cycle, &b, &mut x).unwrap();
            assert!(x.iter().zip(&exact).all(|(x, exact)| (x - exact).abs() < 1e-9), "{name}");
        }
    }
}
