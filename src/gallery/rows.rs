//! Builds a problem one row at a time, or from entries in any order.

use super::Problem;
use super::random::Random;
use crate::kernels::{OutOfMemory, memory};

/// The row being built, by ascending column.
pub(super) struct Row(Vec<(u32, f64)>);

impl Row {
    /// Adds `value` to the entry in `column`.
    pub fn add(&mut self, column: usize, value: f64) {
        let column = column as u32;
        match self.0.binary_search_by_key(&column, |entry| entry.0) {
            Ok(at) => self.0[at].1 += value,
            Err(at) => self.0.insert(at, (column, value)),
        }
    }
}

/// Entries that are summed, as an assembly by elements gives them.
#[derive(Default)]
pub(super) struct Entries(Vec<(u32, u32, f64)>);

impl Entries {
    /// `None` is an unknown that a boundary condition has removed.
    pub fn add(
        &mut self,
        row: Option<usize>,
        column: Option<usize>,
        value: f64,
    ) -> Result<(), OutOfMemory> {
        let Some((i, j)) = row.zip(column) else { return Ok(()) };
        memory::push(&mut self.0, (i as u32, j as u32, value))
    }

    /// Terms are added in an order that depends only on their values, so symmetry is exact.
    pub fn finish(mut self, order: usize) -> Result<Problem, OutOfMemory> {
        self.0.sort_unstable_by_key(|&(i, j, value)| (i, j, value.to_bits()));
        let mut entries = self.0.into_iter().peekable();
        from_rows(order, 1, |i, row| {
            while let Some((_, j, value)) = entries.next_if(|entry| entry.0 as usize == i) {
                row.add(j as usize, value);
            }
        })
    }
}

/// The scalar problem whose row `i` is written by `fill(i, row)`, in about `row_length` entries.
pub(super) fn from_rows(
    order: usize,
    row_length: usize,
    mut fill: impl FnMut(usize, &mut Row),
) -> Result<Problem, OutOfMemory> {
    let mut values = memory::with_capacity(order.saturating_mul(row_length))?;
    let mut columns = memory::with_capacity(values.capacity())?;
    let mut offsets = memory::with_capacity(order + 1)?;
    let mut row = Row(Vec::new());
    offsets.push(0);
    for i in 0..order {
        fill(i, &mut row);
        memory::reserve(&mut columns, row.0.len())?;
        memory::reserve(&mut values, row.0.len())?;
        columns.extend(row.0.iter().map(|entry| entry.0));
        values.extend(row.0.drain(..).map(|entry| entry.1));
        offsets.push(columns.len());
    }
    let mut random = Random::new(1);
    let rhs = memory::collect((0..order).map(|_| random.unit()))?;
    Ok(Problem { offsets, columns, values, rhs, block_size: 1, near_null_space: Vec::new() })
}
