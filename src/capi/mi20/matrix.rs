//! The caller's matrix, checked in the way and with the codes of the routine that it was given to.

use std::ffi::c_int;

use super::flags::{Failure, Flag};
use super::messages::Messages;
use super::types::Control;
use crate::capi::pointer;
use crate::kernels::{Csr, Real, Square};
use crate::sparse::{self, Arrays, Assembled, AssemblyError, Indices, Layout, Policy};

/// The four set-up routines, numbered as in fortran/harrow_hsl_codes.f90.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// By rows, with no entry out of range or repeated.
    Strict = 0,
    Csr = 1,
    Csc = 2,
    Coordinate = 3,
}

impl Form {
    pub fn routine(self) -> &'static str {
        match self {
            Self::Strict => "mi20_setup",
            Self::Csr => "mi20_setup_csr",
            Self::Csc => "mi20_setup_csc",
            Self::Coordinate => "mi20_setup_coord",
        }
    }

    /// The same fault has one code from `mi20_setup` and another from the rest.
    fn flag(self, strict: Flag, converting: Flag) -> Flag {
        if self == Self::Strict { strict } else { converting }
    }
}

/// A set-up routine's matrix arguments.
pub(super) struct Matrix<T> {
    pub form: Form,
    pub n: c_int,
    /// Read only for coordinates.
    pub ne: c_int,
    pub outer: *const c_int,
    pub inner: *const c_int,
    pub values: *const T,
    /// Of the three arrays, as far as the language knows them.
    pub lengths: [usize; 3],
}

impl<T: Real> Matrix<T> {
    /// From C, which knows no lengths.
    pub fn new(
        form: Form,
        n: c_int,
        ne: c_int,
        [outer, inner]: [*const c_int; 2],
        values: *const T,
    ) -> Self {
        Self { form, n, ne, outer, inner, values, lengths: [usize::MAX; 3] }
    }

    /// A copy of the matrix, with a positive diagonal.
    ///
    /// # Safety
    /// Each array is null, or as long as `n`, `ne` and the offsets imply, or as `lengths` says.
    pub unsafe fn assemble(
        &self,
        control: &Control<T>,
        messages: &Messages,
    ) -> Result<Square<'_, T>, Failure> {
        // SAFETY: the caller vouches for the arrays.
        let mut arrays = unsafe { self.arrays(control.base()) }?;
        let (order, count) = (arrays.order, arrays.values.len());
        if self.form == Form::Coordinate && count < order {
            // A diagonal entry is missing among the first rows: find it without memory for them all.
            let valid = arrays.base as i64..(arrays.base + order) as i64;
            let is_inside =
                |k| [arrays.outer, arrays.inner].iter().all(|i| valid.contains(&i.get(k)));
            require_some_in_range(count, (0..count).any(is_inside))?;
            arrays.order = count + 1;
        }
        let converting = self.form != Form::Strict;
        let sum_duplicates = converting || control.testing == 0;
        let policy = Policy { drop_out_of_range: converting, sum_duplicates, mirror: false };
        let assembled = sparse::assemble(&arrays, policy).map_err(|error| self.failure(error))?;
        if arrays.order == order {
            require_some_in_range(count, assembled.dropped < count)?;
        }
        require_positive_diagonal(&assembled, arrays.base)?;
        if assembled.dropped > 0 {
            messages.diagnostic(format_args!(
                "entries out of range and ignored: {}",
                assembled.dropped
            ));
        }
        Ok(assembled.matrix)
    }

    /// A copy of a matrix that is only to be multiplied by, and so may have any diagonal.
    ///
    /// # Safety
    /// As `assemble`.
    pub unsafe fn copy(&self, base: usize) -> Result<Csr<T>, Failure> {
        // SAFETY: the caller vouches for the arrays.
        let arrays = unsafe { self.arrays(base) }?;
        let policy = Policy { drop_out_of_range: false, sum_duplicates: true, mirror: false };
        let assembled = sparse::assemble(&arrays, policy).map_err(|error| self.failure(error))?;
        Ok(assembled.matrix.into_csr()?)
    }

    /// # Safety
    /// As `assemble`.
    pub unsafe fn arrays(&self, base: usize) -> Result<Arrays<'_, T>, Failure> {
        let &Self { form, n, ne, .. } = self;
        if n < 1 {
            let flag = form.flag(Flag::OrderBelowOne, Flag::ConversionOrderBelowOne);
            return Err(flag.because(format_args!("the order is {n}, and must be at least 1")));
        }
        let (ptr, row, col) =
            (("ptr", Flag::NoPtr), ("row", Flag::NullArgument), ("col", Flag::NoCol));
        let (layout, outer_name, inner_name) = match form {
            Form::Strict | Form::Csr => (Layout::Csr, ptr, col),
            Form::Csc => (Layout::Csc, ptr, row),
            Form::Coordinate => (Layout::Coordinate, row, col),
        };
        let outer_len = match usize::try_from(ne) {
            _ if form != Form::Coordinate => n as usize + 1,
            Ok(count) => count,
            Err(_) => {
                return Err(
                    Flag::BadArgument.because(format_args!("ne is {ne}, and must not be negative"))
                );
            }
        };
        // SAFETY: the caller vouches for the arrays. Offsets are checked before they give a length.
        unsafe {
            let outer = array(outer_name, self.outer, self.lengths[0], outer_len)?;
            let count = if form == Form::Coordinate { outer_len } else { self.count(outer, base)? };
            let inner = array(inner_name, self.inner, self.lengths[1], count)?;
            let values = array(("val", Flag::NoVal), self.values, self.lengths[2], count)?;
            let (outer, inner) = (Indices::I32(outer), Indices::I32(inner));
            Ok(Arrays { order: n as usize, base, layout, outer, inner, values })
        }
    }

    /// The number of entries that the offsets describe, if they are sound.
    fn count(&self, offsets: &[c_int], base: usize) -> Result<usize, Failure> {
        if offsets[0] != base as c_int {
            return Err(self.failure(AssemblyError::FirstOffset { found: offsets[0].into(), base }));
        }
        if let Some(i) = offsets.windows(2).position(|pair| pair[1] < pair[0]) {
            let (position, from, to) = (i + 1 + base, offsets[i].into(), offsets[i + 1].into());
            return Err(self.failure(AssemblyError::DescendingOffsets { position, from, to }));
        }
        Ok(offsets[offsets.len() - 1] as usize - base)
    }

    fn failure(&self, error: AssemblyError) -> Failure {
        let in_ptr =
            |flag| self.form.flag(Flag::PtrOutOfRange, flag).because(format_args!("ptr: {error}"));
        match error {
            AssemblyError::FirstOffset { .. } => in_ptr(Flag::FirstPtr),
            AssemblyError::DescendingOffsets { .. } => in_ptr(Flag::DescendingPtr),
            AssemblyError::OutOfRange { .. } => Flag::IndexOutOfRange.because(error),
            AssemblyError::Duplicate { .. } => Flag::Duplicate.because(error),
            AssemblyError::NotFinite { .. } => Flag::NotFinite.because(error),
            AssemblyError::OutOfMemory(_) => {
                let flag = self.form.flag(Flag::OutOfMemory, Flag::ConversionOutOfMemory);
                Failure::out_of_memory(flag, error)
            }
            // The order fits an `int`, the lengths were checked, and no triangle is mirrored.
            _ => Flag::InternalFault.because(error),
        }
    }
}

/// The first `needed` of an array's `len` elements.
///
/// # Safety
/// `start` is null, or points to the lesser of `len` and `needed` elements.
unsafe fn array<'a, E>(
    (name, flag): (&str, Flag),
    start: *const E,
    len: usize,
    needed: usize,
) -> Result<&'a [E], Failure> {
    // SAFETY: the caller vouches for this many.
    match unsafe { pointer::slice(start, len.min(needed)) } {
        Some(array) if array.len() == needed => Ok(array),
        _ if start.is_null() => Err(flag.because(format_args!("{name} is null or not allocated"))),
        Some(_) => Err(flag.because(format_args!("{name} has {len} elements, and needs {needed}"))),
        None => Err(flag.because(format_args!("{name} is misaligned"))),
    }
}

fn require_some_in_range(count: usize, some_in_range: bool) -> Result<(), Failure> {
    if count == 0 || some_in_range {
        return Ok(());
    }
    Err(Flag::AllOutOfRange.because(format_args!("all {count} entries are out of range")))
}

fn require_positive_diagonal<T: Real>(
    assembled: &Assembled<'_, T>,
    base: usize,
) -> Result<(), Failure> {
    let diagonal = assembled.matrix.diagonal();
    let Some(i) = diagonal.iter().position(|&value| value <= T::ZERO) else { return Ok(()) };
    let (row, value) = (i + base, diagonal[i]);
    Err(if assembled.missing_diagonal == Some(i) {
        Flag::MissingDiagonal.because(format_args!("row {row} has no diagonal entry"))
    } else {
        let cause =
            format_args!("the diagonal entry of row {row} is {value:?}, and must be positive");
        Flag::DiagonalNotPositive.because(cause)
    })
}
