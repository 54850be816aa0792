//! Stages that pass over the rows in chunks, each a bandwidth behind the one before it. Threads
//! work on different stages, and a later stage finds the matrix still in cache.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::wavefront::Wavefront;
use super::{Direction, SWEEPS_AT_ONCE};
use crate::kernels::bands::extent_of;
use crate::kernels::threads::{self, Alarm, Parts};
use crate::kernels::{Csr, OutOfMemory, Real, memory};

pub(super) const MOST_STAGES: usize = 2 * SWEEPS_AT_ONCE + 1;

/// What a stage's chunk waits for.
#[derive(Clone, Copy)]
pub(super) struct Waits {
    /// The previous stage must have passed every row that shares an entry with the chunk, and not
    /// just the chunk itself.
    pub for_neighbours: bool,
    /// This stage must have finished its earlier chunks.
    pub for_itself: bool,
}

pub(super) struct Pipeline {
    pub rows: usize,
    entries: usize,
    chunk_rows: usize,
    /// For each direction, with chunks numbered in that order: the last chunk that shares an entry,
    /// by row or by column, with this chunk or an earlier one.
    reach: [Vec<usize>; 2],
    /// For when there are more threads than stages.
    pub wavefront: Option<Wavefront>,
}

/// Chunks of one stage that have been claimed, and finished. A cache line each.
#[derive(Default)]
#[repr(align(128))]
struct Progress {
    claimed: AtomicUsize,
    finished: AtomicUsize,
}

impl Pipeline {
    /// About so many `chunks`, for the square matrix whose entries are those of the `triangles`
    /// and links between consecutive rows.
    pub fn new<T: Real>(triangles: &[&Csr<T>], chunks: usize) -> Result<Self, OutOfMemory> {
        let rows = triangles[0].rows();
        let entries = rows + triangles.iter().map(|half| half.entry_count()).sum::<usize>();
        let chunk_rows = rows.div_ceil(chunks.max(1)).max(1);
        let chunks = rows.div_ceil(chunk_rows);
        let mut extents = memory::filled(chunks, (0, 0))?;
        Parts::new(chunks, entries).for_each(&mut extents[..], |range, extents| {
            for (chunk, extent) in range.zip(extents) {
                *extent = triangles.iter().fold(
                    (chunk, (chunk + 1).min(chunks - 1)),
                    |(first, last), half| {
                        let (least, greatest) = extent_of(
                            half.view(),
                            chunk * chunk_rows..rows.min((chunk + 1) * chunk_rows),
                        );
                        (first.min(least / chunk_rows), last.max(greatest / chunk_rows))
                    },
                );
            }
        });
        let mirror = |chunk: usize| chunks - 1 - chunk;
        let mirrored = extents.iter().rev().map(|&(first, last)| (mirror(last), mirror(first)));
        let reach = [reach_of(extents.iter().copied())?, reach_of(mirrored)?];
        Ok(Self { rows, entries, chunk_rows, reach, wavefront: None })
    }

    /// Calls `body` with each stage's number and each chunk's rows, in an order that keeps `stages`.
    pub fn run(
        &self,
        stages: &[Waits],
        direction: Direction,
        body: &(dyn Fn(usize, Range<usize>) + Sync),
    ) {
        let sweeps = stages.iter().filter(|waits| waits.for_itself).count();
        let is_wider = |plan: &&Wavefront| plan.parallelism.min(threads::count()) > sweeps.max(2);
        let Some(wavefront) = self.wavefront.as_ref().filter(is_wider) else {
            return self.overlap(stages, direction, body);
        };
        for (s, waits) in stages.iter().enumerate() {
            match waits.for_itself {
                true => wavefront.run(direction, &|rows| body(s, rows)),
                false => Parts::new(self.rows, self.entries).for_each((), |rows, ()| body(s, rows)),
            }
        }
    }

    fn overlap(
        &self,
        stages: &[Waits],
        direction: Direction,
        body: &(dyn Fn(usize, Range<usize>) + Sync),
    ) {
        let (reach, alarm) = (&self.reach[direction as usize], Alarm::default());
        let chunks = reach.len();
        let progress: [Progress; MOST_STAGES] = Default::default();
        let finished = |s: usize| progress[s].finished.load(Acquire);
        let try_stage = |s: usize| {
            let (chunk, waits) = (progress[s].claimed.load(Relaxed), stages[s]);
            let is_ready = chunk < chunks
                && (s == 0
                    || finished(s - 1) > if waits.for_neighbours { reach[chunk] } else { chunk })
                && (!waits.for_itself || finished(s) == chunk);
            let claim = || progress[s].claimed.compare_exchange(chunk, chunk + 1, Relaxed, Relaxed);
            if !is_ready || claim().is_err() {
                return false;
            }
            let place = if direction == Direction::Forward { chunk } else { chunks - 1 - chunk };
            body(s, place * self.chunk_rows..self.rows.min((place + 1) * self.chunk_rows));
            let is_next = alarm.wait_until(|| finished(s) == chunk);
            if is_next {
                progress[s].finished.store(chunk + 1, Release);
            }
            is_next
        };
        let most_at_once = stages.iter().map(|waits| if waits.for_itself { 1 } else { 3 }).sum();
        let threads = threads::count_for(self.entries, chunks.min(most_at_once));
        threads::together(threads, &|thread| {
            // A thread prefers its own stretch of stages, and the latest, whose data is warmest.
            let home_end = ((thread + 1) * stages.len()).div_ceil(threads);
            let home = thread * stages.len() / threads..home_end;
            let _watch = alarm.watch();
            let is_over = || finished(stages.len() - 1) == chunks;
            let works = || home.clone().rev().chain(0..stages.len()).any(try_stage);
            while !is_over() && alarm.wait_until(|| works() || is_over()) {}
        });
    }
}

/// `Pipeline::reach`, from the first and last chunk that each chunk's rows refer to.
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
