//! What can be chosen in a factorization, and what can go wrong.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::kernels::{OutOfMemory, memory};

/// How one diagonal block is factored. The default is ILU(0).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Settings {
    pub fill: Fill,
    pub pivoting: Pivoting,
    /// Adds what is dropped from a row to its pivot, which preserves the row sums.
    pub modified: bool,
}

/// Which fill is kept. The matrix's own entries always are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fill {
    /// Up to this level. The matrix's entries have level zero, and the fill that two entries cause
    /// has one more than the higher of theirs.
    Level(u32),
    /// From this fraction of the block's largest magnitude.
    Drop(f64),
}

impl Fill {
    /// The exact factorization.
    pub const COMPLETE: Self = Self::Level(u32::MAX);
}

impl Default for Fill {
    fn default() -> Self {
        Self::Level(0)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Pivoting {
    /// Down the diagonal.
    #[default]
    None,
    /// At the rows and columns of `Plan::pivots`.
    User,
    /// The largest entry of each column in turn.
    Partial,
    /// The largest entry of the column that has the fewest of the matrix's entries left.
    Complete,
    /// The diagonal, unless it is below this fraction of the largest entry of its column. It is
    /// meant for a scaled matrix, so a pivot below ε^¾ of the block's largest entry counts as zero.
    Threshold(f64),
}

/// How a matrix is divided into diagonal blocks, and how each is factored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan<'a> {
    /// The last block may have fewer.
    pub block_rows: usize,
    /// One for all the blocks, or one for each.
    pub settings: &'a [Settings],
    /// The row and the column of each pivot. They are read only in blocks with `Pivoting::User`.
    pub pivots: Option<[&'a [u32]; 2]>,
    /// The most bytes that the factors' entries may take, with the working copies made of them.
    pub memory_limit: usize,
}

/// Rows, columns, pivots and blocks are counted from zero.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    #[error("the incomplete factors need more than the memory limit of {limit} bytes")]
    MemoryLimit { limit: usize },
    #[error("the drop tolerance of block {block} is {value}; it must be finite and not negative")]
    DropTolerance { block: usize, value: f64 },
    #[error("a block must have at least one row")]
    BlockRows,
    #[error("there are settings for {given} blocks, but the matrix has {blocks}")]
    SettingsCount { given: usize, blocks: usize },
    #[error("user pivoting needs the rows and columns of the pivots, and none were given")]
    MissingPivots,
    #[error("{given} pivots were given for {rows} rows")]
    PivotCount { given: usize, rows: usize },
    #[error("the pivots are not a permutation: the {side} of pivot {pivot} is outside its block")]
    PivotOutOfRange { side: &'static str, pivot: usize },
    #[error("the pivots are not a permutation: the {side} of pivot {pivot} is an earlier one's")]
    PivotRepeated { side: &'static str, pivot: usize },
    #[error("the incomplete factors overflow in row {row}; try pivoting, or scale the matrix")]
    Overflow { row: usize },
}

impl<'a> Plan<'a> {
    pub fn one_block(settings: &'a Settings, memory_limit: usize) -> Self {
        let settings = std::slice::from_ref(settings);
        Self { block_rows: usize::MAX, settings, pivots: None, memory_limit }
    }

    /// The rows and the settings of each block in `rows`, which begins with one.
    pub(super) fn blocks(
        &self,
        rows: Range<usize>,
    ) -> impl Iterator<Item = (Range<usize>, Settings)> {
        rows.clone().step_by(self.block_rows).map(move |first| {
            let settings = self.settings.get(first / self.block_rows).unwrap_or(&self.settings[0]);
            (first..rows.end.min(first.saturating_add(self.block_rows)), *settings)
        })
    }

    pub(super) fn check(&self, n: usize) -> Result<(), Error> {
        if self.block_rows == 0 {
            return Err(Error::BlockRows);
        }
        let (given, blocks) = (self.settings.len(), n.div_ceil(self.block_rows));
        if given != 1 && given != blocks {
            return Err(Error::SettingsCount { given, blocks });
        }
        for (block, (rows, settings)) in self.blocks(0..n).enumerate() {
            if let Fill::Drop(value) = settings.fill
                && !(value >= 0.0 && value.is_finite())
            {
                return Err(Error::DropTolerance { block, value });
            }
            if settings.pivoting == Pivoting::User {
                let [pivot_rows, pivot_columns] = self.pivots.ok_or(Error::MissingPivots)?;
                check_permutation("row", pivot_rows, n, rows.clone())?;
                check_permutation("column", pivot_columns, n, rows)?;
            }
        }
        Ok(())
    }
}

fn check_permutation(
    side: &'static str,
    indices: &[u32],
    n: usize,
    block: Range<usize>,
) -> Result<(), Error> {
    if indices.len() != n {
        return Err(Error::PivotCount { given: indices.len(), rows: n });
    }
    let mut seen = memory::zeroed::<bool>(block.len())?;
    for pivot in block.clone() {
        let place = (indices[pivot] as usize).wrapping_sub(block.start);
        let seen = seen.get_mut(place).ok_or(Error::PivotOutOfRange { side, pivot })?;
        if std::mem::replace(seen, true) {
            return Err(Error::PivotRepeated { side, pivot });
        }
    }
    Ok(())
}

/// The memory limit, shared by the threads that factor the blocks.
pub(super) struct Budget {
    limit: usize,
    spent: AtomicUsize,
}

impl Budget {
    pub fn new(limit: usize) -> Self {
        Self { limit, spent: AtomicUsize::new(0) }
    }

    pub fn spend(&self, bytes: usize) -> Result<(), Error> {
        if self.spent.fetch_add(bytes, Relaxed) + bytes > self.limit {
            return Err(Error::MemoryLimit { limit: self.limit });
        }
        Ok(())
    }
}
