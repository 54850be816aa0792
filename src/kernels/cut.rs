//! Parts of a matrix on either side of a column, such as a process's own block and its border.

use std::ops::Range;

use super::group::before;
use super::simd::vectorised;
use super::{Csr, OutOfMemory, View};

impl<T: Copy + Default + Send + Sync> View<'_, T> {
    /// A copy of the first `cols` columns.
    #[cfg(feature = "mpi")]
    pub fn left_of(self, cols: usize) -> Result<Csr<T>, OutOfMemory> {
        self.rows_left_of(0..self.rows(), cols)
    }

    /// The same for some `rows`.
    pub(super) fn rows_left_of(
        self,
        rows: Range<usize>,
        cols: usize,
    ) -> Result<Csr<T>, OutOfMemory> {
        let work = self.offsets[rows.end] - self.offsets[rows.start];
        Csr::from_rows((rows.len(), cols), work, |k, out| {
            let i = rows.start + k;
            out.reserve(self.row(i).len())?;
            vectorised!(|set| out.select(
                set,
                (self, i),
                #[inline(always)]
                |j, _| before(set, j, cols),
                |value| value
            ));
            Ok(())
        })
    }

    /// The rows with an entry in column `first` or beyond.
    #[cfg(feature = "mpi")]
    pub fn rows_reaching(self, first: usize) -> impl Iterator<Item = usize> {
        /// Few rows do, so they are first tested in runs.
        const RUN: usize = 64;
        let reaches = move |rows: &Range<usize>| {
            let columns = &self.columns[self.offsets[rows.start]..self.offsets[rows.end]];
            !super::csr::all_below(columns, first)
        };
        let runs = (0..self.rows()).step_by(RUN).map(move |i| i..self.rows().min(i + RUN));
        runs.filter(reaches).flatten().filter(move |&i| reaches(&(i..i + 1)))
    }
}
