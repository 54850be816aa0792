//! Compressed sparse rows.

use std::ops::{Deref, Range};

use super::simd::prefetch;
use super::threads::Parts;
use super::{OutOfMemory, Real, memory};

/// The most rows or columns that a matrix can have: SIMD gathers take signed 32-bit indices.
pub(crate) const MAX_DIMENSION: usize = i32::MAX as usize;

/// A sparse matrix by rows. Columns within a row are distinct and in any order, unless the function
/// that made the matrix promises more.
///
/// Unchecked kernels rely on what every constructor ensures: `offsets` ascends from zero to the
/// length of `columns` and `values`, and every column is below `cols`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Compressed<Offsets, Columns, Values> {
    pub(super) cols: usize,
    pub(super) offsets: Offsets,
    pub(super) columns: Columns,
    pub(super) values: Values,
}

/// A matrix that owns its arrays.
pub(crate) type Csr<T> = Compressed<Vec<usize>, Vec<u32>, Vec<T>>;

/// A matrix that borrows them.
pub(crate) type View<'a, T> = Compressed<&'a [usize], &'a [u32], &'a [T]>;

/// A graph: a matrix with no values.
pub(crate) type Pattern = Csr<()>;

/// One row of a matrix, or of one of its triangles.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row<'a, T> {
    pub columns: &'a [u32],
    pub values: &'a [T],
}

impl<'a, T: Copy> Row<'a, T> {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.columns.len()
    }

    /// The first `count` entries, and the rest.
    #[inline(always)]
    pub fn split_at(self, count: usize) -> (Self, Self) {
        let (columns, values) = (self.columns.split_at(count), self.values.split_at(count));
        (
            Self { columns: columns.0, values: values.0 },
            Self { columns: columns.1, values: values.1 },
        )
    }

    /// The (column, value) pairs.
    #[inline(always)]
    pub fn entries(self) -> impl DoubleEndedIterator<Item = (usize, T)> + Clone + 'a {
        self.columns.iter().zip(self.values).map(|(&column, &value)| (column as usize, value))
    }

    /// The columns alone.
    #[inline(always)]
    pub fn indices(self) -> impl DoubleEndedIterator<Item = usize> + Clone + 'a {
        self.columns.iter().map(|&column| column as usize)
    }
}

impl<T: Copy> Csr<T> {
    /// Takes arrays that the library itself has built.
    ///
    /// # Panics
    /// If they do not describe a matrix. Users' arrays go through `sparse::assemble` instead.
    pub fn new(cols: usize, offsets: Vec<usize>, columns: Vec<u32>, values: Vec<T>) -> Self {
        assert!(cols <= MAX_DIMENSION && offsets.len() <= MAX_DIMENSION + 1);
        assert!(offsets.first() == Some(&0) && offsets.is_sorted());
        assert!(offsets.last() == Some(&columns.len()) && values.len() == columns.len());
        assert!(all_below(&columns, cols));
        Self { cols, offsets, columns, values }
    }

    pub fn values_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    /// Puts the rows of `new` in the place of these ascending `rows`, without a second copy.
    #[cfg(any(test, feature = "mpi"))]
    pub fn replace_rows(&mut self, rows: &[usize], new: &Self) -> Result<(), OutOfMemory> {
        assert!(
            rows.len() == new.rows() && rows.is_sorted_by(|a, b| a < b) && new.cols <= self.cols
        );
        let old = memory::collect(rows.iter().map(|&i| self.span(i)))?;
        let growth = new.entry_count().saturating_sub(old.iter().map(Range::len).sum());
        memory::reserve_exact(&mut self.columns, growth)?;
        memory::reserve_exact(&mut self.values, growth)?;
        replace_spans(&mut self.columns, &old, (&new.offsets, &new.columns));
        replace_spans(&mut self.values, &old, (&new.offsets, &new.values));
        let (mut replaced, mut removed) = (0, 0);
        for (i, end) in self.offsets[1..].iter_mut().enumerate() {
            if rows.get(replaced) == Some(&i) {
                (replaced, removed) = (replaced + 1, removed + old[replaced].len());
            }
            *end = *end - removed + new.offsets[replaced];
        }
        Ok(())
    }

    /// The offsets, columns and values.
    pub fn into_arrays(self) -> (Vec<usize>, Vec<u32>, Vec<T>) {
        (self.offsets, self.columns, self.values)
    }
}

impl<T: Copy, Offsets, Columns, Values> Compressed<Offsets, Columns, Values>
where
    Offsets: Deref<Target = [usize]>,
    Columns: Deref<Target = [u32]>,
    Values: Deref<Target = [T]>,
{
    #[inline(always)]
    pub fn view(&self) -> View<'_, T> {
        View {
            cols: self.cols,
            offsets: &self.offsets,
            columns: &self.columns,
            values: &self.values,
        }
    }

    /// Where the entries are.
    pub fn pattern(&self) -> View<'_, ()> {
        const UNITS: &[(); usize::MAX] = &[(); _];
        let values = &UNITS[..self.columns.len()];
        View { cols: self.cols, offsets: &self.offsets, columns: &self.columns, values }
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The number of stored entries.
    pub fn entry_count(&self) -> usize {
        self.columns.len()
    }

    pub fn offsets(&self) -> &[usize] {
        &self.offsets
    }

    pub fn columns(&self) -> &[u32] {
        &self.columns
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// Where row `i` lies in `columns` and `values`.
    #[inline(always)]
    pub fn span(&self, i: usize) -> Range<usize> {
        let ends = &self.offsets[i..i + 2];
        ends[0]..ends[1]
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> Row<'_, T> {
        let span = self.span(i);
        // SAFETY: offsets ascend and end at the arrays' length.
        unsafe {
            Row {
                columns: self.columns.get_unchecked(span.clone()),
                values: self.values.get_unchecked(span),
            }
        }
    }

    /// Asks for the start of a row that will soon be read.
    #[inline(always)]
    pub fn prefetch_row(&self, i: usize) {
        prefetch(&self.columns, self.offsets[i]);
        prefetch(&self.values, self.offsets[i]);
    }

    /// The rows, divided for a loop that reads each entry once.
    pub fn row_parts(&self) -> Parts {
        Parts::new(self.rows(), self.entry_count() + self.rows())
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.offsets) + size_of_val(&*self.columns) + size_of_val(&*self.values)
    }

    pub fn try_clone(&self) -> Result<Csr<T>, OutOfMemory> {
        self.map(|value| value)
    }

    /// A matrix with the same pattern and each value transformed.
    pub fn map<U>(&self, transform: impl Fn(T) -> U) -> Result<Csr<U>, OutOfMemory> {
        Ok(Csr {
            cols: self.cols,
            offsets: memory::copied(&self.offsets)?,
            columns: memory::copied(&self.columns)?,
            values: memory::collect(self.values.iter().map(|&value| transform(value)))?,
        })
    }
}

impl<T: Real, Offsets, Columns, Values> Compressed<Offsets, Columns, Values>
where
    Offsets: Deref<Target = [usize]> + Sync,
    Columns: Deref<Target = [u32]> + Sync,
    Values: Deref<Target = [T]> + Sync,
{
    /// The sum of row `i`'s entries times those of `x`.
    ///
    /// # Safety
    /// `i` is a row, and `x` can be read at each of its columns.
    #[inline(always)]
    pub(super) unsafe fn row_times(&self, i: usize, x: *const T) -> T {
        // SAFETY: the caller vouches for `i` and `x`.
        unsafe { self.span_times::<true>(self.span_unchecked(i), x) }
    }

    /// # Safety
    /// `i` is a row.
    #[inline(always)]
    pub(super) unsafe fn span_unchecked(&self, i: usize) -> Range<usize> {
        // SAFETY: there is an offset for each row and one more.
        unsafe { *self.offsets.get_unchecked(i)..*self.offsets.get_unchecked(i + 1) }
    }

    /// The sum of the entries in `span` times those of `x`. A loop that descends through the rows
    /// should not go `FORWARD` within them, which would defeat the processor's prefetching.
    ///
    /// # Safety
    /// `span` is within the entries, and `x` can be read at each of its columns.
    #[inline(always)]
    pub(super) unsafe fn span_times<const FORWARD: bool>(
        &self,
        span: Range<usize>,
        x: *const T,
    ) -> T {
        let len = span.end - span.start;
        // SAFETY: the caller vouches for the positions and for `x`.
        let term = |k: usize| unsafe {
            let k = if FORWARD { span.start + k } else { span.end - 1 - k };
            *self.values.get_unchecked(k) * *x.add(*self.columns.get_unchecked(k) as usize)
        };
        let mut sum = match len % 4 {
            0 => T::ZERO,
            1 => term(0),
            2 => term(0) + term(1),
            _ => term(0) + term(1) + term(2),
        };
        let mut k = len % 4;
        while k < len {
            sum += (term(k) + term(k + 2)) + (term(k + 1) + term(k + 3));
            k += 4;
        }
        sum
    }

    /// Adds `factor` times each entry in `span` to `y`, at its column.
    ///
    /// # Safety
    /// `span` is within the entries, and `y` can be written at each of its columns.
    #[inline(always)]
    pub(super) unsafe fn scatter(&self, span: Range<usize>, factor: T, y: *mut T) {
        /// All the columns are read before the first store, for the reason given at `read_ahead`.
        #[inline(always)]
        unsafe fn add<T: Real, const N: usize>(
            columns: *const u32,
            values: *const T,
            factor: T,
            y: *mut T,
        ) {
            // SAFETY: the caller of `scatter` vouches for the positions and for `y`.
            unsafe {
                let places: [_; N] =
                    std::array::from_fn(|k| y.wrapping_add(*columns.add(k) as usize));
                for (k, place) in places.into_iter().enumerate() {
                    *place += factor * *values.add(k);
                }
            }
        }
        let (columns, values, mut k) = (self.columns.as_ptr(), self.values.as_ptr(), span.start);
        // SAFETY: as above.
        unsafe {
            let odd = (span.end - k) % 4;
            match odd {
                0 => {}
                1 => add::<T, 1>(columns.add(k), values.add(k), factor, y),
                2 => add::<T, 2>(columns.add(k), values.add(k), factor, y),
                _ => add::<T, 3>(columns.add(k), values.add(k), factor, y),
            }
            k += odd;
            while k < span.end {
                add::<T, 4>(columns.add(k), values.add(k), factor, y);
                k += 4;
            }
        }
    }

    /// `y[i] = update(i, y[i], (Ax)[i])`.
    pub fn multiply_with(&self, x: &[T], y: &mut [T], update: impl Fn(usize, T, T) -> T + Sync) {
        assert!(x.len() >= self.cols && y.len() == self.rows());
        self.row_parts().for_each(y, |rows, y| {
            let a = self.view();
            for (i, y) in rows.zip(y) {
                // SAFETY: `i` is a row, and `x` covers every column.
                *y = update(i, *y, unsafe { a.row_times(i, x.as_ptr()) });
            }
        });
    }

    /// y = Ax.
    #[cfg(test)]
    pub fn multiply(&self, x: &[T], y: &mut [T]) {
        self.multiply_with(x, y, |_, _, product| product);
    }
}

/// Closes the `old` spans of `array` from the front, and then opens the new ones from the back.
#[cfg(any(test, feature = "mpi"))]
fn replace_spans<T: Copy>(
    array: &mut Vec<T>,
    old: &[Range<usize>],
    (offsets, new): (&[usize], &[T]),
) {
    let (len, mut end) = (array.len(), old.first().map_or(array.len(), |span| span.start));
    let after = |k: usize| old[k].end..old.get(k + 1).map_or(len, |next| next.start);
    for k in 0..old.len() {
        array.copy_within(after(k), end);
        end += after(k).len();
    }
    array.truncate(end);
    array.extend_from_slice(new);
    for k in (0..old.len()).rev() {
        let start = end - after(k).len();
        array.copy_within(start..end, start + offsets[k + 1]);
        array[start + offsets[k]..start + offsets[k + 1]]
            .copy_from_slice(&new[offsets[k]..offsets[k + 1]]);
        end = start;
    }
}

pub(super) fn all_below(columns: &[u32], limit: usize) -> bool {
    let largest = super::simd::vectorised!(columns.iter().fold(0, |most, &j| j.max(most)));
    columns.is_empty() || (largest as usize) < limit
}

#[cfg(test)]
mod tests {
    use crate::testing::*;

    #[test]
    fn replaced_rows_may_be_longer_or_shorter() {
        for (seed, density, step) in [(1, 0.0, 1), (2, 0.1, 3), (3, 0.9, 2), (4, 0.5, 99)] {
            let (mut random, rows) = (Random::new(seed), Vec::from_iter((1..40).step_by(step)));
            let (mut whole, new) = (random.dense(40, 9, 0.4), random.dense(rows.len(), 9, density));
            let mut matrix = sparse::<f64>(&whole);
            matrix.replace_rows(&rows, &sparse(&new)).unwrap();
            rows.iter().zip(new).for_each(|(&i, row)| whole[i] = row);
            assert_eq!(matrix, sparse(&whole));
        }
    }
}
