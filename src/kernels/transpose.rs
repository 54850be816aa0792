//! The transpose of a sparse matrix.

use std::sync::Arc;

use super::bands::Bands;
use super::interleaved::{rows_of, rows_of_mut};
use super::memory::{self, Zeroable};
use super::threads::try_for_each_task;
use super::{Action, Csr, Operator, OutOfMemory, Real, View};

/// Aᵀ, with sorted rows.
pub(crate) fn transpose<T: Zeroable + Send + Sync>(a: &Csr<T>) -> Result<Csr<T>, OutOfMemory> {
    transpose_view(a.view())
}

pub(crate) fn transpose_view<T: Zeroable + Send + Sync>(
    a: View<'_, T>,
) -> Result<Csr<T>, OutOfMemory> {
    let (work, cols, bands) = (a.entry_count(), a.cols(), Bands::new(a)?);
    let width = bands.width(a);
    let groups_in = |first: usize| bands.rows_in(first..first + width).map(|(rows, _)| rows);

    // Element j + 1 holds the length of row j, then its start, and at last its end.
    let mut offsets = memory::zeroed::<usize>(cols + 1)?;
    try_for_each_task(offsets[1..].chunks_mut(width).enumerate(), work, |(band, lengths)| {
        for &j in groups_in(band * width)
            .flat_map(|rows| &a.columns[a.offsets[rows.start]..a.offsets[rows.end]])
        {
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

/// y = Aᵀx.
pub(crate) fn multiply_transposed<T: Real>(
    a: View<'_, T>,
    x: &[T],
    y: &mut [T],
) -> Result<(), OutOfMemory> {
    // SAFETY: the bands are made for this matrix.
    Bands::new(a).map(|bands| unsafe { bands.multiply_transposed(a, x, y, false) })
}

/// The transpose of a matrix as an operator, with no copy of its entries.
pub(crate) struct Transposed<T> {
    a: Arc<Csr<T>>,
    bands: Bands,
}

impl<T: Real> Transposed<T> {
    pub fn new(a: Arc<Csr<T>>) -> Result<Self, OutOfMemory> {
        Ok(Self { bands: Bands::new(a.view())?, a })
    }
}

impl<T: Real> Operator<T> for Transposed<T> {
    fn rows(&self) -> usize {
        self.a.cols
    }

    fn entry_count(&self) -> usize {
        self.a.columns.len()
    }

    fn bytes(&self) -> usize {
        self.bands.bytes()
    }

    fn apply(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
        // SAFETY: the bands were made for this matrix.
        unsafe {
            self.bands.multiply_transposed(self.a.view(), x, y, matches!(action, Action::Add))
        };
        if !matches!(action, Action::Store | Action::Add) {
            y.iter_mut().enumerate().for_each(|(i, y)| *y = action.result(i, x, T::ZERO, *y));
        }
    }

    /// Only a prolongation is applied so.
    fn apply_interleaved(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
        assert!(matches!(action, Action::Add));
        self.bands.add_transposed(self.a.view(), rows_of(x), rows_of_mut(y));
    }

    fn to_csr(&self) -> Result<Csr<T>, OutOfMemory> {
        transpose(&self.a)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::threads;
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
            let (operator, x) =
                (Transposed::new(Arc::new(sparse(&a))).unwrap(), Random::new(5).vector(rows));
            let product = same_bits_everywhere(|| {
                let mut y = vec![f64::NAN; cols];
                operator.multiply(&x, &mut y);
                y
            });
            assert_close(&product, &times_vector(&transposed(&a), &x), 1e-13);
        }
    }
}
