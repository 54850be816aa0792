//! Gauss-Seidel sweeps, on several threads and with the results of the sequential loop.
//!
//! With N the triangle that a sweep has already passed and O the other one, a sweep is the product
//! t = b − Ox and then the triangular solve (D + N)x = t. The residual after it is (b − Ox) − t.
//! These half-matrix stages run as a pipeline over chunks of rows, each a bandwidth behind the one
//! before it. Threads work on different stages, and a later stage finds the matrix still in cache.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::threads::{self, Patience};
use super::transpose::extent_of;
use super::{Csr, OutOfMemory, Real, Split, memory};

/// The entries in a chunk: enough to outweigh handing it from one thread to another.
const CHUNK_ENTRIES: usize = 1 << 14;

/// More sweeps than these take several pipelines.
const SWEEPS_AT_ONCE: usize = 4;
const MOST_STAGES: usize = 2 * SWEEPS_AT_ONCE + 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// One or more sweeps in the same direction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sweeps {
    pub direction: Direction,
    pub count: usize,
    /// Start from x = 0, whatever x holds.
    pub from_zero: bool,
    /// Leave b − Ax in the scratch vector.
    pub residual: bool,
}

/// A square matrix with the plan of its sweeps.
pub(crate) struct Sweeper<T> {
    a: Arc<Split<T>>,
    chunk_rows: usize,
    /// For each direction, with chunks numbered in that order: the last chunk that shares an entry,
    /// by row or by column, with this chunk or an earlier one.
    reach: [Vec<usize>; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Product,
    Solve,
    /// The first solve from zero, where t is b.
    SolveFromZero,
    Residual,
    ResidualFromZero,
}

/// Chunks of one stage that have been claimed, and finished. A cache line each.
#[derive(Default)]
#[repr(align(128))]
struct Progress {
    claimed: AtomicUsize,
    finished: AtomicUsize,
}

/// The vectors of a pipeline, which its stages share under the order that `Sweeper::run` keeps.
struct Vectors<'a, T> {
    inverse_diagonal: &'a [T],
    b: &'a [T],
    x: threads::SharedSlice<'a, T>,
    t: threads::SharedSlice<'a, T>,
}

impl<T: Real> Sweeper<T> {
    pub fn new(a: Arc<Split<T>>) -> Result<Self, OutOfMemory> {
        Self::with_chunks(a, CHUNK_ENTRIES)
    }

    fn with_chunks(a: Arc<Split<T>>, chunk_entries: usize) -> Result<Self, OutOfMemory> {
        assert_eq!(a.rows(), a.cols());
        let chunk_rows = a.rows().div_ceil(a.entry_count().div_ceil(chunk_entries).max(1)).max(1);
        let chunks = a.rows().div_ceil(chunk_rows);
        let mut extents = memory::filled(chunks, (0, 0))?;
        threads::Parts::new(chunks, a.entry_count()).for_each(
            &mut extents[..],
            |range, extents| {
                for (chunk, extent) in range.zip(extents) {
                    let rows = chunk * chunk_rows..a.rows().min((chunk + 1) * chunk_rows);
                    let [lower, upper] = [a.lower(), a.upper()].map(|half| {
                        extent_of(&half.columns[half.offsets[rows.start]..half.offsets[rows.end]])
                    });
                    let (first, last) =
                        (lower.0 as usize / chunk_rows, upper.1 as usize / chunk_rows);
                    *extent = (first.min(chunk), last.max(chunk));
                }
            },
        );
        let mirror = |chunk: usize| chunks - 1 - chunk;
        let mirrored = extents.iter().rev().map(|&(first, last)| (mirror(last), mirror(first)));
        let reach = [reach_of(extents.iter().copied())?, reach_of(mirrored)?];
        Ok(Self { a, chunk_rows, reach })
    }

    /// Sweeps on Ax = b. A row whose `inverse_diagonal` is zero gets zero.
    pub fn sweep(&self, sweeps: Sweeps, inverse_diagonal: &[T], b: &[T], x: &mut [T], t: &mut [T]) {
        let n = self.a.rows();
        assert!([inverse_diagonal.len(), b.len(), x.len(), t.len()] == [n; 4] && sweeps.count > 0);
        let (x, t) = (threads::SharedSlice::new(x), threads::SharedSlice::new(t));
        let vectors = Vectors { inverse_diagonal, b, x, t };
        for first in (0..sweeps.count).step_by(SWEEPS_AT_ONCE) {
            let count = SWEEPS_AT_ONCE.min(sweeps.count - first);
            let from_zero = sweeps.from_zero && first == 0;
            let mut stages: [Stage; MOST_STAGES] =
                std::array::from_fn(|s| [Stage::Product, Stage::Solve][s % 2]);
            stages[2 * count] = Stage::Residual;
            if from_zero {
                stages[1] = Stage::SolveFromZero;
                stages[2] = if count == 1 { Stage::ResidualFromZero } else { Stage::Product };
            }
            let residual = sweeps.residual && first + count == sweeps.count;
            let stages = &stages[usize::from(from_zero)..2 * count + usize::from(residual)];
            self.run(stages, sweeps.direction, &vectors);
        }
    }

    fn run(&self, stages: &[Stage], direction: Direction, vectors: &Vectors<'_, T>) {
        let reach = &self.reach[direction as usize];
        let chunks = reach.len();
        let progress: [Progress; MOST_STAGES] = Default::default();
        let finished = |s: usize| progress[s].finished.load(Acquire);
        let try_stage = |s: usize| {
            let chunk = progress[s].claimed.load(Relaxed);
            let is_solve = matches!(stages[s], Stage::Solve | Stage::SolveFromZero);
            // A product waits until the solve before it has written all that it reads and has read
            // all that the next solve will overwrite. A solve waits for its t and its earlier rows.
            let is_ready = chunk < chunks
                && (s == 0 || finished(s - 1) > if is_solve { chunk } else { reach[chunk] })
                && (!is_solve || finished(s) == chunk);
            let claim = || progress[s].claimed.compare_exchange(chunk, chunk + 1, Relaxed, Relaxed);
            if !is_ready || claim().is_err() {
                return false;
            }
            let place = if direction == Direction::Forward { chunk } else { chunks - 1 - chunk };
            let rows = place * self.chunk_rows..self.a.rows().min((place + 1) * self.chunk_rows);
            // SAFETY: the waits above order every write to x and t against each other access.
            unsafe { self.run_chunk(stages[s], direction, rows, vectors) };
            let mut patience = Patience::default();
            while finished(s) != chunk {
                patience.wait();
            }
            progress[s].finished.store(chunk + 1, Release);
            true
        };
        let threads = threads::count_for(self.a.entry_count(), chunks.min(2 * stages.len()));
        threads::together(threads, &|thread| {
            // A thread prefers its own stretch of stages, and the latest, whose data is warmest.
            let home_end = ((thread + 1) * stages.len()).div_ceil(threads);
            let home = thread * stages.len() / threads..home_end;
            let mut patience = Patience::default();
            while finished(stages.len() - 1) < chunks {
                if home.clone().rev().chain(0..stages.len()).any(try_stage) {
                    patience = Patience::default();
                } else {
                    patience.wait();
                }
            }
        });
    }

    /// # Safety
    /// No other thread may write what this stage reads of x and t, or access what it writes.
    unsafe fn run_chunk(
        &self,
        stage: Stage,
        direction: Direction,
        rows: Range<usize>,
        vectors: &Vectors<'_, T>,
    ) {
        let (lower, upper) = (self.a.lower(), self.a.upper());
        let old = if direction == Direction::Forward { upper } else { lower };
        let (b, x) = (&vectors.b[rows.clone()], vectors.x.start());
        // SAFETY: the rows are the matrix's, x has an element for each column, and the caller
        // excludes races.
        unsafe {
            let t = vectors.t.part(rows.clone());
            let inputs = rows.clone().zip(b);
            match stage {
                Stage::Product => {
                    inputs.zip(t).for_each(|((i, &b), t)| *t = b - old.row_times(i, x));
                }
                Stage::Residual => {
                    inputs.zip(t).for_each(|((i, &b), t)| *t = (b - *t) - old.row_times(i, x));
                }
                Stage::ResidualFromZero => rows.zip(t).for_each(|(i, t)| *t = -old.row_times(i, x)),
                Stage::Solve | Stage::SolveFromZero => {
                    let t = if stage == Stage::Solve { t } else { b };
                    let inputs = rows.clone().zip(t).zip(&vectors.inverse_diagonal[rows]);
                    match direction {
                        Direction::Forward => substitute::<T, true>(lower, inputs, x),
                        Direction::Backward => substitute::<T, false>(upper, inputs.rev(), x),
                    }
                }
            }
        }
    }
}

/// `Sweeper::reach`, from the first and last chunk that each chunk's rows refer to.
fn reach_of(
    extents: impl ExactSizeIterator<Item = (usize, usize)>,
) -> Result<Vec<usize>, OutOfMemory> {
    let mut reach = memory::zeroed::<usize>(extents.len())?;
    for (chunk, (first, last)) in extents.enumerate() {
        reach[chunk] = last;
        reach[first] = reach[first].max(chunk);
    }
    (1..reach.len()).for_each(|chunk| reach[chunk] = reach[chunk].max(reach[chunk - 1]));
    Ok(reach)
}

/// Substitution over ((row, t), inverse diagonal). Where a row's entry nearest the diagonal refers
/// to the row just solved, that unknown comes from a register and is used last, which shortens the
/// chain of dependent operations to one multiplication and one subtraction a row.
///
/// # Safety
/// The rows are `triangle`'s, and `x` can be accessed at them and at their columns.
#[inline(always)]
unsafe fn substitute<'a, T: Real, const FORWARD: bool>(
    triangle: &Csr<T>,
    rows: impl Iterator<Item = ((usize, &'a T), &'a T)>,
    x: *mut T,
) {
    let (mut previous_row, mut previous) = (usize::MAX, T::ZERO);
    for ((i, &t), &inverse) in rows {
        // SAFETY: every position is within the row, and the caller vouches for `i` and `x`.
        unsafe {
            let Range { start, end } = triangle.span_unchecked(i);
            let nearest = if FORWARD { end.wrapping_sub(1) } else { start };
            previous = if start < end
                && *triangle.columns.get_unchecked(nearest) as usize == previous_row
            {
                let others = if FORWARD { start..nearest } else { start + 1..end };
                (t - triangle.span_times(others, x)) * inverse
                    - (*triangle.values.get_unchecked(nearest) * inverse) * previous
            } else {
                (t - triangle.span_times(start..end, x)) * inverse
            };
            *x.add(i) = previous;
            previous_row = i;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn the_pipeline_gives_the_sequential_sweeps() {
        let n = 500;
        let mut random = Random::new(2);
        for (below, above) in [(90, 90), (1, 160), (160, 0), (n, n)] {
            let mut a = random.dense(n, n, 0.8);
            for (i, row) in a.iter_mut().enumerate() {
                (0..n).filter(|&j| j + below < i || j > i + above).for_each(|j| row[j] = 0.0);
                row[i] = 25.0 + random.unit();
            }
            let sweeper =
                Sweeper::with_chunks(Arc::new(Split::<f64>::from_csr(&sparse(&a)).unwrap()), 700)
                    .unwrap();
            let inverse: Vec<f64> = (0..n).map(|i| 1.0 / a[i][i]).collect();
            let (b, guess) = (random.vector::<f64>(n), random.vector::<f64>(n));
            for (count, from_zero) in [(1, true), (2, true), (2, false), (5, true), (9, false)] {
                for direction in [Direction::Forward, Direction::Backward] {
                    let mut x = if from_zero { vec![0.0; n] } else { guess.clone() };
                    let forward = direction == Direction::Forward;
                    (0..count).for_each(|_| gauss_seidel(&a, &b, &mut x, forward));
                    let r = residual(&a, &b, &x);
                    let found = same_bits_everywhere(|| {
                        let (mut x, mut t) = (guess.clone(), vec![f64::NAN; n]);
                        let sweeps = Sweeps { direction, count, from_zero, residual: true };
                        sweeper.sweep(sweeps, &inverse, &b, &mut x, &mut t);
                        [x, t].concat()
                    });
                    assert_close(&found, &[x, r].concat(), 1e-12);
                }
            }
        }
    }
}
