//! From a file's entries to compressed rows. Stored zeros stay, as they are part of the pattern.

use super::Matrix;
use super::entries::Entry;
use super::error::Cause;
use super::header::Header;
use crate::kernels::memory;

pub(super) fn by_rows(header: &Header, entries: &[Entry]) -> Result<Matrix, Cause> {
    // `offsets[i + 1]` is row i's next free place, and so ends as the start of the next row.
    let mut offsets = memory::zeroed::<usize>(header.rows + 2)?;
    header.for_each_mirrored(entries, |entry| offsets[entry.row as usize + 2] += 1);
    (1..offsets.len()).for_each(|i| offsets[i] += offsets[i - 1]);
    let count = offsets.pop().unwrap_or_default();
    let (mut columns, mut values) = (memory::zeroed(count)?, memory::zeroed(count)?);
    header.for_each_mirrored(entries, |entry| {
        let place = &mut offsets[entry.row as usize + 1];
        (columns[*place], values[*place]) = (entry.column, entry.value);
        *place += 1;
    });
    let mut matrix = Matrix { offsets, columns, values };
    let is_tidy = |ends: &[usize]| matrix.columns[ends[0]..ends[1]].is_sorted_by(|j, k| j < k);
    if !matrix.offsets.windows(2).all(is_tidy) {
        sort_and_merge(&mut matrix, header)?;
    }
    Ok(matrix)
}

/// Repeated entries are combined in the file's order, so mirrored ones round alike.
fn sort_and_merge(matrix: &mut Matrix, header: &Header) -> Result<(), Cause> {
    let Matrix { offsets, columns, values } = matrix;
    let (mut row, mut start, mut kept) = (Vec::new(), 0, 0);
    for (i, end) in offsets[1..].iter_mut().enumerate() {
        row.clear();
        memory::reserve(&mut row, *end - start)?;
        row.extend((start..*end).map(|at| (columns[at], at, values[at])));
        row.sort_unstable_by_key(|&(column, at, _)| (column, at));
        for same in row.chunk_by(|a, b| a.0 == b.0) {
            let value = same[1..].iter().fold(same[0].2, |sum, next| header.combine(sum, next.2));
            if !value.is_finite() {
                return Err(Cause::SumOverflows(i + 1, same[0].0 as usize + 1));
            }
            (columns[kept], values[kept]) = (same[0].0, value);
            kept += 1;
        }
        start = std::mem::replace(end, kept);
    }
    columns.truncate(kept);
    values.truncate(kept);
    Ok(())
}
