//! ILU(0) in place, with no pivoting and no allocation.
//!
//! The elimination is right-looking, so each pivot is judged knowing its whole row and column. A
//! row waits in the list of the column that holds its next entry to be eliminated.

use std::ops::Range;

use super::pivot::{Pivot, largest};
use crate::kernels::Real;

/// The workspace of `eliminate`, in words a row.
pub(crate) const WORK: usize = 3;

const END: u32 = u32::MAX;

/// Overwrites a matrix with L, which holds the pivots, and U without its unit diagonal.
///
/// Row `i` lies at `span(i)`, with ascending columns and a diagonal entry. `settle(k, pivot)` gives
/// the value to use for pivot `k`.
pub(crate) fn eliminate<T: Real>(
    n: usize,
    span: impl Fn(usize) -> Range<usize>,
    columns: &[u32],
    values: &mut [T],
    work: &mut [u32],
    mut settle: impl FnMut(usize, Pivot<T>) -> T,
) {
    let (first, work) = work.split_at_mut(n);
    let (next, eliminated) = work.split_at_mut(n);
    first.fill(END);
    eliminated[..n].fill(0);
    let mut lists = Lists { first, next };
    (0..n).for_each(|i| lists.enter(i, columns[span(i).start] as usize));

    for k in 0..n {
        let active = |i: usize, eliminated: &[u32]| span(i).start + eliminated[i] as usize;
        let diagonal = active(k, eliminated);
        let upper = diagonal + 1..span(k).end;
        let column_largest = largest(lists.rows(k).map(|i| values[active(i, eliminated)]));
        let row_largest = largest(values[upper.clone()].iter().copied());
        let pivot = settle(k, Pivot { value: values[diagonal], row_largest, column_largest });
        values[diagonal] = pivot;
        values[upper.clone()].iter_mut().for_each(|value| *value /= pivot);

        let mut waiting = lists.first[k];
        while waiting != END {
            let i = waiting as usize;
            waiting = lists.next[i];
            let place = active(i, eliminated);
            let (multiplier, rest) = (values[place], place + 1..span(i).end);
            for_each_common(&columns[rest.clone()], &columns[upper.clone()], |to, from| {
                let product = multiplier * values[upper.start + from];
                values[rest.start + to] -= product;
            });
            eliminated[i] += 1;
            lists.enter(i, columns[rest.start] as usize);
        }
    }
}

/// For each column, a linked list of rows.
struct Lists<'a> {
    first: &'a mut [u32],
    next: &'a mut [u32],
}

impl Lists<'_> {
    #[inline(always)]
    fn enter(&mut self, row: usize, column: usize) {
        if column < row {
            self.next[row] = std::mem::replace(&mut self.first[column], row as u32);
        }
    }

    #[inline(always)]
    fn rows(&self, column: usize) -> impl Iterator<Item = usize> {
        let listed = |row: u32| (row != END).then_some(row as usize);
        std::iter::successors(listed(self.first[column]), move |&row| listed(self.next[row]))
    }
}

/// Visits the places in two ascending lists that hold the same index. Its time follows the shorter
/// list, so that a dense row does not make the elimination quadratic.
#[inline(always)]
fn for_each_common(a: &[u32], b: &[u32], mut visit: impl FnMut(usize, usize)) {
    const LOPSIDED: usize = 16;
    if a.len() > LOPSIDED * b.len() {
        (0..b.len()).for_each(|q| a.binary_search(&b[q]).into_iter().for_each(|p| visit(p, q)));
    } else if b.len() > LOPSIDED * a.len() {
        (0..a.len()).for_each(|p| b.binary_search(&a[p]).into_iter().for_each(|q| visit(p, q)));
    } else {
        let (mut p, mut q) = (0, 0);
        while p < a.len() && q < b.len() {
            if a[p] < b[q] {
                p += 1;
            } else {
                if a[p] == b[q] {
                    visit(p, q);
                }
                q += 1;
            }
        }
    }
}
