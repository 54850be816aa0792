//! The levels of a multigrid method, and the transfers between them.

use std::sync::Arc;

use super::level::Level;
use super::team::Team;
use super::workspace::Pool;
use super::{Cycle, CycleError, Ending, Size, Smoother};
use crate::kernels::{Csr, Operator, OutOfMemory, Real, Transposed, vector};

pub(crate) struct Hierarchy<T> {
    /// From the finest to the coarsest.
    pub(super) levels: Vec<Arc<Level<T>>>,
    /// `transfers[l]` joins levels l and l + 1.
    pub(super) transfers: Vec<Transfer<T>>,
    pub(super) ending: Ending,
    /// The K-cycle minimises the energy norm if so, and otherwise the residual.
    pub(super) symmetric: bool,
    /// Set if an update has replaced only the finest level.
    pub(super) drift: Option<Drift>,
    pub(super) workspaces: Pool<T>,
    /// The processes that share the levels, if there are several.
    pub(super) team: Option<Box<dyn Team>>,
}

#[derive(Clone)]
pub(crate) struct Transfer<T> {
    pub prolongation: Arc<dyn Operator<T>>,
    pub restriction: Arc<dyn Operator<T>>,
}

impl<T: Real> Transfer<T> {
    /// R serves as P too.
    pub fn new(r: Csr<T>) -> Result<Self, OutOfMemory> {
        let r = Arc::new(r);
        Ok(Self { prolongation: Arc::new(Transposed::new(r.clone())?), restriction: r })
    }
}

/// Bounds on the factor by which each entry of the finest level has changed since the coarse
/// levels were formed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Drift {
    pub least: f64,
    pub greatest: f64,
}

impl Drift {
    /// What the kept levels' corrections are multiplied by.
    pub fn gain(self) -> f64 {
        1.0 / (self.least * (self.greatest / self.least).sqrt())
    }
}

impl<T: Real> Hierarchy<T> {
    pub(super) fn new(
        levels: Vec<Arc<Level<T>>>,
        transfers: Vec<Transfer<T>>,
        ending: Ending,
        symmetric: bool,
    ) -> Self {
        let workspaces = Pool::default();
        Self { levels, transfers, ending, symmetric, drift: None, workspaces, team: None }
    }

    /// One process's part of a hierarchy whose operators exchange what they need of the others'.
    #[cfg(feature = "mpi")]
    pub fn shared(
        levels: Vec<Level<T>>,
        transfers: Vec<Transfer<T>>,
        symmetric: bool,
        team: Box<dyn Team>,
    ) -> Self {
        let levels = levels.into_iter().map(Arc::new).collect();
        Self { team: Some(team), ..Self::new(levels, transfers, Ending::Complete, symmetric) }
    }

    /// A, as the finest level stores it.
    pub fn operator(&self) -> Arc<dyn Operator<T>> {
        self.levels[0].a.clone()
    }

    pub fn ending(&self) -> Ending {
        self.ending
    }

    /// From the finest level to the coarsest.
    pub fn sizes(&self) -> impl ExactSizeIterator<Item = Size> + Clone {
        self.levels.iter().map(|level| level.size())
    }

    /// A copy of a level's matrix. Level 0 is A.
    pub fn matrix(&self, level: usize) -> Result<Csr<T>, OutOfMemory> {
        self.levels[level].a.to_csr()
    }

    /// A copy of the interpolation from `level + 1` to `level`.
    pub fn prolongation(&self, level: usize) -> Result<Csr<T>, OutOfMemory> {
        self.transfers[level].prolongation.to_csr()
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        let transfer = |t: &Transfer<T>| t.prolongation.bytes() + t.restriction.bytes();
        let held = self
            .levels
            .iter()
            .map(|level| level.bytes())
            .chain(self.transfers.iter().map(transfer));
        held.sum::<usize>() + self.workspaces.bytes()
    }

    /// The level on which `cycle` uses its coarse solver.
    pub(super) fn bottom(&self, cycle: &Cycle) -> usize {
        cycle.levels.min(self.transfers.len())
    }

    /// Orders the coarsest matrix of `cycle` for its sparse factorization.
    pub fn analyse(&self, cycle: &Cycle) -> Result<(), CycleError> {
        Ok(self.levels[self.bottom(cycle)].analyse()?)
    }

    /// Factors the coarsest matrix of `cycle`, if its solver is a direct one, and returns its rank.
    pub fn factorize(&self, cycle: &Cycle) -> Result<usize, CycleError> {
        Ok(self.levels[self.bottom(cycle)].factorize(cycle.coarse_solver)?)
    }
}

/// What differs when a team shares the levels.
impl<T: Real> Hierarchy<T> {
    pub(super) fn all_rows(&self, level: usize) -> usize {
        self.team.as_ref().map_or_else(|| self.levels[level].a.rows(), |team| team.rows(level))
    }

    /// Inner products, in one reduction.
    pub(super) fn dots<const N: usize>(&self, level: usize, pairs: [(&[T], &[T]); N]) -> [f64; N] {
        let mut sums = pairs.map(|(x, y)| vector::dot(x, y));
        self.team.iter().for_each(|team| team.sum(level, &mut sums));
        sums
    }

    pub(super) fn max_abs<U: Real>(&self, x: &[U]) -> f64 {
        let largest = vector::max_abs(x);
        self.team.as_ref().map_or(largest, |team| team.max(largest))
    }

    /// Whether each process has to sweep its own rows, with the others' unknowns held still.
    pub(super) fn sweeps_apart(&self, smoother: Smoother) -> bool {
        smoother == Smoother::GaussSeidel && self.team.is_some()
    }
}
