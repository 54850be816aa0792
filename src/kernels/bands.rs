//! Work on a matrix by columns: each thread takes a band of them, and reads the rows that reach it.
//! A column meets its rows in ascending order, so results do not depend on the number of bands.

use std::convert::Infallible;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::simd::vectorised;
use super::threads::{self, try_for_each_task};
use super::{Real, View};

/// Bands can overlap in the rows that they read, so more than these only add reading.
const MOST_BANDS: usize = 8;

/// Groups of rows whose range of columns is noted, so that a band can skip most of them.
const GROUPS: usize = 64;

pub(super) struct Bands {
    rows: usize,
    extents: [(u32, u32); GROUPS],
}

/// The least and greatest column in `rows`, or a huge number and zero if there is none.
pub(super) fn extent_of<T: Copy>(a: View<'_, T>, rows: Range<usize>) -> (usize, usize) {
    let columns = &a.columns[a.offsets[rows.start]..a.offsets[rows.end]];
    let widen = |(low, high): (u32, u32), &j: &u32| (low.min(j), high.max(j));
    let (least, greatest) = vectorised!(columns.iter().fold((u32::MAX, 0), widen));
    (least as usize, greatest as usize)
}

impl Bands {
    pub fn new<T: Copy + Sync>(a: View<'_, T>) -> Self {
        let (mut extents, bands) =
            ([(0, 0); GROUPS], Self { rows: a.rows(), extents: [(0, 0); _] });
        let Ok(()) =
            try_for_each_task(extents.iter_mut().enumerate(), a.entry_count(), |(g, extent)| {
                let (least, greatest) = extent_of(a, bands.group(g));
                *extent = (least as u32, greatest as u32);
                Ok::<_, Infallible>(())
            });
        Self { extents, ..bands }
    }

    /// The columns in a band.
    pub fn width<T: Copy>(a: View<'_, T>) -> usize {
        a.cols().div_ceil(threads::count_for(a.entry_count(), MOST_BANDS)).max(1)
    }

    fn group(&self, g: usize) -> Range<usize> {
        g * self.rows / GROUPS..(g + 1) * self.rows / GROUPS
    }

    /// Ranges that hold all rows with an entry in `band`, and whether each has entries nowhere else.
    pub fn rows_in(&self, band: Range<usize>) -> impl Iterator<Item = (Range<usize>, bool)> {
        self.extents.iter().enumerate().filter_map(move |(g, &(least, greatest))| {
            let (least, greatest) = (least as usize, greatest as usize);
            let is_inside = band.contains(&least) && band.contains(&greatest);
            (greatest >= band.start && least < band.end).then(|| (self.group(g), is_inside))
        })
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
        let width = Self::width(a);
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
