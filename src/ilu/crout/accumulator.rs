//! One row or column of the active matrix, while it is formed.

use super::triangle::Entry;
use crate::kernels::{OutOfMemory, Real, Row, memory};

/// Which fill is kept.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep<T> {
    All,
    UpToLevel(u32),
    From(T),
}

impl<T: Real> Keep<T> {
    /// NaN is kept, so that it is noticed.
    #[inline(always)]
    pub fn admits(self, level: u32, value: T) -> bool {
        match self {
            Self::All => true,
            Self::UpToLevel(highest) => level <= highest,
            Self::From(least) => level == 0 || value.abs() >= least || !value.is_finite(),
        }
    }
}

// Levels that no entry can have.
const ABSENT: u32 = u32::MAX;
const ELIMINATED: u32 = ABSENT - 1;
const UNKNOWN: u32 = ABSENT - 2;

#[derive(Clone, Copy)]
struct Cell<T> {
    value: T,
    level: u32,
}

/// A dense vector with a list of its entries. It remembers which indices have been pivots.
pub(super) struct Accumulator<T> {
    cells: Vec<Cell<T>>,
    /// Has room for every index.
    present: Vec<u32>,
    kept: Vec<Entry<T>>,
}

impl<T: Real> Accumulator<T> {
    const EMPTY: Cell<T> = Cell { value: T::ZERO, level: ABSENT };

    pub fn new(n: usize) -> Result<Self, OutOfMemory> {
        let cells = memory::filled(n, Self::EMPTY)?;
        Ok(Self { cells, present: memory::with_capacity(n)?, kept: Vec::new() })
    }

    pub fn begin(&mut self, original: Row<'_, T>) {
        for (index, value) in original.entries() {
            self.add(index, value, 0);
        }
    }

    /// Adds to an entry and returns true, unless its index has been eliminated.
    #[inline(always)]
    pub fn add(&mut self, index: usize, value: T, level: u32) -> bool {
        let cell = &mut self.cells[index];
        if cell.level >= ELIMINATED {
            if cell.level == ELIMINATED {
                return false;
            }
            self.present.push(index as u32);
        }
        *cell = Cell { value: cell.value + value, level: cell.level.min(level) };
        true
    }

    /// Lists an index among the entries, as `add` does, with nothing added yet.
    pub fn include(&mut self, index: usize) -> bool {
        self.add(index, T::ZERO, UNKNOWN)
    }

    pub fn indices(&self) -> &[u32] {
        &self.present
    }

    pub fn value(&self, index: usize) -> T {
        self.cells[index].value
    }

    /// The index and magnitude of the largest nonzero entry that would be kept.
    pub fn largest(&self, keep: Keep<T>) -> Option<(usize, T)> {
        let cells = self.present.iter().map(|&index| (index as usize, self.cells[index as usize]));
        let admitted = cells.filter(|(_, cell)| keep.admits(cell.level, cell.value));
        let sizes = admitted.map(|(index, cell)| (index, cell.value.abs()));
        sizes.filter(|&(_, size)| size > T::ZERO).reduce(|a, b| if b.1 > a.1 { b } else { a })
    }

    /// Eliminates the `pivot` index and returns its value. What is kept of the rest goes to `kept`.
    pub fn finish(&mut self, pivot: usize, keep: Keep<T>) -> Result<T, OutOfMemory> {
        let pivot_value = self.value(pivot);
        self.kept.clear();
        memory::reserve(&mut self.kept, self.present.len())?;
        for index in self.present.drain(..) {
            let Cell { value, level } =
                std::mem::replace(&mut self.cells[index as usize], Self::EMPTY);
            if index as usize != pivot && keep.admits(level, value) {
                self.kept.push(Entry { index, level, value });
            }
        }
        self.cells[pivot].level = ELIMINATED;
        Ok(pivot_value)
    }

    pub fn kept(&self) -> &[Entry<T>] {
        &self.kept
    }

    pub fn kept_mut(&mut self) -> &mut [Entry<T>] {
        &mut self.kept
    }
}
