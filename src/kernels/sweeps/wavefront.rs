//! One sweep on many threads, by its dependencies (Anderson and Saad, 1989).
//!
//! Chunks of consecutive rows that touch no common unknown may run in either order. So each chunk
//! gets a level above those of the earlier chunks that it meets, and a level's chunks run at once.
//! On a grid in three dimensions, they are strips of different planes.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::Direction;
use crate::kernels::threads::{self, Alarm};
use crate::kernels::{OutOfMemory, memory};

/// A plan with so many times the chunks that it needs would spend its time handing them out.
const MOST_SPLINTERS: usize = 4;

pub(super) struct Wavefront {
    /// By level.
    chunks: Vec<Chunk>,
    entries: usize,
    /// The entries over those of the critical path.
    pub parallelism: usize,
}

struct Chunk {
    rows: Range<usize>,
    entries: usize,
    level: u32,
    /// The chunks of its level.
    peers: Range<usize>,
}

impl Wavefront {
    /// For a matrix with so many `rows` and `entries`, in chunks of about `size` entries. `touched`
    /// lists the unknowns that a row reads or writes. `None` if the rows are in no useful order.
    pub fn new<I: Iterator<Item = usize> + Clone>(
        (rows, entries): (usize, usize),
        size: usize,
        touched: impl Fn(usize) -> I,
    ) -> Result<Option<Self>, OutOfMemory> {
        let begin = |i: usize| Chunk { rows: i..i, entries: 0, level: 0, peers: 0..0 };
        // The first chunk stands for none.
        let mut chunks = memory::collect([begin(0), begin(0)])?;
        let mut last_to_touch = memory::zeroed::<u32>(rows)?;
        for i in 0..rows {
            let open = chunks.len() - 1;
            let (mut after, mut meets_open, mut count) = (0, false, 0);
            for other in touched(i).map(|j| last_to_touch[j] as usize) {
                meets_open |= other == open;
                after = after.max(if other == open { 0 } else { chunks[other].level });
                count += 1;
            }
            // A row that begins a new plane must not wait for the end of the last.
            let is_early = !meets_open && after + 2 < chunks[open].level;
            if is_early || chunks[open].entries >= size {
                if open > MOST_SPLINTERS * entries.div_ceil(size) {
                    return Ok(None);
                }
                after = after.max(if meets_open { chunks[open].level } else { 0 });
                memory::push(&mut chunks, begin(i))?;
            }
            let open = chunks.len() - 1;
            touched(i).for_each(|j| last_to_touch[j] = open as u32);
            let chunk = &mut chunks[open];
            (chunk.rows.end, chunk.level) = (i + 1, chunk.level.max(after + 1));
            chunk.entries += count;
        }

        chunks.retain(|chunk| !chunk.rows.is_empty());
        chunks.sort_unstable_by_key(|chunk| (chunk.level, chunk.rows.start));
        let (mut start, mut critical) = (0, 1);
        for level in chunks.chunk_by_mut(|a, b| a.level == b.level) {
            let peers = start..start + level.len();
            level.iter_mut().for_each(|chunk| chunk.peers = peers.clone());
            critical += level.iter().map(|chunk| chunk.entries).max().unwrap_or(0);
            start = peers.end;
        }
        Ok(Some(Self { chunks, entries, parallelism: entries / critical }))
    }

    /// Calls `body` on every chunk, in an order that gives the result of a sweep in `direction`.
    pub fn run(&self, direction: Direction, body: &(dyn Fn(Range<usize>) + Sync)) {
        let count = self.chunks.len();
        let (claimed, finished, alarm) =
            (AtomicUsize::new(0), AtomicUsize::new(0), Alarm::default());
        threads::together(threads::count_for(self.entries, self.parallelism), &|_| {
            let _watch = alarm.watch();
            let turns = std::iter::repeat_with(|| claimed.fetch_add(1, Relaxed));
            for turn in turns.take_while(|&turn| turn < count) {
                let is_forward = direction == Direction::Forward;
                let chunk = &self.chunks[if is_forward { turn } else { count - 1 - turn }];
                let before = if is_forward { chunk.peers.start } else { count - chunk.peers.end };
                if !alarm.wait_until(|| finished.load(Acquire) >= before) {
                    return;
                }
                body(chunk.rows.clone());
                finished.fetch_add(1, Release);
            }
        });
    }
}
