//! The order of the columns under complete pivoting.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::kernels::{Csr, OutOfMemory, memory};

const TAKEN: u32 = u32::MAX;

/// A block's columns, by how many entries of the matrix they have in rows that are still active.
pub(super) struct SparsestColumns {
    first: usize,
    counts: Vec<u32>,
    /// Counts and columns. A column is entered anew when its count falls.
    queue: BinaryHeap<Reverse<(u32, u32)>>,
}

impl SparsestColumns {
    pub fn new<T: Copy>(by_columns: &Csr<T>, block: Range<usize>) -> Result<Self, OutOfMemory> {
        let counts = memory::collect(block.clone().map(|j| by_columns.row(j).len() as u32))?;
        let queue = memory::collect(counts.iter().copied().zip(0..).map(Reverse))?.into();
        Ok(Self { first: block.start, counts, queue })
    }

    /// Removes the sparsest column, the lowest among equals.
    pub fn take(&mut self) -> usize {
        loop {
            let Reverse((count, j)) = self.queue.pop().expect("there is a column for each step");
            if self.counts[j as usize] == count {
                self.counts[j as usize] = TAKEN;
                return self.first + j as usize;
            }
        }
    }

    pub fn remove_row(&mut self, columns: &[u32]) -> Result<(), OutOfMemory> {
        // Outdated pairs sink and would pile up, making every operation miss the cache.
        if self.queue.len() > 2 * self.counts.len() {
            self.queue.retain(|&Reverse((count, j))| self.counts[j as usize] == count);
        }
        let total = self.queue.len() + columns.len();
        self.queue.try_reserve(columns.len()).map_err(|_| OutOfMemory::of::<[u32; 2]>(total))?;
        for j in columns.iter().map(|&j| j as usize - self.first) {
            if self.counts[j] != TAKEN {
                self.counts[j] -= 1;
                self.queue.push(Reverse((self.counts[j], j as u32)));
            }
        }
        Ok(())
    }
}
