//! The threads of a sweep, and how each learns what the others have solved.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::Solved;
use crate::kernels::Real;
use crate::kernels::threads::{self, Patience, SharedSlice};

const MOST_THREADS: usize = 16;
/// Segments finish in order, so no slot of a ring this long is reused while it is watched.
const RING: usize = 2 * MOST_THREADS;

/// Sets `x[i] = solve_row(i, x[i], solved)` for each row in turn. Returns whether all gave a value.
/// A row that asked for an unknown too early is tried again. Any `cuts` are safe.
pub(crate) fn sweep<T: Real, const BACKWARD: bool>(
    cuts: &[u32],
    x: &mut [T],
    solve_row: impl Fn(usize, T, &mut Solved<T, BACKWARD>) -> Option<T> + Copy + Sync,
) -> bool {
    sweep_in_runs(cuts, x, &|solved| solved.solve_rows(usize::MAX, solve_row))
}

/// `sweep`, where `advance` solves what rows it can and returns `None` if it is stopped at one.
pub(crate) fn sweep_in_runs<T: Real, const BACKWARD: bool>(
    cuts: &[u32],
    x: &mut [T],
    advance: &(dyn Fn(&mut Solved<T, BACKWARD>) -> Option<()> + Sync),
) -> bool {
    let n = x.len();
    let threads = threads::count_for(4 * n, cuts.len() + 1).min(MOST_THREADS);
    let bounds = [0].into_iter().chain(cuts.iter().map(|&cut| cut as usize)).chain([n]);
    let cuts = if threads > 1 && bounds.is_sorted_by(|a, b| a < b) { cuts } else { &[] };
    let pipeline = Pipeline { n, cuts, progress: Default::default() };
    let (x, claimed, failed) = (SharedSlice::new(x), AtomicUsize::new(0), AtomicBool::new(false));

    let solve_segment = |segment: &Segment<'_>| {
        let (start, end) = (pipeline.start(segment.number), pipeline.start(segment.number + 1));
        // SAFETY: the segment is this thread's, and it learns of other rows only once they are published.
        let mut solved = unsafe { Solved::new(x.start(), n, start) };
        let stride = ((end - start) / 8).clamp(128, 1024);
        while solved.own.end < end {
            pipeline.progress(segment.number).store(solved.own.end, Release);
            solved.goal = end.min(solved.own.end + stride);
            if advance(&mut solved).is_none() {
                solved.others = segment.wait_for(solved.missed.take()?)?;
            }
        }
        Some(())
    };
    threads::together(threads.min(cuts.len() + 1), &|_| {
        let numbers = std::iter::repeat_with(|| claimed.fetch_add(1, Relaxed));
        for number in numbers.take_while(|&number| number <= cuts.len()) {
            if solve_segment(&Segment { pipeline: &pipeline, number }).is_none() {
                failed.store(true, Relaxed);
            }
        }
    });
    !failed.into_inner()
}

/// On a cache line of its own, and not beside one that is fetched with it.
#[derive(Default)]
#[repr(align(128))]
struct Progress(AtomicUsize);

struct Pipeline<'a> {
    n: usize,
    cuts: &'a [u32],
    /// The position that each segment has reached. Its end means that all before are done too.
    progress: [Progress; RING],
}

impl Pipeline<'_> {
    fn start(&self, segment: usize) -> usize {
        let cut = |index| self.cuts.get(index).map_or(self.n, |&cut| cut as usize);
        segment.checked_sub(1).map_or(0, cut)
    }

    fn progress(&self, segment: usize) -> &AtomicUsize {
        &self.progress[segment % RING].0
    }

    /// Waits until `segment` has reached `position`, and returns where it is.
    fn wait(&self, segment: usize, position: usize) -> usize {
        let mut patience = Patience::default();
        loop {
            let reached = self.progress(segment).load(Acquire);
            if reached >= position {
                return reached;
            }
            patience.wait();
        }
    }
}

/// A claim on a segment. Dropping it publishes the end, so a panic leaves nobody waiting.
struct Segment<'a> {
    pipeline: &'a Pipeline<'a>,
    number: usize,
}

impl Segment<'_> {
    /// A range of solved positions that holds `position`, if that is in an earlier segment.
    fn wait_for(&self, position: usize) -> Option<Range<usize>> {
        let Self { pipeline, number } = *self;
        if position >= pipeline.start(number) {
            return None;
        }
        let previous = pipeline.start(number - 1);
        let reached = pipeline.wait(number - 1, if position < previous { 0 } else { position + 1 });
        let needed = if position < previous { previous } else { 0 };
        let older_are_done = number == 1 || pipeline.wait(number - 2, needed) >= previous;
        Some(if older_are_done { 0 } else { previous }..reached.max(previous))
    }
}

impl Drop for Segment<'_> {
    fn drop(&mut self) {
        let Self { pipeline, number } = *self;
        if number > 0 {
            pipeline.wait(number - 1, pipeline.start(number));
        }
        pipeline.progress(number).store(pipeline.start(number + 1), Release);
    }
}
