//! Products of sliced storage with several vectors.

use super::{Form, LANES, Slice, Sliced, near};
use crate::kernels::interleaved::{Lanes, add, rows_of, rows_of_mut, times};
use crate::kernels::simd::vectorised;
use crate::kernels::{Action, Real, SEVERAL, Several, SeveralMut};

/// So many entries stay in the second-level cache while each vector is multiplied by them.
const STRETCH_ENTRIES: usize = 1 << 13;

/// The rows whose sums are held in registers at once.
const HALF: usize = LANES / 2;

impl<T: Real> Sliced<T> {
    /// y = Ax for separate vectors, a stretch of rows at a time.
    pub(super) fn multiply_each<X: Real, const WIDEN: bool>(
        &self,
        x: Several<'_, X>,
        y: SeveralMut<'_, X>,
        unscale: X,
    ) {
        let stretch = (STRETCH_ENTRIES * self.rows).div_ceil(self.values.len() + 1);
        let stretch = stretch.max(1).next_multiple_of(LANES);
        self.parts().for_each(y, |part, mut y| {
            for start in part.clone().step_by(stretch) {
                let rows = start..part.end.min(start + stretch);
                for (x, y) in x.iter().zip(&mut y).filter(|(x, _)| !x.is_empty()) {
                    let y = &mut y[start - part.start..][..rows.len()];
                    self.apply_to_rows::<X, WIDEN>(rows.clone(), x, y, Action::Store, unscale);
                }
            }
        });
    }

    pub(super) fn apply_to_interleaved(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
        let (x, y) = (rows_of(x), rows_of_mut(y));
        assert!(x.len() >= self.cols && y.len() == self.rows);
        self.parts().for_each(y, |rows, y| {
            vectorised!(for (y, first) in y.chunks_mut(HALF).zip(rows.step_by(HALF)) {
                // SAFETY: the slice is ours, and `x` covers every column.
                let ax = unsafe { self.half_times(&self.slices[first / LANES], first % LANES, x) };
                for (lane, y) in y.iter_mut().enumerate() {
                    action.apply_to_row(first + lane, x, y, ax[lane]);
                }
            });
        });
    }

    /// The products of the rows from `first` on.
    ///
    /// # Safety
    /// `slice` is one of ours, `first` is 0 or `HALF`, and `x` covers every column.
    #[inline(always)]
    unsafe fn half_times(&self, slice: &Slice, first: usize, x: &[Lanes<T>]) -> [Lanes<T>; HALF] {
        let mut sums = [[T::ZERO; SEVERAL]; HALF];
        // SAFETY: by the type's invariant, the slice's data is within the arrays and its columns
        // are within `x`.
        unsafe {
            let values = self.values.as_ptr().add(slice.values_start);
            let index = |k: usize| *self.indices.as_ptr().add(slice.indices_start + k);
            macro_rules! sum_steps {
                (|$step:ident, $lane:ident| $column:expr) => {
                    for $step in 0..slice.steps as usize {
                        for $lane in 0..HALF {
                            let value = *values.add($step * LANES + first + $lane);
                            sums[$lane] = add(sums[$lane], times(value, *x.get_unchecked($column)));
                        }
                    }
                };
            }
            match slice.form {
                Form::Diagonals => sum_steps!(|step, lane| index(step) as usize + first + lane),
                Form::Near => sum_steps!(|step, lane| {
                    let pair = index(1 + (step * LANES + first) / 2 + lane / 2);
                    index(0) as usize + near(pair, lane) as usize
                }),
                Form::Far => sum_steps!(|step, lane| index(step * LANES + first + lane) as usize),
                Form::Ragged => {
                    let mut end: usize = (0..first).map(|lane| index(lane) as usize).sum();
                    let mut ragged = [[T::ZERO; SEVERAL]; HALF];
                    for (lane, sum) in ragged.iter_mut().enumerate() {
                        let start = end;
                        end += index(first + lane) as usize;
                        for k in start..end {
                            let row = *x.get_unchecked(index(LANES + k) as usize);
                            *sum = add(*sum, times(*values.add(k), row));
                        }
                    }
                    sums = ragged;
                }
            }
        }
        sums
    }
}
