//! Checks the caller's arrays and copies them into the library's own storage.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::arrays::{Arrays, Indices, Layout, OUT_OF_RANGE};
use super::{Split, transpose};
use crate::kernels::threads::Parts;
use crate::kernels::{MAX_DIMENSION, OutOfMemory, Real, RowWriter, build_rows, memory};

/// What to accept besides a clean matrix.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Policy {
    pub drop_out_of_range: bool,
    pub sum_duplicates: bool,
    /// The arrays hold one triangle of a symmetric matrix.
    pub mirror: bool,
}

#[derive(Debug)]
pub(crate) struct Assembled<T> {
    /// Its rows are sorted, and hold no zeros off the diagonal.
    pub matrix: Split<T>,
    /// The first row for which no diagonal entry was given, counted from zero.
    pub missing_diagonal: Option<usize>,
    /// The number of entries that were out of range.
    pub dropped: usize,
}

/// Rows, columns and positions are in the caller's numbering.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum AssemblyError {
    #[error("the order {order} is above the limit of {MAX_DIMENSION}")]
    TooLarge { order: usize },
    #[error("the first offset is {found}, and must be {base}")]
    FirstOffset { found: i64, base: usize },
    #[error("the offsets fall from {from} to {to} at position {position}")]
    DescendingOffsets { position: usize, from: i64, to: i64 },
    #[error("the array of {array} has {len} elements, and needs {needed}")]
    ShortArray { array: &'static str, len: usize, needed: usize },
    #[error("the entry in row {row}, column {column} is outside a matrix of order {order}")]
    OutOfRange { row: i64, column: i64, order: usize },
    #[error("row {row} has more than one entry in column {column}")]
    Duplicate { row: i64, column: i64 },
    #[error("the entry in row {row}, column {column} is NaN or infinite")]
    NotFinite { row: i64, column: i64 },
    #[error(
        "one triangle was promised, but row {lower_row} has an entry below the diagonal and row \
         {upper_row} one above it"
    )]
    BothTriangles { lower_row: usize, upper_row: usize },
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}

/// Makes a matrix of the caller's arrays. Of several faulty rows, the first is reported.
pub(crate) fn assemble<T: Real>(
    arrays: &Arrays<'_, T>,
    policy: Policy,
) -> Result<Assembled<T>, AssemblyError> {
    if arrays.order > MAX_DIMENSION {
        return Err(AssemblyError::TooLarge { order: arrays.order });
    }
    let mut assembled = match arrays.layout {
        Layout::Coordinate => from_coordinates(arrays, policy)?,
        Layout::Csr | Layout::Csc => {
            check_offsets(arrays)?;
            from_compressed(arrays, policy)?
        }
    };
    if arrays.layout == Layout::Csc {
        let (lower, diagonal, upper) = assembled.matrix.into_parts();
        assembled.matrix = Split::new(transpose(&upper)?, diagonal, transpose(&lower)?);
    }
    if policy.mirror {
        assembled.matrix = mirrored(assembled.matrix, arrays.base)?;
    }
    Ok(assembled)
}

fn require(array: &'static str, len: usize, needed: usize) -> Result<(), AssemblyError> {
    if len < needed { Err(AssemblyError::ShortArray { array, len, needed }) } else { Ok(()) }
}

fn check_offsets<T>(arrays: &Arrays<'_, T>) -> Result<(), AssemblyError> {
    let &Arrays { order, base, outer: offsets, .. } = arrays;
    require("offsets", offsets.len(), order + 1)?;
    if offsets.get(0) != base as i64 {
        return Err(AssemblyError::FirstOffset { found: offsets.get(0), base });
    }
    let descent = |i: usize| (offsets.get(i + 1) < offsets.get(i)).then_some(i);
    if let Some(i) = Parts::new(order, order).find_first(descent) {
        let (from, to) = (offsets.get(i), offsets.get(i + 1));
        return Err(AssemblyError::DescendingOffsets { position: i + 1 + base, from, to });
    }
    let entries = offsets.get(order) as usize - base;
    require("indices", arrays.inner.len(), entries)?;
    require("values", arrays.values.len(), entries)
}

/// Sorts the entries into rows, which keep the caller's order and numbering.
fn from_coordinates<T: Real>(
    arrays: &Arrays<'_, T>,
    policy: Policy,
) -> Result<Assembled<T>, AssemblyError> {
    let &Arrays { order, base, outer: rows, inner: columns, .. } = arrays;
    let count = arrays.values.len().max(rows.len()).max(columns.len());
    require("row indices", rows.len(), count)?;
    require("column indices", columns.len(), count)?;
    require("values", arrays.values.len(), count)?;
    let valid = base as i64..(base + order) as i64;
    let is_inside = |k: usize| valid.contains(&rows.get(k)) && valid.contains(&columns.get(k));

    let mut offsets = memory::zeroed::<usize>(order + 2)?;
    for k in 0..count {
        if is_inside(k) {
            offsets[rows.get(k) as usize - base + 2] += 1;
        } else if !policy.drop_out_of_range {
            let (row, column) = (rows.get(k), columns.get(k));
            return Err(AssemblyError::OutOfRange { row, column, order });
        }
    }
    offsets[0] = base;
    (1..order + 2).for_each(|i| offsets[i] += offsets[i - 1]);
    let kept = offsets[order + 1] - base;
    let (mut inner, mut values) = (memory::zeroed::<u32>(kept)?, memory::zeroed::<T>(kept)?);
    for k in (0..count).filter(|&k| is_inside(k)) {
        let next = &mut offsets[rows.get(k) as usize - base + 1];
        (inner[*next - base], values[*next - base]) = (columns.get(k) as u32, arrays.values[k]);
        *next += 1;
    }
    let (outer, inner) = (Indices::Usize(&offsets), Indices::U32(&inner));
    let by_rows = Arrays { order, base, layout: Layout::Csr, outer, inner, values: &values };
    Ok(Assembled { dropped: count - kept, ..from_compressed(&by_rows, policy)? })
}

/// Reads CSR, or CSC as its transpose. The offsets have been checked.
fn from_compressed<T: Real>(
    arrays: &Arrays<'_, T>,
    policy: Policy,
) -> Result<Assembled<T>, AssemblyError> {
    let &Arrays { order, base, .. } = arrays;
    let offset = |i: usize| arrays.outer.get(i) as usize - base;
    let (missing, dropped) = (AtomicUsize::new(usize::MAX), AtomicUsize::new(0));
    let write_rows = |(indices, tidier): &mut (Vec<u32>, Tidier<T>),
                      rows: Range<usize>,
                      diagonal: &mut [T],
                      out: &mut [RowWriter<T>; 2]| {
        let batch = offset(rows.start)..offset(rows.end);
        memory::lengthen(indices, batch.len())?;
        arrays.inner.rebase(batch.clone(), base, order, indices);
        out.iter_mut().try_for_each(|out| out.reserve(batch.len()))?;
        for (i, diagonal) in rows.zip(diagonal) {
            let span = offset(i)..offset(i + 1);
            let mut columns = &indices[span.start - batch.start..span.end - batch.start];
            let mut values = &arrays.values[span.clone()];
            if !is_tidy(columns, values) {
                dropped.fetch_add(tidier.tidy(arrays, policy, i, span.start, columns)?, Relaxed);
                (columns, values) = (&tidier.columns, &tidier.values);
            }
            let below = columns.iter().filter(|&&j| (j as usize) < i).count();
            let has_diagonal = columns.get(below) == Some(&(i as u32));
            if has_diagonal {
                *diagonal = values[below];
            } else {
                missing.fetch_min(i, Relaxed);
            }
            let above = below + usize::from(has_diagonal);
            out[0].push_nonzeros(&columns[..below], &values[..below]);
            out[1].push_nonzeros(&columns[above..], &values[above..]);
            out.iter_mut().for_each(RowWriter::end_row);
        }
        Ok::<_, AssemblyError>(())
    };
    let mut diagonal = memory::zeroed(order)?;
    let scratch = || Ok(Default::default());
    let [lower, upper] =
        build_rows((order, order), offset(order), &mut diagonal[..], scratch, write_rows)?;
    Ok(Assembled {
        matrix: Split::new(lower, diagonal, upper),
        missing_diagonal: Some(missing.into_inner()).filter(|&row| row < order),
        dropped: dropped.into_inner(),
    })
}

/// Whether a row is in range, strictly ascending and finite, as nearly all are.
#[inline(always)]
fn is_tidy<T: Real>(columns: &[u32], values: &[T]) -> bool {
    let (mut tidy, mut least) = (true, 0);
    for (&j, value) in columns.iter().zip(values) {
        tidy &= (u64::from(j) >= least) & value.is_finite();
        least = u64::from(j) + 1;
    }
    tidy && least <= u64::from(OUT_OF_RANGE)
}

/// The sorted and merged copy of a row that is not tidy.
#[derive(Default)]
struct Tidier<T> {
    order: Vec<(u32, usize)>,
    columns: Vec<u32>,
    values: Vec<T>,
}

impl<T: Real> Tidier<T> {
    /// Copies row `i`, whose entries begin at `start`, and returns how many were dropped.
    fn tidy(
        &mut self,
        arrays: &Arrays<'_, T>,
        policy: Policy,
        i: usize,
        start: usize,
        columns: &[u32],
    ) -> Result<usize, AssemblyError> {
        self.order.clear();
        self.columns.clear();
        self.values.clear();
        memory::reserve(&mut self.order, columns.len())?;
        memory::reserve(&mut self.columns, columns.len())?;
        memory::reserve(&mut self.values, columns.len())?;
        self.order.extend(columns.iter().copied().zip(start..));
        self.order.sort_unstable();
        let mut dropped = 0;
        for same_column in self.order.chunk_by(|a, b| a.0 == b.0) {
            let (j, position) = same_column[0];
            let (outer, inner) = ((i + arrays.base) as i64, arrays.inner.get(position));
            let by_columns = arrays.layout == Layout::Csc;
            let (row, column) = if by_columns { (inner, outer) } else { (outer, inner) };
            let sum: T = same_column.iter().map(|&(_, k)| arrays.values[k]).sum();
            if j == OUT_OF_RANGE && policy.drop_out_of_range {
                dropped = same_column.len();
            } else if j == OUT_OF_RANGE {
                return Err(AssemblyError::OutOfRange { row, column, order: arrays.order });
            } else if same_column.len() > 1 && !policy.sum_duplicates {
                return Err(AssemblyError::Duplicate { row, column });
            } else if !sum.is_finite() {
                return Err(AssemblyError::NotFinite { row, column });
            } else {
                self.columns.push(j);
                self.values.push(sum);
            }
        }
        Ok(dropped)
    }
}

fn mirrored<T: Real>(triangle: Split<T>, base: usize) -> Result<Split<T>, AssemblyError> {
    let (lower, diagonal, upper) = triangle.into_parts();
    let first_rows = [&lower, &upper].map(|half| half.offsets().iter().position(|&end| end > 0));
    match first_rows.map(|row| row.map(|row| row - 1 + base)) {
        [Some(lower_row), Some(upper_row)] => {
            Err(AssemblyError::BothTriangles { lower_row, upper_row })
        }
        [None, _] => Ok(Split::new(transpose(&upper)?, diagonal, upper)),
        [_, None] => {
            let upper = transpose(&lower)?;
            Ok(Split::new(lower, diagonal, upper))
        }
    }
}

#[cfg(test)]
mod tests;
