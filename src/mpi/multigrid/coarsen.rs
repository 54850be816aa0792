//! The prolongation of one level, and which ranks get the next.

use std::sync::Arc;

use super::galerkin::galerkin;
use super::{Grid, Next, Step, modes};
use crate::Status;
use crate::amg::parts::{Halt, Modes, Tentative, classical_prolongation};
use crate::amg::{Aggregation, Classical, Coarsening, Setup};
use crate::kernels::{Csr, Real, Square, memory};
use crate::mpi::collective::Outcome;
use crate::mpi::comm::Comm;
use crate::mpi::halo::Halo;
use crate::mpi::partition::{Columns, Partition};
use crate::mpi::share::{SMALL, Share};

/// A coarse level is gathered until its ranks have about this many rows each. With fewer, a rank
/// mostly waits, and its aggregates are cut short by its borders.
const LEAST_ROWS: usize = 500;

/// The share of stranded rows that a level may have and still be coarsened where it is. Meshes
/// and porous media on a few hundred rows a rank have up to 0.12, at no cost in iterations. A circuit
/// with 0.2 took 40 times as many.
const MOST_STRANDED: f64 = 0.15;

pub(super) struct Coarsener<'a> {
    pub comm: &'a Arc<Comm>,
    pub setup: &'a Setup,
    /// The mean number of rows that a rank has of the finest level.
    pub share: usize,
    /// Those of the level in hand.
    pub modes: Option<Modes>,
}

impl Coarsener<'_> {
    /// The next level, unless this one is the coarsest.
    pub fn coarsen<T: Real, S: Real>(&mut self, fine: &Grid<'_, T>) -> Outcome<Option<Next<T, S>>> {
        let (rows, small) = (fine.partition.total(), self.setup.max_points);
        let (holders, mut most) = (fine.partition.holders().count(), usize::MAX);
        let a = fine.formed.a();
        let is_unusable = rows > small && fine.formed.first_unusable_row().is_some();
        let [unusable, stranded, entries] =
            self.comm.totals([is_unusable.into(), stranded_rows(a), a.entry_count()])?;
        // Fewer ranks have fewer borders.
        let fewer = if entries <= SMALL { 1 } else { rows.div_ceil(self.share).max(holders / 4) };
        if stranded as f64 > MOST_STRANDED * rows as f64 && fewer < holders {
            most = fewer;
        } else if rows > small && unusable == 0 {
            let next = match &self.setup.coarsening {
                Coarsening::Aggregation(settings) => self.aggregate(fine, settings)?,
                Coarsening::Classical(settings) => self.split(fine, settings)?,
            };
            match next {
                Ok(next) => return Ok(Some(next)),
                Err(0) => {}
                Err(_) => most = fewer,
            }
        }
        // On one rank a small level can be factored, and may coarsen after all.
        if rows <= small.max(2 * LEAST_ROWS) {
            most = 1;
        }
        (most < holders).then(|| self.gather(fine, fine.partition.gathered(most)?)).transpose()
    }

    /// The next level under the prolongation of an earlier matrix.
    pub fn repeat<T: Real, S: Real>(&self, fine: &Grid<'_, T>, step: &Step) -> Outcome<Next<T, S>> {
        if fine.formed.first_unusable_row().is_some() {
            return Err(Status::Unsuitable.because("the old coarsening does not suit the matrix"));
        }
        let (Share { matrix, columns }, partition) = step()?;
        let p = Share { matrix: matrix.map(S::from_f64)?, columns };
        drop(matrix);
        galerkin(self.comm, fine, &self.halo(fine)?, p, partition)
    }

    /// The same level on other ranks.
    fn gather<T: Real, S: Real>(
        &mut self,
        fine: &Grid<'_, T>,
        partition: Partition,
    ) -> Outcome<Next<T, S>> {
        let (rows, id) = (fine.formed.a().rows(), &|i| fine.columns.id(i));
        let columns = Columns::new(partition.ids(self.comm.rank), (0..rows).map(id))?;
        let indices = memory::collect((0..rows).map(|i| columns.column(id(i)) as u32))?;
        let (offsets, ones) = (memory::collect(0..=rows)?, memory::filled(rows, S::ONE)?);
        let p = Share { matrix: Csr::new(columns.len(), offsets, indices, ones), columns };
        self.modes = modes::moved(self.comm, self.modes.as_ref(), id, &partition)?;
        galerkin(self.comm, fine, &self.halo(fine)?, p, partition)
    }

    fn halo<T: Real>(&self, grid: &Grid<'_, T>) -> Outcome<Halo> {
        Halo::new(self.comm, &grid.partition, memory::copied(&grid.columns.ghosts)?)
    }

    /// Who is to own the coarse unknowns, or their number if there are none or too many.
    fn owners<T: Real>(
        &self,
        fine: &Grid<'_, T>,
        formed_on: &Partition,
    ) -> Outcome<Result<Partition, usize>> {
        let rows = formed_on.total();
        if rows == 0 || rows as f64 > self.setup.reduction * fine.partition.total() as f64 {
            return Ok(Err(rows));
        }
        // A coarse row has ten times the entries, and must not swamp a rank's share of the finest.
        let each = (self.share / 64).clamp(LEAST_ROWS / 2, LEAST_ROWS);
        let most = if rows <= self.setup.max_points { 1 } else { (rows + each / 2) / each };
        Ok(Ok(formed_on.gathered(most)?))
    }

    /// Each rank chooses coarse points among its own rows, and interpolates from those alone. Other
    /// ranks' entries go to the diagonal, so that constants are still interpolated exactly.
    fn split<T: Real, S: Real>(
        &self,
        fine: &Grid<'_, T>,
        settings: &Classical,
    ) -> Outcome<Result<Next<T, S>, usize>> {
        let (a, n) = (fine.formed.a(), fine.formed.a().rows());
        let block = Csr::from_rows((n, n), a.entry_count(), |i, out| {
            let outside = a.row(i).entries().filter(|&(j, _)| j >= n).map(|(_, value)| value);
            let lumped =
                (a.diagonal()[i] + outside.sum()).larger(T::from_f64(0.01) * a.diagonal()[i]);
            out.reserve(a.row(i).len())?;
            out.extend_if(
                a.row(i).entries().map(|(j, v)| (j < n, j, if j == i { lumped } else { v })),
            );
            Ok(())
        })?;
        let block = Square::new(block)?;
        let matrix = match (n > 0).then(|| classical_prolongation(&block, settings)) {
            Some(Ok(p)) => p,
            Some(Err(Halt::OutOfMemory(error))) => return Err(error.into()),
            _ => Csr::new(0, memory::zeroed(n + 1)?, Vec::new(), Vec::new()),
        };
        let formed_on = Partition::new(self.comm, matrix.cols())?;
        let partition = match self.owners(fine, &formed_on)? {
            Ok(partition) => partition,
            Err(rows) => return Ok(Err(rows)),
        };
        let p = Share { matrix, columns: Columns::new(formed_on.ids(self.comm.rank), [])? };
        galerkin(self.comm, fine, &self.halo(fine)?, p, partition).map(Ok)
    }

    /// Each rank aggregates its own rows, and smoothing then reaches across the borders. If there
    /// are no aggregates or too many, returns their number.
    fn aggregate<T: Real, S: Real>(
        &mut self,
        fine: &Grid<'_, T>,
        settings: &Aggregation,
    ) -> Outcome<Result<Next<T, S>, usize>> {
        let comm = self.comm;
        let (mut tentative, modes) =
            Tentative::new(fine.formed.a(), settings.strength, self.modes.as_ref())?;
        let formed_on = Partition::new(comm, tentative.cols())?;
        let partition = match self.owners(fine, &formed_on)? {
            Ok(partition) => partition,
            Err(rows) => return Ok(Err(rows)),
        };
        let (own, halo) = (formed_on.ids(comm.rank), self.halo(fine)?);
        let columns = Columns::new(own.clone(), [])?;
        let p = if settings.smoothed {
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
        self.modes = modes::moved(comm, modes.as_ref(), &|i| own.start + i as u64, &partition)?;
        galerkin(comm, fine, &halo, p, partition).map(Ok)
    }
}

/// The rows whose connection to some other rank is twice as strong as any within their own. They
/// would be coarsened along weak connections, or not at all.
fn stranded_rows<T: Real>(a: &Square<'_, T>) -> usize {
    let is_stranded = |&i: &usize| {
        let strongest = |outside: bool| {
            let side = a.row(i).entries().filter(|&(j, _)| (j >= a.rows()) == outside);
            side.fold(0.0, |most: f64, (_, value)| most.max(-value.to_f64()))
        };
        strongest(true) > 2.0 * strongest(false)
    };
    a.view().rows_reaching(a.rows()).filter(is_stranded).count()
}
