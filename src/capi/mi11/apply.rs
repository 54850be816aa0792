//! MI11B. The arrays have been in the caller's hands, so every index is checked as it is used.

use super::layout::read_cuts;
use crate::kernels::Real;
use crate::kernels::factors::{Solved, sweep};

/// IFPTR, JCN, FACTOR and the two halves of IW(1:2N), counted from one. The methods give `None` if
/// these are not a factorization.
#[derive(Clone, Copy)]
pub(super) struct Factors<'a, T> {
    pub starts: &'a [u32],
    pub columns: &'a [u32],
    pub values: &'a [T],
    pub original: &'a [u32],
    pub private: &'a [u32],
}

#[inline(always)]
fn from_zero(index: u32) -> usize {
    (index as usize).wrapping_sub(1)
}

impl<'a, T: Real> Factors<'a, T> {
    /// The (column, value) pairs of row `i` of L, its pivot, and U.
    #[inline(always)]
    fn row(self, i: usize) -> Option<impl DoubleEndedIterator<Item = (usize, T)> + 'a> {
        let span = from_zero(*self.starts.get(i)?)..from_zero(*self.starts.get(i + 1)?);
        let (columns, values) = (self.columns.get(span.clone())?, self.values.get(span)?);
        Some(columns.iter().zip(values).map(|(&column, &value)| (from_zero(column), value)))
    }

    /// y = U⁻¹ L⁻¹ Q z.
    pub fn apply(self, z: &[T], y: &mut [T]) -> Option<()> {
        let [forward, backward] = read_cuts(self.private);
        let solve_lower = move |i: usize, _, solved: &mut Solved<'_, T, false>| {
            let rhs = *z.get(from_zero(*self.original.get(i)?))?;
            let (sum, pivot) = substitute(rhs, i, self.row(i)?, solved)?;
            // The reciprocal does not have to wait for the previous row, as a division would.
            Some(sum * (T::ONE / pivot))
        };
        let solve_upper = move |i: usize, rhs, solved: &mut Solved<'_, T, true>| {
            Some(substitute(rhs, i, self.row(i)?.rev(), solved)?.0)
        };
        (sweep(forward, y, solve_lower) && sweep(backward, y, solve_upper)).then_some(())
    }

    /// y = Qᵀ L⁻ᵀ U⁻ᵀ w, which overwrites w.
    pub fn apply_transposed(self, w: &mut [T], y: &mut [T]) -> Option<()> {
        for i in 0..w.len() {
            let known = w[i];
            for (j, value) in self.row(i)?.rev().take_while(|&(j, _)| j > i) {
                *w.get_mut(j)? -= value * known;
            }
        }
        for i in (0..w.len()).rev() {
            let mut lower = self.row(i)?.rev().skip_while(|&(j, _)| j > i);
            let known = w[i] * (T::ONE / lower.next().filter(|&(j, _)| j == i)?.1);
            for (j, value) in lower {
                *w[..i].get_mut(j)? -= value * known;
            }
            *y.get_mut(from_zero(self.original[i]))? = known;
        }
        Some(())
    }
}

/// Subtracts the terms of row `i` up to its diagonal, and returns the sum and the pivot.
#[inline(always)]
fn substitute<T: Real, const BACKWARD: bool>(
    mut sum: T,
    i: usize,
    entries: impl Iterator<Item = (usize, T)>,
    solved: &mut Solved<'_, T, BACKWARD>,
) -> Option<(T, T)> {
    for (j, value) in entries {
        if j == i {
            return Some((sum, value));
        }
        sum -= value * solved.get(j)?;
    }
    None
}
