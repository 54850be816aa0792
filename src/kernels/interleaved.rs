//! Several vectors at once, stored row by row. A product then reads each entry of the matrix once
//! for them all, and needs no gather. Each vector's sums are in the order that it would have alone.

use std::array::from_fn;

use super::simd::vectorised;
use super::threads::Parts;
use super::{Action, Real, View};

/// In single precision, a row of them is one AVX2 register.
pub(crate) const SEVERAL: usize = 8;

/// Separate vectors, of which those that are empty are left out.
pub(crate) type Several<'a, T> = [&'a [T]; SEVERAL];
pub(crate) type SeveralMut<'a, T> = [&'a mut [T]; SEVERAL];

pub(super) type Lanes<T> = [T; SEVERAL];

#[inline(always)]
pub(super) fn rows_of<T>(vectors: &[T]) -> &[Lanes<T>] {
    vectors.as_chunks().0
}

#[inline(always)]
pub(super) fn rows_of_mut<T>(vectors: &mut [T]) -> &mut [Lanes<T>] {
    vectors.as_chunks_mut().0
}

#[inline(always)]
pub(super) fn add<T: Real>(mut sum: Lanes<T>, term: Lanes<T>) -> Lanes<T> {
    for k in 0..SEVERAL {
        sum[k] += term[k];
    }
    sum
}

#[inline(always)]
pub(super) fn times<T: Real>(factor: T, mut row: Lanes<T>) -> Lanes<T> {
    for element in &mut row {
        *element = factor * *element;
    }
    row
}

impl<T: Real> Action<'_, T> {
    /// `result`, for row `i` of interleaved vectors. They share the scaling.
    #[inline(always)]
    pub(super) fn apply_to_row(self, i: usize, x: &[Lanes<T>], y: &mut Lanes<T>, ax: Lanes<T>) {
        *y = match self {
            Self::Store => ax,
            Self::Add => add(*y, ax),
            Self::Residual { b } => add(rows_of(b)[i], times(-T::ONE, ax)),
            Self::Relax { b, scaling, weight } => {
                add(x[i], times(weight * scaling[i], add(rows_of(b)[i], times(-T::ONE, ax))))
            }
        };
    }
}

/// `Operator::apply_interleaved`, for a matrix by rows.
pub(super) fn apply<T: Real>(a: View<'_, T>, x: &[T], y: &mut [T], action: Action<'_, T>) {
    let (x, y) = (rows_of(x), rows_of_mut(y));
    assert!(x.len() >= a.cols() && y.len() == a.rows());
    a.row_parts().for_each(y, |rows, y| {
        vectorised!(for (i, y) in rows.zip(y) {
            let row = a.row(i);
            macro_rules! term {
                ($k:expr) => {
                    // SAFETY: `x` covers every column.
                    times(row.values[$k], unsafe { *x.get_unchecked(row.columns[$k] as usize) })
                };
            }
            let mut sum = [T::ZERO; SEVERAL];
            for k in 0..row.len() % 4 {
                sum = if k == 0 { term!(k) } else { add(sum, term!(k)) };
            }
            for k in (row.len() % 4..row.len()).step_by(4) {
                sum = add(sum, add(add(term!(k), term!(k + 2)), add(term!(k + 1), term!(k + 3))));
            }
            action.apply_to_row(i, x, y, sum);
        });
    });
}

/// `rows` holds `convert(k, value)` for each value of vector k, and zeros for one that is left out.
pub(crate) fn interleave<T: Real, S: Real>(
    rows: &mut [S],
    vectors: Several<'_, T>,
    convert: impl Fn(usize, T) -> S + Sync,
) {
    let (rows, model) = (rows_of_mut(rows), vectors.iter().max_by_key(|vector| vector.len()));
    Parts::new(rows.len(), SEVERAL * rows.len()).for_each(rows, |range, rows| {
        let is_given: Lanes<bool> = from_fn(|k| !vectors[k].is_empty());
        let or_model =
            |k: usize| if is_given[k] { vectors[k] } else { model.expect("there are some") };
        let parts: Several<'_, T> = from_fn(|k| &or_model(k)[range.clone()][..rows.len()]);
        vectorised!(for (i, row) in rows.iter_mut().enumerate() {
            for k in 0..SEVERAL {
                row[k] = if is_given[k] { convert(k, parts[k][i]) } else { S::ZERO };
            }
        });
    });
}

/// The inverse of `interleave`.
pub(crate) fn separate<T: Real, S: Real>(
    vectors: SeveralMut<'_, T>,
    rows: &[S],
    convert: impl Fn(usize, S) -> T + Sync,
) {
    /// So many rows stay in the first-level cache while each vector takes its share.
    const STRETCH: usize = 256;
    let rows = rows_of(rows);
    Parts::new(rows.len(), SEVERAL * rows.len()).for_each(vectors, |range, mut parts| {
        vectorised!(for (first, rows) in (0..).step_by(STRETCH).zip(rows[range].chunks(STRETCH)) {
            for (k, part) in parts.iter_mut().enumerate().filter(|(_, part)| !part.is_empty()) {
                part[first..].iter_mut().zip(rows).for_each(|(to, row)| *to = convert(k, row[k]));
            }
        });
    });
}

/// Each row of `y` is that of `x` times `factor(i)`.
pub(crate) fn scale_rows<T: Real>(y: &mut [T], x: &[T], factor: impl Fn(usize) -> T + Sync) {
    let (y, x) = (rows_of_mut(y), rows_of(x));
    Parts::new(y.len(), SEVERAL * y.len()).for_each(y, |rows, y| {
        vectorised!(for (i, y) in rows.zip(y) {
            *y = times(factor(i), x[i]);
        });
    });
}
