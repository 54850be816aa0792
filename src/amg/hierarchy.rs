//! The levels of a multigrid method, and the transfers between them.

use std::sync::Arc;

use super::level::Level;
use super::storage::Storage;
use super::team::Team;
use super::update::Drift;
use super::workspace::Pool;
use super::{Cycle, Setup, setup};
use crate::kernels::{Csr, Operator, OutOfMemory, Real, Square, Transposed};
use crate::sparse::is_exactly_symmetric;
use crate::{direct, ilu};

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
    pub fn new(r: Csr<T>) -> Self {
        let r = Arc::new(r);
        Self { prolongation: Arc::new(Transposed::new(r.clone())), restriction: r }
    }
}

/// Why there are no more levels. Levels and rows count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    /// A limit in the settings was reached, or nothing is left to coarsen.
    Complete,
    OutOfMemory,
    /// This row of the coarsest level has a diagonal entry that is not positive, or positive
    /// entries beside it and no negative one.
    Uncoarsenable {
        row: usize,
    },
    /// A further level would have had this many rows, which is too small a reduction.
    Stagnated {
        rows: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum SetupError {
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    /// `row` counts from zero.
    #[error("a row has positive entries off the diagonal and no negative one")]
    Uncoarsenable { row: usize },
    /// The coarsest level of a `Multigrid` could not be factored.
    #[error(transparent)]
    Direct(#[from] direct::Error),
    /// Nor could a level for its ILU smoother.
    #[error(transparent)]
    Smoother(#[from] ilu::Error),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum CycleError {
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    #[error(transparent)]
    Direct(#[from] direct::Error),
}

impl From<CycleError> for SetupError {
    fn from(error: CycleError) -> Self {
        match error {
            CycleError::OutOfMemory(error) => error.into(),
            CycleError::Direct(error) => error.into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size {
    pub rows: usize,
    pub entries: usize,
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

    /// A hierarchy for any cycle with damped Jacobi or Gauss-Seidel. A's diagonal is positive.
    pub fn build(a: &Square<'_, T>, setup: &Setup) -> Result<Self, SetupError> {
        let storage = Storage { halved: is_exactly_symmetric(a), ..Storage::AS_GIVEN };
        Ok(setup::build(a, setup, &[], &storage)?.0)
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

    /// Orders the coarsest matrix of `cycle` for its sparse LU, and returns an estimate of the
    /// factors' bytes.
    pub fn analyse(&self, cycle: &Cycle) -> Result<usize, CycleError> {
        Ok(self.levels[self.bottom(cycle)].analyse()?)
    }

    /// Factors the coarsest matrix of `cycle`, if its solver is a direct one, and returns its rank.
    pub fn factorize(&self, cycle: &Cycle) -> Result<usize, CycleError> {
        Ok(self.levels[self.bottom(cycle)].factorize(cycle.coarse_solver)?)
    }
}
