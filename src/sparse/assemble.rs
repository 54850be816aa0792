//! Checks the caller's arrays, and copies them only if they cannot be read as they are.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::arrays::{Arrays, Indices, Layout, OUT_OF_RANGE};
use super::{Csr, Square, transpose};
use crate::kernels::threads::Parts;
use crate::kernels::{
    MAX_DIMENSION, OutOfMemory, Real, RowWriter, as_unsigned, build_rows, memory,
};

/// What to accept besides a clean matrix.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Policy {
    pub drop_out_of_range: bool,
    pub sum_duplicates: bool,
    /// The arrays hold one triangle of a symmetric matrix.
    pub mirror: bool,
}

#[derive(Debug)]
pub(crate) struct Assembled<'a, T: Clone> {
    /// Its rows are sorted.
    pub matrix: Square<'a, T>,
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
pub(crate) fn assemble<'a, T: Real>(
    arrays: &Arrays<'a, T>,
    policy: Policy,
) -> Result<Assembled<'a, T>, AssemblyError> {
    if arrays.order > MAX_DIMENSION {
        return Err(AssemblyError::TooLarge { order: arrays.order });
    }
    let mut assembled = match arrays.layout {
        Layout::Coordinate => from_coordinates(arrays, policy)?,
        Layout::Csr | Layout::Csc => {
            arrays.check_offsets()?;
            from_compressed(arrays, policy)?
        }
    };
    if arrays.layout == Layout::Csc {
        assembled.matrix = Square::new(transpose(&assembled.matrix.into_csr()?)?)?;
    }
    if policy.mirror {
        assembled.matrix = mirrored(assembled.matrix, arrays.base)?;
    }
    Ok(assembled)
}

impl AssemblyError {
    pub fn require(array: &'static str, len: usize, needed: usize) -> Result<(), Self> {
        if len < needed { Err(Self::ShortArray { array, len, needed }) } else { Ok(()) }
    }
}

impl<T> Arrays<'_, T> {
    pub fn check_offsets(&self) -> Result<(), AssemblyError> {
        let &Arrays { order, base, outer: offsets, .. } = self;
        AssemblyError::require("offsets", offsets.len(), order + 1)?;
        if offsets.get(0) != base as i64 {
            return Err(AssemblyError::FirstOffset { found: offsets.get(0), base });
        }
        let descent = |i: usize| (offsets.get(i + 1) < offsets.get(i)).then_some(i);
        if let Some(i) = Parts::new(order, order).find_first(descent) {
            let (from, to) = (offsets.get(i), offsets.get(i + 1));
            return Err(AssemblyError::DescendingOffsets { position: i + 1 + base, from, to });
        }
        let entries = offsets.get(order) as usize - base;
        AssemblyError::require("indices", self.inner.len(), entries)?;
        AssemblyError::require("values", self.values.len(), entries)
    }
}

/// Sorts the entries into rows, which keep the caller's order and numbering.
fn from_coordinates<T: Real>(
    arrays: &Arrays<'_, T>,
    policy: Policy,
) -> Result<Assembled<'static, T>, AssemblyError> {
    let &Arrays { order, base, outer: rows, inner: columns, .. } = arrays;
    let count = arrays.values.len().max(rows.len()).max(columns.len());
    AssemblyError::require("row indices", rows.len(), count)?;
    AssemblyError::require("column indices", columns.len(), count)?;
    AssemblyError::require("values", arrays.values.len(), count)?;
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
    Ok(Assembled { dropped: count - kept, ..tidied(&by_rows, policy)? })
}

/// Reads CSR, or CSC as its transpose. The offsets have been checked.
fn from_compressed<'a, T: Real>(
    arrays: &Arrays<'a, T>,
    policy: Policy,
) -> Result<Assembled<'a, T>, AssemblyError> {
    let &Arrays { order, base, .. } = arrays;
    let mut offsets = memory::zeroed::<usize>(order + 1)?;
    Parts::new(order + 1, order).for_each(&mut offsets[..], |range, offsets| {
        range.zip(offsets).for_each(|(i, offset)| *offset = arrays.outer.get(i) as usize - base);
    });
    let entries = offsets[order];
    let columns = match (arrays.inner, base) {
        (Indices::U32(columns), 0) => Cow::Borrowed(&columns[..entries]),
        (Indices::I32(columns), 0) => Cow::Borrowed(as_unsigned(&columns[..entries])),
        (indices, _) => {
            let mut columns = memory::zeroed::<u32>(entries)?;
            let rebase = |span, columns| indices.rebase(span, base, order, columns);
            Parts::new(entries, entries).for_each(&mut columns[..], rebase);
            Cow::Owned(columns)
        }
    };
    match Square::if_tidy(offsets, columns, &arrays.values[..entries])? {
        Some(matrix) => {
            let missing_diagonal = matrix.diagonal().iter().position(|&entry| entry == T::ZERO);
            Ok(Assembled { matrix, missing_diagonal, dropped: 0 })
        }
        None => tidied(arrays, policy),
    }
}

/// `from_compressed`, by way of a copy.
fn tidied<T: Real>(
    arrays: &Arrays<'_, T>,
    policy: Policy,
) -> Result<Assembled<'static, T>, AssemblyError> {
    let offset = |i: usize| arrays.outer.get(i) as usize - arrays.base;
    let (missing, dropped) = (AtomicUsize::new(usize::MAX), AtomicUsize::new(0));
    let write_rows = |tidier: &mut Tidier,
                      rows: Range<usize>,
                      diagonal: &mut [T],
                      [out]: &mut [RowWriter<T>; 1]| {
        for (i, diagonal) in rows.zip(diagonal) {
            let (found, left_out) =
                tidier.tidy(arrays, policy, i, offset(i)..offset(i + 1), out)?;
            out.end_row();
            match found {
                Some(entry) => *diagonal = entry,
                None => drop(missing.fetch_min(i, Relaxed)),
            }
            if left_out > 0 {
                dropped.fetch_add(left_out, Relaxed);
            }
        }
        Ok::<_, AssemblyError>(())
    };
    let (n, new_tidier) = (arrays.order, || Ok(Tidier::default()));
    let mut diagonal = memory::zeroed(n)?;
    let [matrix] = build_rows((n, n), offset(n), &mut diagonal[..], new_tidier, write_rows)?;
    Ok(Assembled {
        matrix: Square::with_diagonal(matrix, diagonal),
        missing_diagonal: Some(missing.into_inner()).filter(|&row| row < n),
        dropped: dropped.into_inner(),
    })
}

/// Scratch for sorting a row.
#[derive(Default)]
struct Tidier {
    columns: Vec<u32>,
    /// Each entry's column and position.
    order: Vec<(u32, usize)>,
}

impl Tidier {
    /// Writes row `i` sorted, merged and without zeros. Returns its diagonal entry, if one was
    /// given, and the number of entries dropped.
    fn tidy<T: Real>(
        &mut self,
        arrays: &Arrays<'_, T>,
        policy: Policy,
        i: usize,
        span: Range<usize>,
        out: &mut RowWriter<T>,
    ) -> Result<(Option<T>, usize), AssemblyError> {
        self.order.clear();
        memory::reserve(&mut self.order, span.len())?;
        memory::lengthen(&mut self.columns, span.len())?;
        out.reserve(span.len())?;
        arrays.inner.rebase(span.clone(), arrays.base, arrays.order, &mut self.columns);
        self.order.extend(self.columns.iter().copied().zip(span));
        self.order.sort_unstable();
        let (mut diagonal, mut dropped) = (None, 0);
        for same_column in self.order.chunk_by(|a, b| a.0 == b.0) {
            let (j, position) = same_column[0];
            let sum: T = same_column.iter().map(|&(_, k)| arrays.values[k]).sum();
            let is_refused_duplicate = same_column.len() > 1 && !policy.sum_duplicates;
            if j == OUT_OF_RANGE && policy.drop_out_of_range {
                dropped = same_column.len();
            } else if j == OUT_OF_RANGE || is_refused_duplicate || !sum.is_finite() {
                let (outer, inner) = ((i + arrays.base) as i64, arrays.inner.get(position));
                let by_columns = arrays.layout == Layout::Csc;
                let (row, column) = if by_columns { (inner, outer) } else { (outer, inner) };
                return Err(match j {
                    OUT_OF_RANGE => AssemblyError::OutOfRange { row, column, order: arrays.order },
                    _ if is_refused_duplicate => AssemblyError::Duplicate { row, column },
                    _ => AssemblyError::NotFinite { row, column },
                });
            } else {
                diagonal = if j as usize == i { Some(sum) } else { diagonal };
                out.push_if(sum != T::ZERO, j as usize, sum);
            }
        }
        Ok((diagonal, dropped))
    }
}

fn mirrored<T: Real>(
    triangle: Square<'_, T>,
    base: usize,
) -> Result<Square<'static, T>, AssemblyError> {
    let (lower, upper) = match triangle.first_rows_off_the_diagonal() {
        [Some(lower_row), Some(upper_row)] => {
            let (lower_row, upper_row) = (lower_row + base, upper_row + base);
            return Err(AssemblyError::BothTriangles { lower_row, upper_row });
        }
        [below, _] => {
            let given = triangle.into_csr()?;
            let mirror = transpose(&given)?;
            if below.is_some() { (given, mirror) } else { (mirror, given) }
        }
    };
    let whole = Csr::from_rows((lower.rows(), lower.rows()), 2 * lower.entry_count(), |i, out| {
        out.reserve(lower.row(i).len() + upper.row(i).len())?;
        lower.row(i).entries().for_each(|(j, value)| out.push(j, value));
        upper.row(i).entries().for_each(|(j, value)| out.push_if(j > i, j, value));
        Ok(())
    });
    Ok(Square::new(whole?)?)
}

#[cfg(test)]
mod tests;
