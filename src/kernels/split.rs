//! A matrix held as its two strict triangles and its diagonal.

use super::threads::Parts;
use super::{Csr, OutOfMemory, Real, Row, RowWriter, build_rows, memory};

/// A = L + D + U. Sweeps read one triangle at a time, and set-up treats the diagonal apart.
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

    /// Splits `a`, keeping the order within its rows. A missing diagonal entry is zero.
    pub fn from_csr(a: &Csr<T>) -> Result<Self, OutOfMemory> {
        let mut diagonal = memory::zeroed(a.rows())?;
        let split_rows = |_: &mut (),
                          rows: std::ops::Range<usize>,
                          diagonal: &mut [T],
                          out: &mut [RowWriter<T>; 2]| {
            for (i, diagonal) in rows.zip(diagonal) {
                out.iter_mut().try_for_each(|out| out.reserve(a.row(i).len()))?;
                for (j, value) in a.row(i).entries() {
                    out[0].push_if(j < i, j, value);
                    out[1].push_if(j > i, j, value);
                    *diagonal = if j == i { value } else { *diagonal };
                }
                out.iter_mut().for_each(RowWriter::end_row);
            }
            Ok::<_, OutOfMemory>(())
        };
        let shape = (a.rows(), a.cols());
        let [lower, upper] =
            build_rows(shape, a.entry_count(), &mut diagonal[..], || Ok(()), split_rows)?;
        Ok(Self { lower, diagonal, upper })
    }

    /// Joins the parts in the order L, D, U, leaving out zeros on the diagonal.
    pub fn to_csr(&self) -> Result<Csr<T>, OutOfMemory> {
        Csr::from_rows((self.rows(), self.cols()), self.entry_count(), |i, out| {
            out.reserve(self.row_len(i) + 1)?;
            self.lower.row(i).entries().for_each(|(j, value)| out.push(j, value));
            out.push_if(self.diagonal[i] != T::ZERO, i, self.diagonal[i]);
            self.upper.row(i).entries().for_each(|(j, value)| out.push(j, value));
            Ok(())
        })
    }

    /// L, D and U.
    pub fn into_parts(self) -> (Csr<T>, Vec<T>, Csr<T>) {
        (self.lower, self.diagonal, self.upper)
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

    #[inline(always)]
    pub fn upper(&self) -> &Csr<T> {
        &self.upper
    }

    /// Row `i` of L and of U.
    #[inline(always)]
    pub fn halves(&self, i: usize) -> [Row<'_, T>; 2] {
        [self.lower.row(i), self.upper.row(i)]
    }

    /// The (column, value) pairs of row `i` off the diagonal. Consume it with `for_each` or `fold`
    /// where speed matters.
    #[inline(always)]
    pub fn off_diagonal(&self, i: usize) -> impl Iterator<Item = (usize, T)> + Clone {
        self.lower.row(i).entries().chain(self.upper.row(i).entries())
    }

    /// The number of entries of row `i` off the diagonal.
    #[inline(always)]
    pub fn row_len(&self, i: usize) -> usize {
        self.lower.row(i).len() + self.upper.row(i).len()
    }

    /// The rows, divided for a loop that reads each entry once.
    pub fn row_parts(&self) -> Parts {
        Parts::new(self.rows(), self.entry_count())
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        self.lower.bytes() + size_of_val(&*self.diagonal) + self.upper.bytes()
    }

    /// A matrix with the same pattern and each value transformed.
    pub fn map<U>(&self, transform: impl Fn(T) -> U) -> Result<Split<U>, OutOfMemory> {
        Ok(Split {
            lower: self.lower.map(&transform)?,
            diagonal: memory::collect(self.diagonal.iter().map(|&value| transform(value)))?,
            upper: self.upper.map(&transform)?,
        })
    }

    /// A = αA.
    pub fn scale(&mut self, alpha: T) {
        for values in [self.lower.values_mut(), &mut self.diagonal, self.upper.values_mut()] {
            super::vector::scale(values, alpha);
        }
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

    /// y = Ax.
    pub fn multiply(&self, x: &[T], y: &mut [T]) {
        self.multiply_with(x, y, |_, _, product| product);
    }
}
