//! A rank's rows of a distributed matrix, as a set-up handles them.

use std::sync::Arc;

use super::collective::Outcome;
use super::comm::Comm;
use super::coupled::Border;
use super::halo::{Halo, Neighbours};
use super::partition::{Columns, Partition};
use crate::kernels::{Csr, OutOfMemory, Real, Square, memory};

/// Gathering so many entries on one rank takes about 30 MB for a moment.
pub(super) const SMALL: usize = 1 << 20;

/// An entry on its way to another rank: the ids of its row and column, and its value's bits.
pub(super) type Entry = [u64; 3];

pub(super) fn entry<W: Real>(row: u64, column: u64, value: W) -> Entry {
    [row, column, value.to_f64().to_bits()]
}

pub(super) fn value_of<W: Real>(entry: &Entry) -> W {
    W::from_f64(f64::from_bits(entry[2]))
}

/// The entries in one row of a list that is sorted by row.
pub(super) fn in_row(entries: &[Entry], row: u64) -> &[Entry] {
    let rest = &entries[entries.partition_point(|entry| entry[0] < row)..];
    &rest[..rest.iter().take_while(|entry| entry[0] == row).count()]
}

/// Rows of a square matrix, whose values may be the caller's own. A row's own columns ascend, and
/// its ghosts may be anywhere among them.
pub(super) struct Matrix<'a, T: Real> {
    pub a: Square<'a, T>,
    pub columns: Columns,
    pub partition: Partition,
}

impl<T: Real> Matrix<'_, T> {
    pub fn neighbours(&self, comm: &Arc<Comm>) -> Outcome<Neighbours> {
        Neighbours::new(comm, &self.partition, &self.columns.ghosts)
    }

    /// The diagonal entry of each column's row, on whichever rank.
    pub fn diagonal(&self, neighbours: &Neighbours) -> Outcome<Vec<T>> {
        let mut diagonal = memory::zeroed(self.a.cols())?;
        diagonal[..self.a.rows()].copy_from_slice(self.a.diagonal());
        neighbours.ranks().fill_ghosts(self.a.rows(), &mut diagonal);
        Ok(diagonal)
    }

    /// Other entries in the same rows and columns.
    pub fn with(&self, a: Square<'static, T>) -> Result<Matrix<'static, T>, OutOfMemory> {
        Ok(Matrix { a, columns: self.columns.try_clone()?, partition: self.partition.try_clone()? })
    }

    /// The rank's diagonal block, and the rest of its rows.
    pub fn split(self, comm: &Arc<Comm>) -> Outcome<(Square<'static, T>, Border<T>)> {
        let border = Border::new(comm, self.a.view(), &self.columns, &self.partition)?;
        let block = self.a.view().left_of(self.a.rows())?;
        Ok((Square::with_diagonal(block, memory::copied(self.a.diagonal())?), border))
    }
}

/// Rows of a matrix of any shape.
pub(super) struct Share<W> {
    pub matrix: Csr<W>,
    pub columns: Columns,
}

impl<W: Real> Share<W> {
    /// The rows that belong to the ghosts of `halo`, sorted by row. Ours have ids from `first` on.
    pub fn ghost_rows(&self, comm: &Comm, halo: &Halo, first: u64) -> Outcome<Vec<Entry>> {
        let wanted = || {
            halo.uses()
                .flat_map(|(rank, i)| self.matrix.row(i).entries().map(move |e| (rank, i, e)))
        };
        let entries = wanted().map(|(_, i, (j, v))| entry(first + i as u64, self.columns.id(j), v));
        Ok(comm.deliver(&memory::collect(entries)?, wanted().map(|(rank, ..)| rank))?.0)
    }

    /// The same rows, with the `own` columns first and with columns for `entries` too.
    pub fn renumbered(self, own: std::ops::Range<u64>, entries: &[Entry]) -> Outcome<Self> {
        let columns = Columns::new(own, self.columns.ids().chain(entries.iter().map(|e| e[1])))?;
        let new = memory::collect(self.columns.ids().map(|id| columns.column(id) as u32))?;
        let (offsets, mut indices, values) = self.matrix.into_arrays();
        indices.iter_mut().for_each(|j| *j = new[*j as usize]);
        Ok(Self { matrix: Csr::new(columns.len(), offsets, indices, values), columns })
    }

    /// Adds a row for each of `ghosts`, from `entries`, whose columns it has.
    pub fn extended(self, ghosts: &[u64], entries: &[Entry]) -> Result<Self, OutOfMemory> {
        let Self { matrix, columns } = self;
        let (mut offsets, mut indices, mut values) = matrix.into_arrays();
        memory::reserve_exact(&mut offsets, ghosts.len())?;
        memory::reserve_exact(&mut indices, entries.len())?;
        memory::reserve_exact(&mut values, entries.len())?;
        for &ghost in ghosts {
            let row = in_row(entries, ghost);
            indices.extend(row.iter().map(|entry| columns.column(entry[1]) as u32));
            values.extend(row.iter().map(value_of::<W>));
            offsets.push(indices.len());
        }
        Ok(Self { matrix: Csr::new(columns.len(), offsets, indices, values), columns })
    }
}

/// The first `rows` rows.
pub(super) fn truncated<W: Real>(matrix: Csr<W>, rows: usize) -> Csr<W> {
    let cols = matrix.cols();
    let (mut offsets, mut indices, mut values) = matrix.into_arrays();
    offsets.truncate(rows + 1);
    indices.truncate(offsets[rows]);
    values.truncate(offsets[rows]);
    Csr::new(cols, offsets, indices, values)
}

/// Sorts a row by column, with `room` for scratch.
pub(super) fn sort_row<T: Real>(
    columns: &mut [u32],
    values: &mut [T],
    room: &mut Vec<(u32, T)>,
) -> Result<(), OutOfMemory> {
    if !columns.is_sorted() {
        room.clear();
        memory::reserve(room, columns.len())?;
        room.extend(columns.iter().copied().zip(values.iter().copied()));
        room.sort_unstable_by_key(|entry| entry.0);
        room.iter().enumerate().for_each(|(k, &entry)| (columns[k], values[k]) = entry);
    }
    Ok(())
}
