//! Triangular solves with incomplete factors, exact at any thread count.
//!
//! A sweep is cut into segments, such as the planes of a grid, whose rows depend on the segment
//! before only from afar. Threads claim segments in turn, each trailing the one ahead. Every read is
//! checked against what is known to be solved, so the cuts decide the speed and nothing else.
//!
//! A row's *position* is its place in the sweep: its index, counted from the end if `BACKWARD`.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::Real;
use super::threads::{self, Patience, SharedSlice};

/// Rows that depend on each other at less than this distance stay on one thread.
const LEAST_LEAD: usize = 512;
const MOST_THREADS: usize = 16;
/// Segments finish in order, so no slot of a ring this long is reused while it is watched.
const RING: usize = 2 * MOST_THREADS;

/// Turns an index into a position, and back. Whatever is out of range stays so.
#[inline(always)]
fn mirror<const BACKWARD: bool>(n: usize, index: usize) -> usize {
    if BACKWARD { (n - 1).wrapping_sub(index) } else { index }
}

/// The most cuts that `find_cuts` makes in `n` rows.
pub(crate) fn most_cuts(n: usize) -> usize {
    if n < 16 * LEAST_LEAD { 0 } else { 2 * n / LEAST_LEAD }
}

/// Writes the positions at which a sweep is best cut, and returns how many: none if threads would
/// mostly wait. `columns(i)` lists what row `i` depends on; those of the other triangle are ignored.
pub(crate) fn find_cuts<'a, const BACKWARD: bool>(
    n: usize,
    columns: impl Fn(usize) -> &'a [u32],
    cuts: &mut [u32],
) -> usize {
    let shortest_reach_across = |cut: usize, position: usize| {
        let row = columns(mirror::<BACKWARD>(n, position));
        let before = row.iter().map(|&j| mirror::<BACKWARD>(n, j as usize)).filter(|&p| p < cut);
        before.max().map_or(usize::MAX, |nearest| position - nearest)
    };
    let (mut count, mut overlap) = (0, 0);
    let (mut last_cut, mut last_lead) = (0, LEAST_LEAD);
    let mut cut = LEAST_LEAD;
    while cut < n && count < cuts.len() {
        // A thread may begin at the cut when the one ahead is still `lead` rows short of it.
        let (mut lead, mut position) = (n / 16, cut);
        while lead >= LEAST_LEAD && position < n.min(cut + lead) {
            lead = lead.min(shortest_reach_across(cut, position));
            position += 1;
        }
        if lead < LEAST_LEAD {
            cut = position.max(cut + 1);
            continue;
        }
        // Within a plane of a grid, wait for the next plane rather than cut at a line.
        let len = cut - last_cut;
        if 2 * lead >= len || len > 4 * last_lead {
            cuts[count] = cut as u32;
            (count, overlap) = (count + 1, overlap + lead.min(len));
            (last_cut, last_lead) = (cut, lead);
        }
        cut += lead / 2;
    }
    if 2 * overlap >= n { count } else { 0 }
}

/// Sets `x[i] = solve_row(i, x[i], solved)` for each row in turn. Returns whether all gave a value.
/// Any `cuts` are safe.
pub(crate) fn sweep<T: Real, const BACKWARD: bool>(
    cuts: &[u32],
    x: &mut [T],
    solve_row: impl Fn(usize, T, &mut Solved<'_, T, BACKWARD>) -> Option<T> + Sync,
) -> bool {
    let n = x.len();
    let threads = threads::count_for(4 * n, cuts.len() + 1).min(MOST_THREADS);
    let bounds = [0].into_iter().chain(cuts.iter().map(|&cut| cut as usize)).chain([n]);
    let is_usable = bounds.is_sorted_by(|a, b| a < b);
    let cuts = if threads > 1 && is_usable { cuts } else { &[] };
    let pipeline = Pipeline { n, cuts, progress: Default::default() };
    let (x, claimed, failed) = (SharedSlice::new(x), AtomicUsize::new(0), AtomicBool::new(false));

    let solve_rows = |positions: Range<usize>, solved: &mut Solved<'_, T, BACKWARD>| {
        for position in positions {
            let i = mirror::<BACKWARD>(n, position);
            solved.own.end = position;
            // SAFETY: the row is this thread's, and no other reads it until it is published.
            unsafe { *solved.x.add(i) = solve_row(i, *solved.x.add(i), solved)? };
        }
        Some(())
    };
    threads::together(threads.min(cuts.len() + 1), &|_| {
        loop {
            let number = claimed.fetch_add(1, Relaxed);
            if number > cuts.len() {
                return;
            }
            let segment = Segment { pipeline: &pipeline, number };
            let (start, end) = (pipeline.start(number), pipeline.start(number + 1));
            let mut solved =
                Solved { x: x.start(), n, own: start..start, others: 0..0, segment: &segment };
            let stride = ((end - start) / 8).clamp(128, 1024);
            for first in (start..end).step_by(stride) {
                pipeline.progress(number).store(first, Release);
                if solve_rows(first..end.min(first + stride), &mut solved).is_none() {
                    failed.store(true, Relaxed);
                }
            }
        }
    });
    !failed.into_inner()
}

/// The unknowns that come before the present row in a sweep.
pub(crate) struct Solved<'a, T, const BACKWARD: bool> {
    x: *mut T,
    n: usize,
    /// The positions that this thread has solved in its segment.
    own: Range<usize>,
    /// Positions in earlier segments that have been seen published.
    others: Range<usize>,
    segment: &'a Segment<'a>,
}

impl<T: Real, const BACKWARD: bool> Solved<'_, T, BACKWARD> {
    /// `x[j]`, once it is solved; `None` unless `j` comes before the present row.
    #[inline(always)]
    pub fn get(&mut self, j: usize) -> Option<T> {
        let position = mirror::<BACKWARD>(self.n, j);
        let holds =
            |range: &Range<usize>| position.wrapping_sub(range.start) < range.end - range.start;
        if !holds(&self.own) && !holds(&self.others) {
            self.others = self.segment.wait_for(position)?;
        }
        // SAFETY: the position is in one of the two ranges, where nothing is written any more.
        Some(unsafe { *self.x.add(j) })
    }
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
    #[cold]
    fn wait_for(&self, position: usize) -> Option<Range<usize>> {
        let Self { pipeline, number } = *self;
        if position >= pipeline.start(number) {
            return None;
        }
        let previous = pipeline.start(number - 1);
        let older = if position < previous { previous } else { 0 };
        let older_are_done = number == 1 || pipeline.wait(number - 2, older) >= previous;
        let reached = pipeline.wait(number - 1, if older > 0 { 0 } else { position + 1 });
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Random, same_bits_everywhere};

    /// The lower neighbours of each point of a grid.
    fn grid(line: usize, plane: usize, n: usize) -> Vec<Vec<u32>> {
        let steps = |i: usize| {
            [(plane, i >= plane), (line, i % plane >= line), (1, !i.is_multiple_of(line))]
        };
        let row = |i| steps(i).into_iter().filter(|s| s.1).map(|s| (i - s.0) as u32).collect();
        (0..n).map(row).collect()
    }

    fn cuts_of(rows: &[Vec<u32>]) -> Vec<u32> {
        let mut cuts = vec![0; most_cuts(rows.len())];
        let count = find_cuts::<false>(rows.len(), |i| &rows[i], &mut cuts);
        cuts[..count].to_vec()
    }

    #[test]
    fn a_grid_is_cut_at_its_planes_and_a_chain_not_at_all() {
        assert!(cuts_of(&grid(30, 900, 36_000)).into_iter().eq((1..40).map(|k| 900 * k)));
        assert_eq!(cuts_of(&grid(36_000, 36_000, 36_000)), []);
    }

    #[test]
    fn any_cuts_give_the_serial_result() {
        let (n, mut random) = (36_000, Random::new(1));
        let b = random.vector::<f64>(n);
        let regular = grid(30, 900, n);
        let far = (0..n).map(|i| (0..i.min(3)).map(|_| random.below(i) as u32).collect()).collect();
        let arbitrary = (0..90).map(|k| (400 * k + random.below(400)) as u32).collect();
        let all_cuts = [cuts_of(&regular), arbitrary, vec![0, 9], vec![9, 5], vec![5, u32::MAX]];
        for rows in [regular, far] {
            let mut expected = b.clone();
            for i in 0..n {
                expected[i] = rows[i].iter().fold(b[i], |x, &j| x + 0.3 * expected[j as usize]);
            }
            for cuts in &all_cuts {
                let x = same_bits_everywhere(|| {
                    let mut x = b.clone();
                    assert!(sweep::<_, false>(cuts, &mut x, |i, b, solved| {
                        rows[i].iter().try_fold(b, |x, &j| Some(x + 0.3 * solved.get(j as usize)?))
                    }));
                    x
                });
                assert!(x == expected);
            }
        }
    }

    #[test]
    fn unknowns_that_are_not_yet_solved_are_refused() {
        for j in [0, 7, 10, usize::MAX] {
            let read =
                |i, x, solved: &mut Solved<_, true>| if i == 7 { solved.get(j) } else { Some(x) };
            assert!(!sweep(&[], &mut [0.0_f64; 10], read));
        }
    }
}
