//! How sparse factors are stored.

use std::ops::Range;

use crate::kernels::{OutOfMemory, memory};

pub(super) const ENTRY_BYTES: usize = size_of::<u32>() + size_of::<f64>();

/// Row k of each triangle belongs to step k. L is indexed by step, and U by the columns of A.
#[derive(Debug)]
pub(super) struct Factors {
    pub steps: Vec<Step>,
    pub lower: Triangle,
    pub upper: Triangle,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub row: u32,
    pub column: u32,
    pub pivot: f64,
}

impl Factors {
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.steps) + self.lower.bytes() + self.upper.bytes()
    }

    /// Whether the rows with a pivot are the columns with one.
    pub fn is_principal(&self) -> Result<bool, OutOfMemory> {
        let order = self.steps.iter().map(|step| step.row.max(step.column) as usize + 1).max();
        let mut has_pivot = memory::zeroed::<bool>(order.unwrap_or(0))?;
        self.steps.iter().for_each(|step| has_pivot[step.row as usize] = true);
        Ok(self.steps.iter().all(|step| has_pivot[step.column as usize]))
    }
}

/// A strict triangle that grows by rows.
#[derive(Debug)]
pub(super) struct Triangle {
    offsets: Vec<usize>,
    pub indices: Vec<u32>,
    pub values: Vec<f64>,
}

impl Triangle {
    pub fn new(rows: usize, entries: usize) -> Result<Self, OutOfMemory> {
        let mut offsets = memory::with_capacity(rows + 1)?;
        offsets.push(0);
        let (indices, values) = (memory::with_capacity(entries)?, memory::with_capacity(entries)?);
        Ok(Self { offsets, indices, values })
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.offsets) + self.values.len() * ENTRY_BYTES
    }

    pub fn span(&self, k: usize) -> Range<usize> {
        self.offsets[k]..self.offsets[k + 1]
    }

    pub fn row(&self, k: usize) -> impl Iterator<Item = (usize, f64)> {
        let (indices, values) = (&self.indices[self.span(k)], &self.values[self.span(k)]);
        indices.iter().zip(values).map(|(&j, &value)| (j as usize, value))
    }

    pub fn push_row(
        &mut self,
        entries: impl Iterator<Item = (u32, f64)>,
    ) -> Result<(), OutOfMemory> {
        for (index, value) in entries {
            memory::push(&mut self.indices, index)?;
            memory::push(&mut self.values, value)?;
        }
        memory::push(&mut self.offsets, self.values.len())
    }

    pub fn row_times(&self, k: usize, x: &[f64]) -> f64 {
        self.row(k).map(|(j, value)| value * x[j]).sum()
    }

    pub fn subtract_row(&self, k: usize, multiplier: f64, x: &mut [f64]) {
        self.row(k).for_each(|(j, value)| x[j] -= multiplier * value);
    }
}
