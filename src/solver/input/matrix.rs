//! The caller's matrix, borrowed as it is.

use crate::kernels::{MAX_DIMENSION, Real};
use crate::solver::report::{Error, Status};
use crate::sparse::{Arrays, Assembled, Indices, Layout, Policy, assemble};

mod sealed {
    pub struct Borrowed<'a>(pub(super) super::Indices<'a>);

    pub trait Sealed: Sized {
        fn borrow(indices: &[Self]) -> Borrowed<'_>;
    }
}

/// `i32`, `i64`, `u32` or `usize`. No other type can implement this trait.
pub trait Index: sealed::Sealed + Copy {}

macro_rules! implement_index {
    ($($type:ty => $variant:ident),*) => {$(
        impl Index for $type {}

        impl sealed::Sealed for $type {
            fn borrow(indices: &[Self]) -> sealed::Borrowed<'_> {
                sealed::Borrowed(Indices::$variant(indices))
            }
        }
    )*};
}
implement_index!(i32 => I32, i64 => I64, u32 => U32, usize => Usize);

/// A square sparse matrix in the caller's arrays, which are checked when it is used and are never
/// changed or kept.
///
/// Entries may come in any order, repeated ones are summed, and stored zeros are ignored. Indices
/// count from zero unless [`one_based`](Self::one_based) says otherwise.
#[derive(Clone, Copy, Debug)]
pub struct Matrix<'a, T> {
    arrays: Arrays<'a, T>,
    triangle: bool,
}

impl<'a, T: Real> Matrix<'a, T> {
    /// Compressed sparse rows: row `i` is at `offsets[i]..offsets[i + 1]` in the other two arrays.
    pub fn csr<O: Index, I: Index>(
        order: usize,
        offsets: &'a [O],
        columns: &'a [I],
        values: &'a [T],
    ) -> Self {
        Self::new(order, Layout::Csr, offsets, columns, values)
    }

    /// Compressed sparse columns: column `j` is at `offsets[j]..offsets[j + 1]`.
    pub fn csc<O: Index, I: Index>(
        order: usize,
        offsets: &'a [O],
        rows: &'a [I],
        values: &'a [T],
    ) -> Self {
        Self::new(order, Layout::Csc, offsets, rows, values)
    }

    /// The row, column and value of each entry.
    pub fn coordinates<R: Index, C: Index>(
        order: usize,
        rows: &'a [R],
        columns: &'a [C],
        values: &'a [T],
    ) -> Self {
        Self::new(order, Layout::Coordinate, rows, columns, values)
    }

    pub(crate) fn new<O: Index, I: Index>(
        order: usize,
        layout: Layout,
        outer: &'a [O],
        inner: &'a [I],
        values: &'a [T],
    ) -> Self {
        let (outer, inner) = (O::borrow(outer).0, I::borrow(inner).0);
        Self { arrays: Arrays { order, base: 0, layout, outer, inner, values }, triangle: false }
    }

    /// Indices and offsets count from one, as in Fortran. So do the rows that messages name.
    #[must_use]
    pub fn one_based(mut self) -> Self {
        self.arrays.base = 1;
        self
    }

    /// The arrays hold the diagonal and one triangle, upper or lower, of a symmetric matrix.
    #[must_use]
    pub fn symmetric_triangle(mut self) -> Self {
        self.triangle = true;
        self
    }

    /// The number of rows, and of columns.
    pub fn order(&self) -> usize {
        self.arrays.order
    }

    pub(crate) fn base(&self) -> usize {
        self.arrays.base
    }

    /// The arrays, and whether they hold only a triangle.
    pub(crate) fn unchecked(&self) -> (&Arrays<'a, T>, bool) {
        (&self.arrays, self.triangle)
    }

    pub(crate) fn assemble(&self) -> Result<Assembled<'_, T>, Error> {
        if self.order() == 0 {
            return Err(Status::BadMatrix.because("the order is 0, and must be at least 1"));
        }
        // Coordinates can claim an order whose rows would take gigabytes, and hold nothing.
        const ALWAYS_AFFORDABLE: usize = 1 << 20;
        let (order, entries) = (self.order(), self.arrays.values.len());
        let is_hollow = (ALWAYS_AFFORDABLE.max(2 * entries) + 1..=MAX_DIMENSION).contains(&order);
        if self.arrays.layout == Layout::Coordinate && is_hollow {
            let cause = format!("the order {order} is far more than {entries} entries can fill");
            return Err(Status::BadMatrix.because(cause));
        }
        let policy =
            Policy { drop_out_of_range: false, sum_duplicates: true, mirror: self.triangle };
        Ok(assemble(&self.arrays, policy)?)
    }
}
