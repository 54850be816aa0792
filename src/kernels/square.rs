//! The matrix that a set-up reads.

use std::borrow::Cow;
use std::ops::{Deref, Range};

use super::bands::extent_of;
use super::csr::{Compressed, all_below};
use super::simd::vectorised;
use super::threads::Parts;
use super::{Csr, MAX_DIMENSION, OutOfMemory, Real, memory, vector};

type Lent<'a, T> = Compressed<Vec<usize>, Cow<'a, [u32]>, Cow<'a, [T]>>;

/// A matrix by rows, with no stored zeros and with a copy of its diagonal. Its arrays may be the
/// caller's own, which spares a set-up the largest of its copies.
///
/// Columns beyond the rows are allowed, for unknowns that belong to another process.
#[derive(Debug, PartialEq)]
pub(crate) struct Square<'a, T: Clone> {
    matrix: Lent<'a, T>,
    diagonal: Vec<T>,
}

impl<'a, T: Clone> Deref for Square<'a, T> {
    type Target = Lent<'a, T>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.matrix
    }
}

impl<'a, T: Real> Square<'a, T> {
    /// `a` has no stored zeros. A missing diagonal entry is zero.
    pub fn new(a: Csr<T>) -> Result<Self, OutOfMemory> {
        let diagonal = diagonal_of(&a)?;
        Ok(Self::with_diagonal(a, diagonal))
    }

    /// `new`, for a caller that has the diagonal already.
    pub fn with_diagonal(a: Csr<T>, diagonal: Vec<T>) -> Self {
        assert!(diagonal.len() == a.rows() && a.cols() >= a.rows());
        let (columns, values) = (Cow::Owned(a.columns), Cow::Owned(a.values));
        Self { matrix: Lent { cols: a.cols, offsets: a.offsets, columns, values }, diagonal }
    }

    /// `with_diagonal`, for `values` that may be the caller's.
    #[cfg(feature = "mpi")]
    pub fn with_values(pattern: Csr<()>, values: Cow<'a, [T]>, diagonal: Vec<T>) -> Self {
        let Csr { cols, offsets, columns, .. } = pattern;
        assert!(
            values.len() == columns.len()
                && diagonal.len() + 1 == offsets.len()
                && cols >= diagonal.len()
        );
        Self { matrix: Lent { cols, offsets, columns: Cow::Owned(columns), values }, diagonal }
    }

    /// Uses the arrays in place if every row is in range, strictly ascending, finite and free of
    /// zeros, as in most matrices.
    ///
    /// # Panics
    /// Unless `offsets` ascends from zero to the length of the other arrays.
    pub fn if_tidy(
        offsets: Vec<usize>,
        columns: Cow<'a, [u32]>,
        values: &'a [T],
    ) -> Result<Option<Self>, OutOfMemory> {
        let n = offsets.len() - 1;
        assert!(n <= MAX_DIMENSION && offsets[0] == 0);
        assert!(offsets[n] == columns.len() && values.len() == columns.len());
        let check = |rows: Range<usize>, diagonal: &mut [T]| {
            let ends = &offsets[rows.start..=rows.end];
            let span = ends[0]..ends[rows.len()];
            let (mut falls_between_rows, mut place) = (0, 0);
            for ((i, diagonal), ends) in rows.zip(diagonal).zip(ends.windows(2)) {
                let row = &columns[ends[0]..ends[1]];
                if ends[0] > span.start && !row.is_empty() {
                    falls_between_rows += usize::from(row[0] <= columns[ends[0] - 1]);
                }
                if row.get(place) != Some(&(i as u32)) {
                    place = row.iter().filter(|&&j| (j as usize) < i).count();
                }
                if row.get(place) == Some(&(i as u32)) {
                    *diagonal = values[ends[0] + place];
                }
            }
            let (columns, values) = (&columns[span.clone()], &values[span]);
            all_below(columns, n)
                && vectorised!({
                    let falls = columns.iter().zip(columns.iter().skip(1)).filter(|(a, b)| b <= a);
                    let is_usable = |value: &T| value.is_finite() & (*value != T::ZERO);
                    falls.count() == falls_between_rows
                        && values.iter().fold(true, |all, value| all & is_usable(value))
                })
        };
        let mut diagonal = memory::zeroed(n)?;
        let is_tidy =
            Parts::new(n, columns.len()).reduce(&mut diagonal[..], true, |a, b| a & b, check);
        let matrix = Lent { cols: n, offsets, columns, values: Cow::Borrowed(values) };
        Ok(is_tidy.then_some(Self { matrix, diagonal }))
    }

    /// The matrix with arrays of its own.
    pub fn into_csr(self) -> Result<Csr<T>, OutOfMemory> {
        let Lent { cols, offsets, columns, values } = self.matrix;
        Ok(Csr { cols, offsets, columns: owned(columns)?, values: owned(values)? })
    }

    #[inline(always)]
    pub fn diagonal(&self) -> &[T] {
        &self.diagonal
    }

    /// aᵢⱼ, if row `i` is sorted but for the columns beyond the rows.
    pub fn entry(&self, i: usize, j: usize) -> T {
        let (row, j) = (self.row(i), j as u32);
        let anywhere =
            || (self.cols() > self.rows()).then(|| row.columns.iter().position(|&k| k == j))?;
        row.columns.binary_search(&j).ok().or_else(anywhere).map_or(T::ZERO, |k| row.values[k])
    }

    /// The (column, value) pairs of row `i` off the diagonal.
    #[inline(always)]
    pub fn off_diagonal(&self, i: usize) -> impl Iterator<Item = (usize, T)> + Clone {
        self.row(i).entries().filter(move |&(j, _)| j != i)
    }

    /// The number of entries of row `i` off the diagonal.
    #[inline(always)]
    pub fn row_len(&self, i: usize) -> usize {
        self.row(i).len().saturating_sub(usize::from(self.diagonal[i] != T::ZERO))
    }

    /// A bound on the distance of an entry from the diagonal.
    pub fn bandwidth(&self) -> usize {
        const ROWS: usize = 64;
        self.row_parts().reduce((), 0, usize::max, |part, ()| {
            let reach = |first: usize| {
                let rows = first..part.end.min(first + ROWS);
                let (least, greatest) = extent_of(self.view(), rows.clone());
                rows.end.saturating_sub(least).max(greatest.saturating_sub(first))
            };
            part.clone().step_by(ROWS).map(reach).fold(0, usize::max)
        })
    }

    /// The first row with an entry left of the diagonal, and the first with one right of it.
    pub fn first_rows_off_the_diagonal(&self) -> [Option<usize>; 2] {
        [std::cmp::Ordering::Less, std::cmp::Ordering::Greater].map(|side| {
            (0..self.rows()).find(|&i| self.row(i).indices().any(|j| j.cmp(&i) == side))
        })
    }

    /// Multiplies each row by its scale.
    pub fn scale_rows(&mut self, scales: &[T]) -> Result<(), OutOfMemory> {
        if let Cow::Borrowed(values) = self.matrix.values {
            self.matrix.values = Cow::Owned(memory::copied(values)?);
        }
        let values = self.matrix.values.to_mut();
        for (ends, &scale) in self.matrix.offsets.windows(2).zip(scales) {
            values[ends[0]..ends[1]].iter_mut().for_each(|value| *value *= scale);
        }
        vector::update(&mut self.diagonal, scales, |entry, scale| entry * scale);
        Ok(())
    }

    /// A = −A.
    pub fn negate(&mut self) -> Result<(), OutOfMemory> {
        let mut values = memory::zeroed(self.entry_count())?;
        vector::update(&mut values, self.values(), |_, value| -value);
        self.matrix.values = Cow::Owned(values);
        vector::scale(&mut self.diagonal, -T::ONE);
        Ok(())
    }
}

pub(super) fn diagonal_of<T: Real>(a: &Csr<T>) -> Result<Vec<T>, OutOfMemory> {
    let mut diagonal = memory::zeroed(a.rows())?;
    a.row_parts().for_each(&mut diagonal[..], |rows, diagonal| {
        for (i, diagonal) in rows.zip(diagonal) {
            *diagonal = a.row(i).entries().find(|&(j, _)| j == i).map_or(T::ZERO, |entry| entry.1);
        }
    });
    Ok(diagonal)
}

fn owned<T: Copy>(array: Cow<'_, [T]>) -> Result<Vec<T>, OutOfMemory> {
    match array {
        Cow::Owned(array) => Ok(array),
        Cow::Borrowed(array) => memory::copied(array),
    }
}

/// The same bits, so that a negative index is beyond any matrix.
pub(crate) fn as_unsigned(indices: &[i32]) -> &[u32] {
    // SAFETY: the types have one layout, and any bits are valid in both.
    unsafe { std::slice::from_raw_parts(indices.as_ptr().cast(), indices.len()) }
}
