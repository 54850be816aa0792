//! The prolongation of one level, and which ranks get the next.

use std::sync::Arc;

use super::galerkin::galerkin;
use super::{Grid, modes};
use crate::amg::parts::{Modes, Tentative, Transfer};
use crate::amg::{Aggregation, Setup};
use crate::kernels::{Csr, Real, memory};
use crate::mpi::assemble::Layout;
use crate::mpi::collective::Outcome;
use crate::mpi::comm::Comm;
use crate::mpi::halo::Halo;
use crate::mpi::partition::{Columns, Partition};
use crate::mpi::share::Share;

/// A coarse level is gathered until its ranks have about this many rows each. With fewer, a rank
/// mostly waits, and its aggregates are cut short by its borders.
const LEAST_ROWS: usize = 500;

pub(super) struct Coarsener<'a> {
    pub comm: &'a Arc<Comm>,
    pub setup: &'a Setup,
    pub settings: Aggregation,
    /// The mean number of rows that a rank has of the finest level.
    pub share: usize,
    /// Those of the level in hand.
    pub modes: Option<Modes>,
}

type Next<T, S> = (Transfer<S>, Grid<T>);

impl Coarsener<'_> {
    /// The next level, unless this one is the coarsest.
    pub fn coarsen<T: Real, S: Real>(&mut self, fine: &Grid<T>) -> Outcome<Option<Next<T, S>>> {
        let (rows, small) = (fine.partition.total(), self.setup.max_points);
        let (holders, mut most) = (fine.partition.holders().count(), usize::MAX);
        if rows > small && !self.comm.any(fine.formed.first_unusable_row().is_some())? {
            match self.aggregate(fine)? {
                Ok(next) => return Ok(Some(next)),
                Err(0) => {}
                // The strong connections may all cross borders, of which fewer ranks have fewer.
                Err(_) => most = rows.div_ceil(self.share).max(holders / 4),
            }
        }
        // On one rank a small level can be factored, and may coarsen after all.
        if rows <= small.max(2 * LEAST_ROWS) {
            most = 1;
        }
        let id = |i: usize| fine.columns.id(i);
        (most < holders)
            .then(|| self.relocate(fine, &id, fine.partition.gathered(most)?))
            .transpose()
    }

    /// Cyclic blocks keep neighbouring rows on different ranks, where they could not share an
    /// aggregate. So the next level is the same matrix in ranges of the caller's numbering.
    pub fn undeal<T: Real, S: Real>(
        &mut self,
        fine: &Grid<T>,
        layout: &Layout,
    ) -> Outcome<Next<T, S>> {
        self.relocate(fine, &|i| layout.number(i), fine.partition.try_clone()?)
    }

    /// The level in which each row `i` has the id `id(i)`, which ascends.
    fn relocate<T: Real, S: Real>(
        &mut self,
        fine: &Grid<T>,
        id: &dyn Fn(usize) -> u64,
        partition: Partition,
    ) -> Outcome<Next<T, S>> {
        let rows = fine.formed.a().rows();
        let columns = Columns::new(partition.ids(self.comm.rank), (0..rows).map(id))?;
        let indices = memory::collect((0..rows).map(|i| columns.column(id(i)) as u32))?;
        let (offsets, ones) = (memory::collect(0..=rows)?, memory::filled(rows, S::ONE)?);
        let p = Share { matrix: Csr::new(columns.len(), offsets, indices, ones), columns };
        self.modes = modes::moved(self.comm, self.modes.as_ref(), id, &partition)?;
        galerkin(self.comm, fine, &self.halo(fine)?, p, partition)
    }

    fn halo<T: Real>(&self, grid: &Grid<T>) -> Outcome<Halo> {
        Halo::new(self.comm, &grid.partition, memory::copied(&grid.columns.ghosts)?)
    }

    /// Each rank aggregates its own rows, and smoothing then reaches across the borders. If there
    /// are no aggregates or too many, returns their number.
    fn aggregate<T: Real, S: Real>(
        &mut self,
        fine: &Grid<T>,
    ) -> Outcome<Result<Next<T, S>, usize>> {
        let comm = self.comm;
        let (mut tentative, modes) =
            Tentative::new(fine.formed.a(), self.settings.strength, self.modes.as_ref())?;
        let formed_on = Partition::new(comm, tentative.cols())?;
        let rows = formed_on.total();
        if rows == 0 || rows as f64 > self.setup.reduction * fine.partition.total() as f64 {
            return Ok(Err(rows));
        }
        let (own, halo) = (formed_on.ids(comm.rank), self.halo(fine)?);
        let columns = Columns::new(own.clone(), [])?;
        let p = if self.settings.smoothed {
            let own_rows = Share { matrix: tentative.matrix()?, columns };
            let ghost_rows = own_rows.ghost_rows(comm, &halo, fine.columns.own.start)?;
            let Share { matrix, columns } = own_rows
                .renumbered(own.clone(), &ghost_rows)?
                .extended(&halo.ghosts, &ghost_rows)?;
            tentative.extend(matrix)?;
            let [radius] = comm.maxima([tentative.radius()?])?;
            Share { matrix: tentative.smoothed(radius)?, columns }
        } else {
            Share { matrix: tentative.matrix()?, columns }
        };
        let most = if rows <= self.setup.max_points { 1 } else { rows / LEAST_ROWS };
        let partition = formed_on.gathered(most)?;
        self.modes = modes::moved(comm, modes.as_ref(), &|i| own.start + i as u64, &partition)?;
        galerkin(comm, fine, &halo, p, partition).map(Ok)
    }
}
