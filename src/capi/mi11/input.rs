//! The caller's matrix, and its copy into sorted rows with no duplicates.

use std::ffi::c_int;
use std::ops::Range;

use super::layout::{Rows, span};
use super::report::{Counts, Error};
use crate::kernels::{Real, vector};
use crate::sparse::{Arrays, Indices, Layout};

/// IP, INDEX and A. A *line* is a row, or a column if the matrix is given by columns.
pub(super) struct Input<'a, T> {
    /// It has passed `check_pointers`, and the other two end where it says.
    pub pointers: &'a [c_int],
    pub indices: &'a [c_int],
    pub values: &'a [T],
    pub is_by_columns: bool,
    /// Otherwise zeros stay as entries, and nothing that is passed over is counted.
    pub is_checked: bool,
}

pub(super) fn check_pointers(pointers: &[c_int]) -> Result<(), Error> {
    let descent = || pointers.windows(2).position(|pair| pair[0] > pair[1]).map(|i| i + 1);
    match (pointers[0] != 1).then_some(0).or_else(descent) {
        Some(i) => Err(Error::Pointers { place: i + 1, value: pointers[i] }),
        None => Ok(()),
    }
}

impl<T: Real> Input<'_, T> {
    fn order(&self) -> usize {
        self.pointers.len() - 1
    }

    pub fn arrays(&self) -> Arrays<'_, T> {
        let layout = if self.is_by_columns { Layout::Csc } else { Layout::Csr };
        let (outer, inner) = (Indices::I32(self.pointers), Indices::I32(self.indices));
        Arrays { order: self.order(), base: 1, layout, outer, inner, values: self.values }
    }

    fn line(&self, i: usize) -> Range<usize> {
        self.pointers[i] as usize - 1..self.pointers[i + 1] as usize - 1
    }

    /// The index at `place`, counted from zero, if it is in range.
    #[inline(always)]
    fn index(&self, place: usize) -> Option<usize> {
        Some(self.indices[place].wrapping_sub(1) as u32 as usize).filter(|&j| j < self.order())
    }

    /// The places and indices of the entries of line `i` that are not ignored.
    #[inline(always)]
    fn entries(&self, i: usize) -> impl Iterator<Item = (usize, usize)> {
        let places = self.line(i).filter(|&place| self.is_entry(self.values[place]));
        places.filter_map(|place| Some((place, self.index(place)?)))
    }

    #[inline(always)]
    fn is_entry(&self, value: T) -> bool {
        value != T::ZERO || !self.is_checked
    }

    /// What stands beside an index that is out of range may be anything.
    pub fn check_values(&self) -> Result<(), Error> {
        let is_bad =
            |&place: &usize| !self.values[place].is_finite() && self.index(place).is_some();
        let first = vector::first_non_finite(self.values).unwrap_or(self.values.len());
        (first..self.values.len())
            .find(is_bad)
            .map_or(Ok(()), |place| Err(Error::NotFinite("A", place + 1)))
    }

    /// Writes the matrix with row `original[i]` as row `i`. `work` has a word for each row.
    pub fn gather(&self, original: &[u32], out: &mut Rows<'_, T>, work: &mut [u32]) -> Counts {
        if self.is_by_columns {
            self.copy_columns(original, out, work);
        } else {
            self.copy_rows(original, out);
        }
        let copied = out.entry_count();
        let duplicates = self.sum_duplicates(out);
        let mut counts = Counts { entries: out.entry_count() as c_int, ..Counts::default() };
        if self.is_checked {
            counts.duplicates = duplicates as c_int;
            let ignored = self.values.len() - copied;
            let outside = (0..self.values.len()).filter(|&place| self.index(place).is_none());
            counts.out_of_range = outside.take(ignored).count() as c_int;
            counts.zeros = ignored as c_int - counts.out_of_range;
        }
        counts
    }

    fn copy_rows(&self, original: &[u32], out: &mut Rows<'_, T>) {
        let mut end = 0;
        out.starts[0] = 0;
        for (i, &line) in original.iter().enumerate() {
            // The places are sorted where their columns will stand. Duplicates keep their order.
            let start = end;
            for (place, _) in self.entries(line as usize) {
                out.columns[end] = place as u32;
                end += 1;
            }
            let places = &mut out.columns[start..end];
            places.sort_unstable_by_key(|&place| (self.indices[place as usize], place));
            for (slot, value) in places.iter_mut().zip(&mut out.values[start..end]) {
                *value = self.values[*slot as usize];
                *slot = self.indices[*slot as usize] as u32 - 1;
            }
            out.starts[i + 1] = end as u32;
        }
    }

    fn copy_columns(&self, original: &[u32], out: &mut Rows<'_, T>, next: &mut [u32]) {
        let n = self.order();
        next[..n].fill(0);
        (0..n).for_each(|j| self.entries(j).for_each(|(_, row)| next[row] += 1));
        out.starts[0] = 0;
        for (i, &row) in original.iter().enumerate() {
            out.starts[i + 1] =
                out.starts[i] + std::mem::replace(&mut next[row as usize], out.starts[i]);
        }
        for j in 0..n {
            for (place, row) in self.entries(j) {
                out.columns[next[row] as usize] = j as u32;
                out.values[next[row] as usize] = self.values[place];
                next[row] += 1;
            }
        }
    }

    /// Returns how many there were. A sum of zero is ignored like any other zero.
    fn sum_duplicates(&self, rows: &mut Rows<'_, T>) -> usize {
        let (n, mut duplicates) = (self.order(), 0);
        let has_duplicates = |&i: &usize| !rows.row(i).columns.is_sorted_by(|a, b| a < b);
        let first = (0..n).find(has_duplicates).unwrap_or(n);
        let mut end = rows.starts[first] as usize;
        for i in first..n {
            let mut places = span(rows.starts, i).peekable();
            rows.starts[i] = end as u32;
            while let Some(place) = places.next() {
                let (column, mut sum) = (rows.columns[place], rows.values[place]);
                while let Some(place) = places.next_if(|&place| rows.columns[place] == column) {
                    sum += rows.values[place];
                    duplicates += 1;
                }
                (rows.columns[end], rows.values[end]) = (column, sum);
                end += usize::from(self.is_entry(sum));
            }
        }
        rows.starts[n] = end as u32;
        duplicates
    }
}
