//! Sweeps on a symmetric matrix, which read each row of U once: as a row, and as a column of L.
//!
//! The vector t gathers −Lx as the rows hand it on. A forward sweep uses that at once. A backward
//! sweep leaves it for the next one, or for the residual.

use std::ops::Range;

use super::pipeline::{Pipeline, Waits};
use super::{Direction, SWEEPS_AT_ONCE, Sweeps, Vectors};
use crate::kernels::{Action, Operator, Real, Symmetric, vector};

pub(super) fn sweep<T: Real>(
    a: &Symmetric<T>,
    pipeline: &Pipeline,
    Sweeps { direction, count, from_zero, residual }: Sweeps,
    (inverse_diagonal, b): (&[T], &[T]),
    x: &mut [T],
    t: &mut [T],
) {
    match (direction, from_zero) {
        (Direction::Forward, true) => {
            [&mut *x, t].into_iter().for_each(|v| vector::fill(v, T::ZERO))
        }
        (Direction::Forward, false) => vector::fill(t, T::ZERO),
        (Direction::Backward, false) => {
            a.multiply_lower(x, t, false);
            t.iter_mut().enumerate().for_each(|(i, t)| *t = -(*t + a.link_before(i, x)));
        }
        (Direction::Backward, true) => {}
    }
    let stages = [Waits { for_neighbours: true, for_itself: true }; SWEEPS_AT_ONCE];
    let vectors = Vectors::new(inverse_diagonal, b, x, t);
    // SAFETY: a stage touches x and t only at its rows and their neighbours. The sweep before it
    // has passed all rows that touch those, and the sweep after it waits in the same way.
    pipeline.run(&stages[..count], direction, &|s, rows| unsafe {
        match direction {
            Direction::Forward => forward(a, rows, &vectors),
            Direction::Backward => {
                backward(a, rows, &vectors, from_zero && s == 0, residual && s + 1 == count)
            }
        }
    });
    if residual && direction == Direction::Forward {
        a.apply(x, t, Action::Residual { b });
    }
}

/// Leaves t zero.
///
/// # Safety
/// The rows are the matrix's, and no other thread accesses x or t at them or at their columns.
unsafe fn forward<T: Real>(a: &Symmetric<T>, rows: Range<usize>, vectors: &Vectors<'_, T>) {
    let (upper, x, t, last) = (a.upper.view(), vectors.x.start(), vectors.t.start(), a.rows() - 1);
    // SAFETY: the caller vouches for the rows and their neighbours, and each vector covers them all.
    unsafe {
        let before = rows.start.checked_sub(1).map(|i| (a.links[i], *x.add(i)));
        let (mut link, mut unknown) = before.unwrap_or_default();
        for (i, b, inverse, next_link) in inputs(a, rows, vectors) {
            let span = upper.span_unchecked(i);
            let ahead =
                upper.span_times::<true>(span.clone(), x) + next_link * *x.add(last.min(i + 1));
            let rest = (b - ahead) + t.add(i).replace(T::ZERO);
            unknown = rest * inverse - (link * inverse) * unknown;
            (*x.add(i), link) = (unknown, next_link);
            upper.scatter(span, -unknown, t);
        }
    }
}

/// Takes t as −Lx unless `from_zero`, and leaves it so for the new x, or as the `residual`.
///
/// # Safety
/// As for `forward`.
unsafe fn backward<T: Real>(
    a: &Symmetric<T>,
    rows: Range<usize>,
    vectors: &Vectors<'_, T>,
    from_zero: bool,
    residual: bool,
) {
    let (upper, x, t, last) = (a.upper.view(), vectors.x.start(), vectors.t.start(), a.rows() - 1);
    // SAFETY: the caller vouches for the rows and their neighbours, and each vector covers them all.
    unsafe {
        let mut unknown = if rows.end <= last { *x.add(rows.end) } else { T::ZERO };
        for (i, b, inverse, link) in inputs(a, rows, vectors).rev() {
            let span = upper.span_unchecked(i);
            let old = if from_zero { T::ZERO } else { *t.add(i) };
            let rest = (b + old) - upper.span_times::<false>(span.clone(), x);
            unknown = rest * inverse - (link * inverse) * unknown;
            *x.add(i) = unknown;
            // The residual is L times the old x less L times the new.
            *t.add(i) = if residual { -old } else { T::ZERO };
            *t.add(last.min(i + 1)) -= link * unknown;
            upper.scatter(span, -unknown, t);
        }
    }
}

/// Each row with its b, its inverse diagonal entry and its link to the next.
#[inline(always)]
fn inputs<'a, T: Real>(
    a: &'a Symmetric<T>,
    rows: Range<usize>,
    vectors: &'a Vectors<'_, T>,
) -> impl DoubleEndedIterator<Item = (usize, T, T, T)> + 'a {
    let (b, inverses) = (&vectors.b[rows.clone()], &vectors.inverse_diagonal[rows.clone()]);
    let all = rows.clone().zip(b).zip(inverses).zip(&a.links[rows]);
    all.map(|(((i, &b), &inverse), &link)| (i, b, inverse, link))
}
