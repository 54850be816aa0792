//! A matrix held as its two strict triangles and its diagonal.

use std::ops::Range;

use super::group::before;
use super::simd::vectorised;
use super::square::diagonal_of;
use super::threads::Parts;
use super::{Csr, OutOfMemory, Real, Row, RowWriter, Square, View, build_rows, memory};

/// A = L + D + U. Sweeps read one triangle at a time.
///
/// There may be more columns than rows; the extra ones belong to U. Concurrent sweeps rely on
/// what every constructor ensures: L is strictly lower and U strictly upper.
#[derive(Debug, PartialEq)]
pub(crate) struct Split<T> {
    lower: Csr<T>,
    diagonal: Vec<T>,
    upper: Csr<T>,
}

impl<T: Real> Split<T> {
    /// # Panics
    /// If the shapes disagree or an entry is in the wrong triangle.
    pub fn new(lower: Csr<T>, diagonal: Vec<T>, upper: Csr<T>) -> Self {
        let misplaced = |i: usize| {
            let highest = lower.row(i).indices().fold(0, |most, j| most.max(j + 1));
            let lowest = upper.row(i).indices().fold(usize::MAX, usize::min);
            (highest > i || lowest <= i).then_some(())
        };
        let n = diagonal.len();
        assert!(lower.rows() == n && upper.rows() == n && upper.cols() >= n);
        assert!(upper.row_parts().find_first(misplaced).is_none());
        Self { lower, diagonal, upper }
    }

    pub fn from_csr(a: &Csr<T>) -> Result<Self, OutOfMemory> {
        Self::from_view(a.view(), &diagonal_of(a)?, 1.0)
    }

    /// `scale` times A, rounded to this precision.
    pub fn from_square<U: Real>(a: &Square<'_, U>, scale: f64) -> Result<Self, OutOfMemory> {
        Self::from_view(a.view(), a.diagonal(), scale)
    }

    /// The order within rows is kept.
    fn from_view<U: Real>(a: View<'_, U>, given: &[U], scale: f64) -> Result<Self, OutOfMemory> {
        let narrow = |value: U| T::from_f64(scale * value.to_f64());
        let split_rows =
            |_: &mut (), rows: Range<usize>, diagonal: &mut [T], out: &mut [RowWriter<T>; 2]| {
                let entries = a.offsets[rows.end] - a.offsets[rows.start];
                out.iter_mut().try_for_each(|out| out.reserve(entries))?;
                vectorised!(|set| for (i, diagonal) in rows.zip(diagonal) {
                    out[0].select(
                        set,
                        (a, i),
                        #[inline(always)]
                        |j, _| before(set, j, i),
                        narrow,
                    );
                    out[1].select(
                        set,
                        (a, i),
                        #[inline(always)]
                        |j, _| !before(set, j, i + 1),
                        narrow,
                    );
                    out.iter_mut().for_each(RowWriter::end_row);
                    *diagonal = narrow(given[i]);
                });
                Ok::<_, OutOfMemory>(())
            };
        let (shape, mut diagonal) = ((a.rows(), a.cols()), memory::zeroed(a.rows())?);
        let [lower, upper] =
            build_rows(shape, a.entry_count(), &mut diagonal[..], || Ok(()), split_rows)?;
        Ok(Self { lower, diagonal, upper })
    }

    /// Joins the parts in the order L, D, U, leaving out zeros on the diagonal.
    pub fn to_csr(&self) -> Result<Csr<T>, OutOfMemory> {
        Csr::from_rows((self.rows(), self.cols()), self.entry_count(), |i, out| {
            out.reserve(self.lower.row(i).len() + 1 + self.upper.row(i).len())?;
            self.lower.row(i).entries().for_each(|(j, value)| out.push(j, value));
            out.push_if(self.diagonal[i] != T::ZERO, i, self.diagonal[i]);
            self.upper.row(i).entries().for_each(|(j, value)| out.push(j, value));
            Ok(())
        })
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.diagonal.len()
    }

    pub fn cols(&self) -> usize {
        self.upper.cols()
    }

    /// The number of stored entries, the whole diagonal included.
    pub fn entry_count(&self) -> usize {
        self.lower.entry_count() + self.rows() + self.upper.entry_count()
    }

    #[inline(always)]
    pub fn lower(&self) -> &Csr<T> {
        &self.lower
    }

    #[inline(always)]
    pub fn diagonal(&self) -> &[T] {
        &self.diagonal
    }

    /// Row `i` of L and of U.
    #[inline(always)]
    pub fn halves(&self, i: usize) -> [Row<'_, T>; 2] {
        [self.lower.row(i), self.upper.row(i)]
    }

    #[inline(always)]
    pub fn upper(&self) -> &Csr<T> {
        &self.upper
    }

    /// The rows, divided for a loop that reads each entry once.
    pub fn row_parts(&self) -> Parts {
        Parts::new(self.rows(), self.entry_count())
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        self.lower.bytes() + size_of_val(&*self.diagonal) + self.upper.bytes()
    }

    /// `y[i] = update(i, y[i], (Ax)[i])`.
    pub fn multiply_with(&self, x: &[T], y: &mut [T], update: impl Fn(usize, T, T) -> T + Sync) {
        assert!(x.len() >= self.cols() && y.len() == self.rows());
        self.row_parts().for_each(y, |rows, y| {
            for (i, y) in rows.zip(y) {
                // SAFETY: `i` is a row, and `x` covers every column.
                let (lower, upper) = unsafe {
                    (self.lower.row_times(i, x.as_ptr()), self.upper.row_times(i, x.as_ptr()))
                };
                *y = update(i, *y, lower + upper + self.diagonal[i] * x[i]);
            }
        });
    }
}
