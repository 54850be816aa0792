//! The caller's arrays for the factors.
//!
//! Their integers are read as unsigned, so a negative one is simply out of range. MI11A counts from
//! zero while it works, and from one when it returns.

use std::ops::Range;

use crate::kernels::Row;
use crate::kernels::factors::{find_cuts, most_cuts};

/// IFPTR, JCN and FACTOR, counted from zero.
pub(super) struct Rows<'a, T> {
    pub starts: &'a mut [u32],
    pub columns: &'a mut [u32],
    pub values: &'a mut [T],
}

#[inline(always)]
pub(super) fn span(starts: &[u32], i: usize) -> Range<usize> {
    starts[i] as usize..starts[i + 1] as usize
}

impl<T> Rows<'_, T> {
    pub fn order(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entry_count(&self) -> usize {
        self.starts[self.order()] as usize
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> Row<'_, T> {
        let span = span(self.starts, i);
        Row { columns: &self.columns[span.clone()], values: &self.values[span] }
    }

    /// Fills IW(N+1:2N) with where the forward and the backward sweep are divided between threads:
    /// in each half, the number of cuts and then the cuts.
    pub fn write_cuts(&self, private: &mut [u32]) {
        let (n, columns) = (self.order(), |i| self.row(i).columns);
        private.fill(0);
        let most = most_cuts(n);
        if most > 0 {
            let (forward, backward) = private.split_at_mut(n / 2);
            forward[0] = find_cuts::<false>(n, columns, &mut forward[1..=most]) as u32;
            backward[0] = find_cuts::<true>(n, columns, &mut backward[1..=most]) as u32;
        }
    }
}

/// What `write_cuts` wrote, or no cuts if that has been overwritten.
pub(super) fn read_cuts(private: &[u32]) -> [&[u32]; 2] {
    let (forward, backward) = private.split_at(private.len() / 2);
    [forward, backward].map(|half| {
        half.split_first().and_then(|(&count, cuts)| cuts.get(..count as usize)).unwrap_or_default()
    })
}
