//! Sweeps on a general matrix, half of it at a time.
//!
//! With N the triangle that a sweep has already passed and O the other one, a sweep is the product
//! t = b − Ox and then the triangular solve (D + N)x = t. The residual after it is (b − Ox) − t.

use std::ops::Range;

use super::pipeline::{MOST_STAGES, Pipeline, Waits};
use super::{Direction, Sweeps, Vectors};
use crate::kernels::{Real, Split, View};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Product,
    Solve,
    /// The first solve from zero, where t is b.
    SolveFromZero,
    Residual,
    ResidualFromZero,
}

pub(super) fn sweep<T: Real>(
    a: &Split<T>,
    pipeline: &Pipeline,
    sweeps: Sweeps,
    vectors: &Vectors<'_, T>,
) {
    let Sweeps { direction, count, from_zero, residual } = sweeps;
    let mut stages: [Stage; MOST_STAGES] =
        std::array::from_fn(|s| [Stage::Product, Stage::Solve][s % 2]);
    stages[2 * count] = Stage::Residual;
    if from_zero {
        stages[1] = Stage::SolveFromZero;
        stages[2] = if count == 1 { Stage::ResidualFromZero } else { Stage::Product };
    }
    // A product waits until the solve before it has written all that it reads and has read all that
    // the next solve will overwrite. A solve waits for its t and its earlier rows.
    let waits = stages.map(|stage| {
        let is_solve = matches!(stage, Stage::Solve | Stage::SolveFromZero);
        Waits { for_neighbours: !is_solve, for_itself: is_solve }
    });
    let used = usize::from(from_zero)..2 * count + usize::from(residual);
    let (lower, upper) = (a.lower().view(), a.upper().view());
    // SAFETY: the waits order every write to x and t against each other access.
    pipeline.run(&waits[used.clone()], direction, &|s, rows| unsafe {
        match direction {
            Direction::Forward => {
                run_chunk::<T, true>(stages[used.start + s], [lower, upper], rows, vectors)
            }
            Direction::Backward => {
                run_chunk::<T, false>(stages[used.start + s], [upper, lower], rows, vectors)
            }
        }
    });
}

/// # Safety
/// The rows are the matrix's. No other thread may write what this stage reads of x and t, or access
/// what it writes.
unsafe fn run_chunk<T: Real, const FORWARD: bool>(
    stage: Stage,
    [new, old]: [View<'_, T>; 2],
    rows: Range<usize>,
    vectors: &Vectors<'_, T>,
) {
    let (b, x) = (&vectors.b[rows.clone()], vectors.x.start());
    // SAFETY: x has an element for each column, and the caller excludes races.
    unsafe {
        let t = vectors.t.part(rows.clone());
        let inputs = rows.clone().zip(b);
        match stage {
            Stage::Product => inputs.zip(t).for_each(|((i, &b), t)| *t = b - old.row_times(i, x)),
            Stage::Residual => {
                inputs.zip(t).for_each(|((i, &b), t)| *t = (b - *t) - old.row_times(i, x))
            }
            Stage::ResidualFromZero => rows.zip(t).for_each(|(i, t)| *t = -old.row_times(i, x)),
            Stage::Solve | Stage::SolveFromZero => {
                let t = if stage == Stage::Solve { t } else { b };
                let inputs = rows.clone().zip(t).zip(&vectors.inverse_diagonal[rows]);
                if FORWARD {
                    substitute::<T, true>(new, inputs, x)
                } else {
                    substitute::<T, false>(new, inputs.rev(), x)
                }
            }
        }
    }
}

/// Substitution over ((row, t), inverse diagonal). Where a row's entry nearest the diagonal refers
/// to the row just solved, that unknown comes from a register and is used last, which shortens the
/// chain of dependent operations to one multiplication and one subtraction a row.
///
/// # Safety
/// The rows are `triangle`'s, and `x` can be accessed at them and at their columns.
#[inline(always)]
unsafe fn substitute<'a, T: Real, const FORWARD: bool>(
    triangle: View<'_, T>,
    rows: impl Iterator<Item = ((usize, &'a T), &'a T)>,
    x: *mut T,
) {
    let mut previous = None;
    for ((i, &t), &inverse) in rows {
        // SAFETY: every position is within the row, and the caller vouches for `i` and `x`.
        unsafe {
            let Range { start, end } = triangle.span_unchecked(i);
            let nearest = if FORWARD { end.wrapping_sub(1) } else { start };
            let neighbour = if FORWARD { i.wrapping_sub(1) } else { i + 1 };
            let unknown =
                if start < end && *triangle.columns.get_unchecked(nearest) as usize == neighbour {
                    let others = if FORWARD { start..nearest } else { start + 1..end };
                    let previous = previous.unwrap_or_else(|| *x.add(neighbour));
                    (t - triangle.span_times::<FORWARD>(others, x)) * inverse
                        - (*triangle.values.get_unchecked(nearest) * inverse) * previous
                } else {
                    (t - triangle.span_times::<FORWARD>(start..end, x)) * inverse
                };
            (*x.add(i), previous) = (unknown, Some(unknown));
        }
    }
}
