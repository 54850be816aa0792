//! The transpose of a sparse matrix.

use std::ops::Range;

use super::memory::{self, Zeroable};
use super::simd::vectorised;
use super::threads::{self, try_for_each_task};
use super::{Csr, OutOfMemory};

/// Each thread reads every row that may reach its columns, so more than these only add reading.
const MOST_BANDS: usize = 8;

/// Groups of rows whose range of columns is noted, so that a band can skip most of them.
const GROUPS: usize = 64;

/// Aᵀ, with sorted rows. Each thread makes a band of them; the result does not depend on how many.
pub(crate) fn transpose<T: Zeroable + Send + Sync>(a: &Csr<T>) -> Result<Csr<T>, OutOfMemory> {
    let a = a.view();
    let (work, cols) = (a.entry_count(), a.cols());
    let bands = threads::count_for(work, MOST_BANDS);
    let width = cols.div_ceil(bands).max(1);
    let group = |g: usize| g * a.rows() / GROUPS..(g + 1) * a.rows() / GROUPS;
    let columns_of = |rows: Range<usize>| &a.columns[a.offsets[rows.start]..a.offsets[rows.end]];
    let mut extents = [(0, u32::MAX); GROUPS];
    if bands > 1 {
        try_for_each_task(extents.iter_mut().enumerate(), work, |(g, extent)| {
            *extent = extent_of(columns_of(group(g)));
            Ok::<_, OutOfMemory>(())
        })?;
    }
    let groups_in = |first: usize| {
        let reaches = move |&g: &usize| {
            extents[g].1 as usize >= first && (extents[g].0 as usize) < first + width
        };
        (0..GROUPS).filter(reaches).map(group)
    };

    // Element j + 1 holds the length of row j, then its start, and at last its end.
    let mut offsets = memory::zeroed::<usize>(cols + 1)?;
    try_for_each_task(offsets[1..].chunks_mut(width).enumerate(), work, |(band, lengths)| {
        for &j in groups_in(band * width).flat_map(columns_of) {
            if let Some(length) = lengths.get_mut((j as usize).wrapping_sub(band * width)) {
                *length += 1;
            }
        }
        Ok::<_, OutOfMemory>(())
    })?;
    offsets[1..].iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));

    let (mut columns, mut values) = (memory::zeroed::<u32>(work)?, memory::zeroed::<T>(work)?);
    let (mut columns_left, mut values_left) = (&mut columns[..], &mut values[..]);
    let tasks = offsets[1..].chunks_mut(width).enumerate().rev().map(|(band, next)| {
        let tail = next[0]..;
        let columns = columns_left.split_off_mut(tail.clone()).expect("offsets ascend");
        (band * width, next, columns, values_left.split_off_mut(tail).expect("offsets ascend"))
    });
    try_for_each_task(tasks, work, |(first, next, columns, values)| {
        let start = next[0];
        for rows in groups_in(first) {
            for i in rows {
                for (j, value) in a.row(i).entries() {
                    if let Some(next) = next.get_mut(j.wrapping_sub(first)) {
                        (columns[*next - start], values[*next - start]) = (i as u32, value);
                        *next += 1;
                    }
                }
            }
        }
        Ok::<_, OutOfMemory>(())
    })?;
    Ok(Csr { cols: a.rows(), offsets, columns, values })
}

/// The least and greatest of `columns`, or (MAX, 0) if there are none.
pub(super) fn extent_of(columns: &[u32]) -> (u32, u32) {
    vectorised!(columns.iter().fold((u32::MAX, 0), |(low, high), &j| (low.min(j), high.max(j))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn matches_the_dense_transpose() {
        for (rows, cols, band) in [(1, 1, 1), (7, 300, 300), (700, 500, 200)] {
            let mut a = Random::new(4).dense(rows, cols, 0.7);
            for (i, row) in a.iter_mut().enumerate() {
                (0..cols).filter(|&j| i.abs_diff(j) > band).for_each(|j| row[j] = 0.0);
            }
            for count in [1, 2, 5] {
                let found = threads::with_count(Some(count), || transpose(&sparse::<f64>(&a)));
                assert!(found.unwrap() == sparse(&transposed(&a)));
            }
        }
    }
}
