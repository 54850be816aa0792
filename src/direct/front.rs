//! A frontal matrix: how it is stored, and how its children's remainders are added into it.

use std::ops::Range;

use super::noise::TRIALS;
use crate::kernels::{OutOfMemory, Real, memory};

/// The most columns in a block. Products then run near the processor's peak.
const BLOCK_WIDTH: usize = 128;

/// Consecutive columns of a front, from their diagonal down. `panel` describes the sides.
pub(super) struct Block<S> {
    pub columns: Range<usize>,
    /// The rows from `columns.start` on, with the trial errors.
    pub height: usize,
    pub values: Vec<S>,
}

impl<S: Real> Block<S> {
    pub fn allocate(&mut self, sides: usize) -> Result<(), OutOfMemory> {
        self.values = memory::zeroed(sides * self.height * self.columns.len())?;
        Ok(())
    }

    #[inline(always)]
    fn span(&self, side: usize, column: usize) -> Range<usize> {
        let start = (side * self.columns.len() + column - self.columns.start) * self.height;
        start..start + self.height
    }

    /// A column of the front, from its diagonal entry down.
    #[inline(always)]
    pub fn column(&self, side: usize, column: usize) -> &[S] {
        &self.values[self.span(side, column)][column - self.columns.start..]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, side: usize, column: usize) -> &mut [S] {
        let span = self.span(side, column);
        &mut self.values[span][column - self.columns.start..]
    }

    /// The columns from `first` on, and then those of the `next` block, as one.
    pub fn rest(
        &self,
        sides: usize,
        first: usize,
        next: Option<Self>,
    ) -> Result<Self, OutOfMemory> {
        let columns = first..next.as_ref().unwrap_or(self).columns.end;
        let height = self.height - (first - self.columns.start);
        let mut rest = Self { columns: columns.clone(), height, values: Vec::new() };
        rest.allocate(sides)?;
        for (side, column) in (0..sides).flat_map(|side| columns.clone().map(move |j| (side, j))) {
            let from = next.as_ref().filter(|next| next.columns.contains(&column)).unwrap_or(self);
            rest.column_mut(side, column).copy_from_slice(from.column(side, column));
        }
        Ok(rest)
    }
}

/// The lower trapezoid of each side of a dense matrix.
pub(super) struct Front<S> {
    pub supernode: u32,
    /// For each side, the step that each row began as.
    pub labels: Vec<[u32; 2]>,
    /// The columns that are not yet eliminated but have all their entries.
    pub fully_summed: Range<usize>,
    /// From the last columns to the first. None holds fully summed columns and others too.
    pub blocks: Vec<Block<S>>,
    /// Where the parent has each row from `fully_summed.start` on, once it has been laid out.
    pub places: Vec<u32>,
}

impl<S: Real> Front<S> {
    /// Its blocks are yet to be allocated.
    pub fn new(supernode: u32, labels: Vec<[u32; 2]>, summed: usize) -> Result<Self, OutOfMemory> {
        let order = labels.len();
        let divided = |columns: Range<usize>| {
            let count = columns.len().div_ceil(BLOCK_WIDTH).max(1);
            let width = columns.len().div_ceil(count).max(1).next_multiple_of(4);
            columns.clone().step_by(width).map(move |start| Block {
                columns: start..columns.end.min(start + width),
                height: order + TRIALS - start,
                values: Vec::new(),
            })
        };
        let blocks = memory::collect(divided(0..summed).chain(divided(summed..order)).rev())?;
        Ok(Self { supernode, labels, fully_summed: 0..summed, blocks, places: Vec::new() })
    }

    /// The labels of the columns that found no pivot, and of those that were not fully summed.
    pub fn remainder(&self) -> (&[[u32; 2]], &[[u32; 2]]) {
        (&self.labels[self.fully_summed.clone()], &self.labels[self.fully_summed.end..])
    }

    /// Adds to a `block` of the parent what this front has left for it.
    #[inline(always)]
    pub fn add_to(&self, block: &mut Block<S>, sides: usize) {
        let Range { start: first, end: ordinary } = self.fully_summed;
        let places = |column: usize| &self.places[column - first..];
        for from in self.blocks.iter().rev() {
            if from.columns.start < ordinary {
                self.add_delayed(from, block, sides);
                continue;
            }
            let own = &places(from.columns.start)[..from.columns.len()];
            let count = |end: usize| own.partition_point(|&place| (place as usize) < end);
            let wanted = count(block.columns.start)..count(block.columns.end);
            for column in wanted.map(|k| from.columns.start + k) {
                let places = places(column);
                for side in 0..sides {
                    let to = block.column_mut(side, places[0] as usize);
                    for (&place, &value) in places.iter().zip(from.column(side, column)) {
                        to[(place - places[0]) as usize] += value;
                    }
                }
            }
        }
    }

    /// Delayed columns come after the parent's own, so some of their entries cross the diagonal.
    fn add_delayed(&self, from: &Block<S>, block: &mut Block<S>, sides: usize) {
        for (side, column) in (0..sides).flat_map(|s| from.columns.clone().map(move |j| (s, j))) {
            let places = &self.places[column - self.fully_summed.start..];
            let j = places[0] as usize;
            if j < block.columns.start {
                continue;
            }
            for (i, &value) in places.iter().map(|&i| i as usize).zip(from.column(side, column)) {
                let (side, i, j) = if i < j { (sides - 1 - side, j, i) } else { (side, i, j) };
                if block.columns.contains(&j) {
                    block.column_mut(side, j)[i - j] += value;
                }
            }
        }
    }
}
