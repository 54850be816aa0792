//! One thread's view of the unknowns during a sweep.
//!
//! Its loops never wait for another thread, but stop and say what they missed: a call inside them
//! would push their sums out of the registers.

use std::array::from_fn;
use std::ops::Range;

use super::mirror;
use crate::kernels::Real;

/// The unknowns that come before the present row.
pub(crate) struct Solved<T, const BACKWARD: bool> {
    x: *mut T,
    n: usize,
    /// The positions that this thread has solved in its segment. It may go on as far as `goal`.
    pub(super) own: Range<usize>,
    pub(super) goal: usize,
    /// Positions in earlier segments that have been seen published.
    pub(super) others: Range<usize>,
    /// A position that was asked for and is in neither.
    pub(super) missed: Option<usize>,
}

#[inline(always)]
fn holds(range: &Range<usize>, position: usize) -> bool {
    position.wrapping_sub(range.start) < range.end - range.start
}

impl<T: Real, const BACKWARD: bool> Solved<T, BACKWARD> {
    /// # Safety
    /// `x` has `n` elements. No other thread touches the positions from `own.end` up to any `goal`
    /// that is set, or writes to those in `own` and `others`.
    pub(super) unsafe fn new(x: *mut T, n: usize, start: usize) -> Self {
        Self { x, n, own: start..start, goal: start, others: 0..0, missed: None }
    }

    /// The row to solve next, unless it is time to stop.
    #[inline(always)]
    pub fn next_row(&self) -> Option<usize> {
        (self.own.end < self.goal).then(|| mirror::<BACKWARD>(self.n, self.own.end))
    }

    /// `x[j]`, if it is known to be solved.
    #[inline(always)]
    pub fn get(&mut self, j: usize) -> Option<T> {
        let position = mirror::<BACKWARD>(self.n, j);
        if holds(&self.own, position) || holds(&self.others, position) {
            // SAFETY: nothing is written in these ranges any more.
            return Some(unsafe { *self.x.add(j) });
        }
        self.missed = Some(position);
        None
    }

    /// Sets `x[i] = solve_row(i, x[i], self)` for at most `count` rows, or until that gives nothing.
    #[inline(never)]
    pub fn solve_rows(
        &mut self,
        count: usize,
        solve_row: impl Fn(usize, T, &mut Self) -> Option<T>,
    ) -> Option<()> {
        // The copy lives in registers. It has no goal, so a row cannot use it to solve others.
        let mut local =
            Self { own: self.own.clone(), goal: 0, others: self.others.clone(), ..*self };
        let end = self.goal.min(self.own.end.saturating_add(count));
        while local.own.end < end {
            let i = mirror::<BACKWARD>(local.n, local.own.end);
            // SAFETY: the row is short of the goal.
            unsafe {
                let Some(value) = solve_row(i, *local.x.add(i), &mut local) else { break };
                *local.x.add(i) = value;
            }
            local.own.end += 1;
        }
        (self.own.end, self.missed) = (local.own.end, local.missed);
        (local.own.end >= end).then_some(())
    }

    /// Solves a run of rows that each depend on the row before and on those at the `far` distances,
    /// as most rows of a grid do. That needs one check for the run, not one for each entry.
    ///
    /// `solve_row(i, x[i], far unknowns, previous unknown)` ends the run by giving nothing.
    #[inline(never)]
    pub fn solve_run<const FAR: usize>(
        &mut self,
        far: [usize; FAR],
        solve_row: impl Fn(usize, T, [T; FAR], T) -> Option<T>,
    ) {
        let (x, n, mut position) = (self.x, self.n, self.own.end);
        let end = far.iter().chain(&[1]).fold(self.goal, |end, &distance| {
            match position.wrapping_sub(distance) {
                needed if holds(&self.own, needed) => end,
                needed if holds(&self.others, needed) => end.min(self.others.end + distance),
                _ => position,
            }
        });
        if end <= position {
            return;
        }
        // SAFETY: up to `end`, what lies at each distance stays in `others`, or in `own` as it grows.
        unsafe {
            let at = |position: usize| x.add(mirror::<BACKWARD>(n, position));
            let mut previous = *at(position - 1);
            while position < end {
                let (i, known) =
                    (mirror::<BACKWARD>(n, position), from_fn(|k| *at(position - far[k])));
                let Some(value) = solve_row(i, *at(position), known, previous) else { break };
                (*at(position), previous) = (value, value);
                position += 1;
            }
        }
        self.own.end = position;
    }
}
