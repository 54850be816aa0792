//! Work on a matrix by columns: each thread takes a band of them, and reads the rows that reach it.
//! A column meets its rows in ascending order, so results do not depend on the number of bands.

use std::convert::Infallible;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::interleaved::{self, Lanes};
use super::simd::vectorised;
use super::threads::{self, Parts, try_for_each_task};
use super::{OutOfMemory, Real, View, memory};

/// Rows are noted in groups of about so many entries, so that a band can skip most of them.
const GROUP_ENTRIES: usize = 1 << 13;

/// Bands may be so narrow that a row is read this many times over. Narrower ones only add reading.
const MOST_READINGS: usize = 8;

pub(super) struct Bands {
    rows: usize,
    /// The least and greatest column of each group.
    extents: Vec<[u32; 2]>,
    /// The mean distance between those.
    spread: usize,
}

/// The least and greatest column in `rows`, or a huge number and zero if there is none.
pub(super) fn extent_of<T: Copy>(a: View<'_, T>, rows: Range<usize>) -> (usize, usize) {
    let columns = &a.columns[a.offsets[rows.start]..a.offsets[rows.end]];
    let widen = |(low, high): (u32, u32), &j: &u32| (low.min(j), high.max(j));
    let (least, greatest) = vectorised!(columns.iter().fold((u32::MAX, 0), widen));
    (least as usize, greatest as usize)
}

impl<T: Copy + Sync> View<'_, T> {
    /// A bound on the range of the columns in any `count` consecutive rows.
    pub fn width_of(self, count: usize) -> Result<usize, OutOfMemory> {
        let size = (count / 8).max(64);
        let mut extents = memory::zeroed::<[usize; 2]>(self.rows().div_ceil(size))?;
        Parts::new(extents.len(), self.entry_count()).for_each(
            &mut extents[..],
            |groups, extents| {
                for (g, extent) in groups.zip(extents) {
                    *extent = extent_of(self, g * size..self.rows().min((g + 1) * size)).into();
                }
            },
        );
        let width = |first: usize| {
            let groups = extents[first..].iter().take(count.div_ceil(size) + 1);
            let [least, greatest] =
                groups.fold([usize::MAX, 0], |a, b| [a[0].min(b[0]), a[1].max(b[1])]);
            (greatest + 1).saturating_sub(least)
        };
        Ok((0..extents.len()).map(width).fold(1, usize::max))
    }
}

fn group(g: usize, groups: usize, rows: usize) -> Range<usize> {
    g * rows / groups..(g + 1) * rows / groups
}

impl Bands {
    pub fn new<T: Copy + Sync>(a: View<'_, T>) -> Result<Self, OutOfMemory> {
        let (rows, groups) = (a.rows(), (a.entry_count() / GROUP_ENTRIES).max(16));
        let mut extents = memory::zeroed::<[u32; 2]>(groups)?;
        Parts::new(groups, a.entry_count()).for_each(&mut extents[..], |range, extents| {
            for (g, extent) in range.zip(extents) {
                let (least, greatest) = extent_of(a, group(g, groups, rows));
                *extent = [least as u32, greatest as u32];
            }
        });
        let widths =
            extents.iter().map(|&[least, greatest]| greatest.saturating_sub(least) as usize);
        Ok(Self { rows, spread: widths.sum::<usize>() / groups, extents })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.extents)
    }

    /// The columns in a band.
    pub fn width<T: Copy>(&self, a: View<'_, T>) -> usize {
        let most = MOST_READINGS * a.cols() / (self.spread + 1);
        a.cols().div_ceil(threads::count_for(a.entry_count(), most)).max(1)
    }

    /// Ranges that hold all rows with an entry in `band`, and whether each has entries nowhere else.
    pub fn rows_in(&self, band: Range<usize>) -> impl Iterator<Item = (Range<usize>, bool)> {
        self.extents.iter().enumerate().filter_map(move |(g, &[least, greatest])| {
            let (least, greatest) = (least as usize, greatest as usize);
            let is_inside = band.contains(&least) && band.contains(&greatest);
            (greatest >= band.start && least < band.end)
                .then(|| (group(g, self.extents.len(), self.rows), is_inside))
        })
    }

    /// y += Aᵀx, for interleaved vectors.
    pub fn add_transposed<T: Real>(&self, a: View<'_, T>, x: &[Lanes<T>], y: &mut [Lanes<T>]) {
        let width = self.width(a);
        let Ok(()) =
            try_for_each_task(y.chunks_mut(width).enumerate(), a.entry_count(), |(band, y)| {
                let first = band * width;
                vectorised!(for (rows, _) in self.rows_in(first..first + y.len()) {
                    for (i, &factors) in rows.clone().zip(&x[rows]) {
                        for (j, value) in a.row(i).entries() {
                            if let Some(y) = y.get_mut(j.wrapping_sub(first)) {
                                *y = interleaved::add(*y, interleaved::times(value, factors));
                            }
                        }
                    }
                });
                Ok::<_, Infallible>(())
            });
    }

    /// y = Aᵀx, or y += Aᵀx if `add`.
    ///
    /// # Safety
    /// These are the bands of `a`.
    pub unsafe fn multiply_transposed<T: Real>(
        &self,
        a: View<'_, T>,
        x: &[T],
        y: &mut [T],
        add: bool,
    ) {
        assert!(x.len() == a.rows() && y.len() == a.cols());
        let width = self.width(a);
        let Ok(()) =
            try_for_each_task(y.chunks_mut(width).enumerate(), a.entry_count(), |(band, y)| {
                let (first, mut elsewhere) = (band * width, [T::ZERO; 16]);
                if !add {
                    y.fill(T::ZERO);
                }
                for (rows, is_inside) in self.rows_in(first..first + y.len()) {
                    for (i, &factor) in rows.clone().zip(&x[rows]) {
                        if is_inside {
                            // SAFETY: the row's columns are in the band, which `y` holds.
                            unsafe {
                                a.scatter(a.span(i), factor, y.as_mut_ptr().wrapping_sub(first))
                            };
                        } else {
                            for (j, value) in a.row(i).entries() {
                                // Rows in random order would make a branch mispredict.
                                let place = j.wrapping_sub(first);
                                let inside = y.as_mut_ptr().wrapping_add(place);
                                let spare = &raw mut elsewhere[j % 16];
                                let target = select_unpredictable(place < y.len(), inside, spare);
                                // SAFETY: it is an element of one or the other.
                                unsafe { *target += factor * value };
                            }
                        }
                    }
                }
                Ok::<_, Infallible>(())
            });
    }
}
