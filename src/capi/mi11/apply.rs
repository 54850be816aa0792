//! MI11B. The arrays have been in the caller's hands, so every index is checked as it is used.

use std::array::from_fn;
use std::ops::Range;

use super::layout::read_cuts;
use crate::kernels::factors::{Solved, read_ahead, sweep, sweep_in_runs};
use crate::kernels::{Real, Row};

/// IFPTR, JCN, FACTOR and the two halves of IW(1:2N), counted from one. The methods give `None` if
/// these are not a factorization.
#[derive(Clone, Copy)]
pub(super) struct Factors<'a, T> {
    starts: &'a [u32],
    columns: &'a [u32],
    values: &'a [T],
    original: &'a [u32],
    private: &'a [u32],
}

#[inline(always)]
fn from_zero(index: u32) -> usize {
    (index as usize).wrapping_sub(1)
}

impl<'a, T: Real> Factors<'a, T> {
    pub fn new(
        starts: &'a [u32],
        columns: &'a [u32],
        values: &'a [T],
        iw: &'a [u32],
    ) -> Option<Self> {
        let (original, private) = iw.split_at(iw.len() / 2);
        let factors = Self { starts, columns, values, original, private };
        (starts[0] == 1 && columns.len() == values.len()).then_some(factors)
    }

    /// Row `i` of L, its pivot, and U, for a pass in this direction.
    #[inline(always)]
    fn row<const BACKWARD: bool>(self, i: usize) -> Option<Row<'a, T>> {
        let &[start, end] = self.starts.get(i..i + 2)?.first_chunk()?;
        let span = from_zero(start)..from_zero(end);
        let is_inside = !span.is_empty() && span.end <= self.columns.len();
        // SAFETY: the span has just been checked.
        is_inside.then(|| unsafe { self.entries::<BACKWARD>(span) })
    }

    /// # Safety
    /// `span` lies within `columns`.
    #[inline(always)]
    unsafe fn entries<const BACKWARD: bool>(self, span: Range<usize>) -> Row<'a, T> {
        read_ahead::<_, BACKWARD>(self.columns, span.start);
        read_ahead::<_, BACKWARD>(self.values, span.start);
        // SAFETY: `new` has seen that `values` is as long as `columns`.
        unsafe {
            Row {
                columns: self.columns.get_unchecked(span.clone()),
                values: self.values.get_unchecked(span),
            }
        }
    }

    /// y = U⁻¹ L⁻¹ Q z.
    pub fn apply(self, z: &[T], y: &mut [T]) -> Option<()> {
        let [forward, backward] = read_cuts(self.private);
        let permuted = move |i: usize, _| z.get(from_zero(*self.original.get(i)?)).copied();
        self.solve_triangle::<false>(forward, y, permuted)?;
        self.solve_triangle::<true>(backward, y, |_, y| Some(y))
    }

    /// Solves with L, or with U if `BACKWARD`. `rhs(i, y[i])` is the right-hand side.
    fn solve_triangle<const BACKWARD: bool>(
        self,
        cuts: &[u32],
        y: &mut [T],
        rhs: impl Fn(usize, T) -> Option<T> + Copy + Sync,
    ) -> Option<()> {
        let solve_row = move |i: usize, y, solved: &mut Solved<T, BACKWARD>| {
            let mut sum = rhs(i, y)?;
            for (j, value) in terms::<T, BACKWARD>(self.row::<BACKWARD>(i)?) {
                if j == i {
                    return Some(finish::<T, BACKWARD>(sum, value));
                }
                sum -= value * solved.get(j)?;
            }
            None
        };
        let solve_run = match self.usual_terms::<BACKWARD>() {
            Some(2) => Self::solve_run::<BACKWARD, 1>,
            Some(3) => Self::solve_run::<BACKWARD, 2>,
            Some(4) => Self::solve_run::<BACKWARD, 3>,
            _ => return sweep(cuts, y, solve_row).then_some(()),
        };
        let advance = |solved: &mut Solved<T, BACKWARD>| {
            while solved.next_row().is_some() {
                solve_run(self, solved, rhs);
                solved.solve_rows(1, solve_row)?;
            }
            Some(())
        };
        sweep_in_runs(cuts, y, &advance).then_some(())
    }

    /// How far each term of row `i` is from the diagonal, in the order of the sweep.
    #[inline(always)]
    fn distances<const BACKWARD: bool>(self, i: usize) -> impl Iterator<Item = usize> + 'a {
        let terms = self.row::<BACKWARD>(i).into_iter().flat_map(terms::<T, BACKWARD>);
        terms.map(move |(j, _)| j.abs_diff(i)).take_while(|&distance| distance > 0)
    }

    /// The number of terms in a row, if most rows of a sample begin a run with that many.
    fn usual_terms<const BACKWARD: bool>(self) -> Option<usize> {
        const SAMPLES: usize = 16;
        let n = self.original.len();
        let mut votes = [0; 5];
        // An irregular stride, so that the samples do not all fall on a boundary of a grid.
        for i in (1..=SAMPLES).map(|k| k.wrapping_mul(2_654_435_761) % n) {
            let row = |i| self.distances::<BACKWARD>(i).take(votes.len());
            if row(i).last() == Some(1) && row(i).eq(row(i + 1)) {
                let count = row(i).count();
                votes.get_mut(count).into_iter().for_each(|votes| *votes += 1);
            }
        }
        votes.iter().position(|&votes| 2 * votes > SAMPLES)
    }

    /// Solves the next rows while they have the same `FAR` terms and one for the row before.
    fn solve_run<const BACKWARD: bool, const FAR: usize>(
        self,
        solved: &mut Solved<T, BACKWARD>,
        rhs: impl Fn(usize, T) -> Option<T>,
    ) {
        let first = solved.next_row().and_then(|i| Some((i, self.row::<BACKWARD>(i)?)));
        let Some((first, row)) = first.filter(|(_, row)| row.len() >= FAR + 2) else { return };
        let far: [usize; FAR] = from_fn(|k| term::<T, BACKWARD>(row, k).0.abs_diff(first));
        let last_place = self.columns.len() - (FAR + 2);
        solved.solve_run(far, move |i, y, known, previous| {
            let bound = from_zero(*self.starts.get(i + usize::from(BACKWARD))?);
            let place = if BACKWARD { bound.wrapping_sub(FAR + 2) } else { bound };
            if place > last_place {
                return None;
            }
            // SAFETY: that many entries lie within `columns` from `last_place`.
            let row = unsafe { self.entries::<BACKWARD>(place..place + FAR + 2) };
            let at = |k: usize, distance: usize| {
                let (j, value) = term::<T, BACKWARD>(row, k);
                (j == if BACKWARD { i + distance } else { i - distance }).then_some(value)
            };
            let mut sum = rhs(i, y)?;
            for k in 0..FAR {
                sum -= at(k, far[k])? * known[k];
            }
            Some(finish::<T, BACKWARD>(sum - at(FAR, 1)? * previous, at(FAR + 1, 0)?))
        });
    }

    /// y = Qᵀ L⁻ᵀ U⁻ᵀ w, which overwrites w.
    pub fn apply_transposed(self, w: &mut [T], y: &mut [T]) -> Option<()> {
        for i in 0..w.len() {
            let known = w[i];
            for (j, value) in terms::<T, true>(self.row::<false>(i)?).take_while(|&(j, _)| j > i) {
                *w.get_mut(j)? -= value * known;
            }
        }
        for i in (0..w.len()).rev() {
            let mut lower = terms::<T, true>(self.row::<true>(i)?).skip_while(|&(j, _)| j > i);
            let known = w[i] * (T::ONE / lower.next().filter(|&(j, _)| j == i)?.1);
            for (j, value) in lower {
                *w[..i].get_mut(j)? -= value * known;
            }
            *y.get_mut(from_zero(self.original[i]))? = known;
        }
        Some(())
    }
}

/// The (column, value) pair at place `k` from the start of a row, or from its end if `BACKWARD`.
#[inline(always)]
fn term<T: Real, const BACKWARD: bool>(row: Row<'_, T>, k: usize) -> (usize, T) {
    let k = if BACKWARD { row.len() - 1 - k } else { k };
    (from_zero(row.columns[k]), row.values[k])
}

#[inline(always)]
fn terms<T: Real, const BACKWARD: bool>(row: Row<'_, T>) -> impl Iterator<Item = (usize, T)> {
    (0..row.len()).map(move |k| term::<T, BACKWARD>(row, k))
}

/// U has a unit diagonal. L's reciprocal need not wait for the row before, as a division would.
#[inline(always)]
fn finish<T: Real, const BACKWARD: bool>(sum: T, pivot: T) -> T {
    if BACKWARD { sum } else { sum * (T::ONE / pivot) }
}
