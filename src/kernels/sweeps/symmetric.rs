//! Sweeps on a symmetric matrix, which read each row of U once: as a row, and as a column of L.
//!
//! The vector t gathers −Lx as the rows hand it on. A forward sweep uses that at once. A backward
//! sweep leaves it for the next one, or for the residual.

use std::ops::Range;

use super::pipeline::{Pipeline, Waits};
use super::{Direction, SWEEPS_AT_ONCE, Sweeps, Vectors};
use crate::kernels::{Action, Operator, Real, Symmetric, View, vector};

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
        let (before, end) = (rows.start.checked_sub(1), last_linked(a, &rows));
        let before = before.filter(|&i| a.links[i] != T::ZERO).map(|i| (a.links[i], *x.add(i)));
        let (mut link, mut unknown) = before.unwrap_or_default();
        let mut next = upper.span_unchecked(rows.start);
        for (i, b, inverse, next_link) in inputs(a, rows, vectors) {
            let after = next.end..upper.span_unchecked(last.min(i + 1)).end;
            let span = std::mem::replace(&mut next, after);
            let known = (b - next_link * *x.add(end.min(i + 1))) + t.add(i).replace(T::ZERO);
            exchange::<T, true>(
                upper,
                span,
                (x, t),
                #[inline(always)]
                |ahead| {
                    unknown = (known - ahead) * inverse - (link * inverse) * unknown;
                    (*x.add(i), link) = (unknown, next_link);
                    unknown
                },
            );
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
    let (upper, x, t) = (a.upper.view(), vectors.x.start(), vectors.t.start());
    let last = last_linked(a, &rows);
    // SAFETY: the caller vouches for the rows and their neighbours, and each vector covers them all.
    unsafe {
        let mut unknown = if rows.end <= last { *x.add(rows.end) } else { T::ZERO };
        let mut next = upper.span_unchecked(rows.end - 1);
        for (i, b, inverse, link) in inputs(a, rows, vectors).rev() {
            let before = upper.span_unchecked(i.saturating_sub(1)).start..next.start;
            let span = std::mem::replace(&mut next, before);
            let old = if from_zero { T::ZERO } else { *t.add(i) };
            // The residual is L times the old x less L times the new.
            *t.add(i) = if residual { -old } else { T::ZERO };
            exchange::<T, false>(
                upper,
                span,
                (x, t),
                #[inline(always)]
                |behind| {
                    unknown = ((b + old) - behind) * inverse - (link * inverse) * unknown;
                    *x.add(i) = unknown;
                    *t.add(last.min(i + 1)) -= link * unknown;
                    unknown
                },
            );
        }
    }
}

/// The row after these if they are linked to it, and otherwise their last. An unlinked row may be
/// another thread's.
fn last_linked<T: Real>(a: &Symmetric<T>, rows: &Range<usize>) -> usize {
    rows.end - usize::from(a.links[rows.end - 1] == T::ZERO)
}

/// Gives `solve` a row's product with x, and takes the row times its result from t.
///
/// A short row stays in registers meanwhile. Callers find a row's span before the stores of the row
/// before it, for the reason given at `read_ahead`.
///
/// # Safety
/// `span` is a row of `upper`, and x and t can be accessed at its columns.
#[inline(always)]
unsafe fn exchange<T: Real, const FORWARD: bool>(
    upper: View<'_, T>,
    span: Range<usize>,
    (x, t): (*mut T, *mut T),
    solve: impl FnOnce(T) -> T,
) {
    macro_rules! by_length {
        ($($len:literal)*) => {
            // SAFETY: the caller vouches for the span and its columns.
            unsafe {
                match span.end - span.start {
                    $($len => {
                        let columns = upper.columns.as_ptr().add(span.start).cast::<[u32; $len]>().read();
                        let values = upper.values.as_ptr().add(span.start).cast::<[T; $len]>().read();
                        let term = |k: usize| values[k] * *x.add(columns[k] as usize);
                        let unknown = solve((1..$len).fold(term(0), |sum, k| sum + term(k)));
                        for k in 0..$len {
                            *t.add(columns[k] as usize) -= unknown * values[k];
                        }
                    })*
                    _ => {
                        let unknown = solve(upper.span_times::<FORWARD>(span.clone(), x));
                        upper.scatter(span, -unknown, t);
                    }
                }
            }
        };
    }
    by_length!(1 2 3 4 5 6 7 8)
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
