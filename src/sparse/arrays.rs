//! A matrix as the caller holds it, not yet checked.

use std::ops::Range;

use crate::kernels::simd::vectorised;

/// What `Indices::rebase` writes for an index outside the matrix.
pub(super) const OUT_OF_RANGE: u32 = u32::MAX;

/// A square matrix in the caller's arrays.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrays<'a, T> {
    pub order: usize,
    /// The number of the first row, column and entry: 0 or 1.
    pub base: usize,
    pub layout: Layout,
    /// The offsets, or the row indices of coordinates.
    pub outer: Indices<'a>,
    /// The column indices, or the row indices of CSC.
    pub inner: Indices<'a>,
    pub values: &'a [T],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Csr,
    Csc,
    Coordinate,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Indices<'a> {
    I32(&'a [i32]),
    I64(&'a [i64]),
    U32(&'a [u32]),
    Usize(&'a [usize]),
}

macro_rules! with_slice {
    ($indices:expr, |$slice:ident| $body:expr) => {
        match $indices {
            Indices::I32($slice) => $body,
            Indices::I64($slice) => $body,
            Indices::U32($slice) => $body,
            Indices::Usize($slice) => $body,
        }
    };
}

#[allow(clippy::unnecessary_cast, reason = "one body serves every index type")]
impl Indices<'_> {
    pub fn len(self) -> usize {
        with_slice!(self, |slice| slice.len())
    }

    #[inline(always)]
    pub fn get(self, position: usize) -> i64 {
        with_slice!(self, |slice| slice[position] as i64)
    }

    /// Writes the indices in `span`, counted from zero, to the start of `out`.
    pub(super) fn rebase(self, span: Range<usize>, base: usize, order: usize, out: &mut [u32]) {
        with_slice!(self, |slice| vectorised!(
            for (to, &index) in out.iter_mut().zip(&slice[span]) {
                let index = (index as i64).wrapping_sub(base as i64) as u64;
                *to = if index < order as u64 { index as u32 } else { OUT_OF_RANGE };
            }
        ));
    }
}
