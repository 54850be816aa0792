//! The matrix that Fortran passes to `mi20_solve`, which may have changed since the set-up.

use std::ffi::c_int;

use crate::capi::mi20::flags::Failure;
use crate::capi::mi20::matrix::Matrix;
use crate::capi::pointer;
use crate::kernels::threads::Parts;
use crate::kernels::{Csr, Real};

impl<T: Real> Matrix<T> {
    /// A hash of a matrix by rows, counted from one, which ignores the order within a row. It costs
    /// about one product, where a copy costs several. `None` if the arrays do not fit together.
    ///
    /// # Safety
    /// Each array is null or as long as `lengths` says.
    pub(super) unsafe fn fingerprint(&self) -> Option<u64> {
        let rows = usize::try_from(self.n).ok()?;
        // SAFETY: the caller vouches for the arrays.
        let (offsets, columns, values) = unsafe {
            (
                pointer::slice(self.outer, self.lengths[0])?.get(..=rows)?,
                pointer::slice(self.inner, self.lengths[1])?,
                pointer::slice(self.values, self.lengths[2])?,
            )
        };
        let place = |offset: c_int| usize::try_from(offset).ok()?.checked_sub(1);
        let row = |i: usize| {
            let span = place(offsets[i])?..place(offsets[i + 1])?;
            let entries = columns.get(span.clone())?.iter().zip(values.get(span)?);
            let hashes = entries.map(|(&j, value)| {
                mix(mix((i as u64) << 32 | u64::from(j as u32)) ^ value.to_f64().to_bits())
            });
            Some(hashes.fold(0, u64::wrapping_add))
        };
        let add = |a: Option<u64>, b: Option<u64>| Some(a?.wrapping_add(b?));
        Parts::new(rows, values.len())
            .reduce((), Some(0), add, |part, ()| part.map(row).fold(Some(0), add))
    }

    /// A copy, unless the matrix still has the fingerprint `original`.
    ///
    /// # Safety
    /// As `fingerprint`.
    pub(super) unsafe fn if_changed(
        &self,
        original: Option<u64>,
    ) -> Result<Option<Csr<T>>, Failure> {
        // SAFETY: the caller vouches for the arrays.
        unsafe {
            let is_same = original.is_some() && self.fingerprint() == original;
            if is_same { Ok(None) } else { self.copy(1).map(Some) }
        }
    }
}

/// A one-to-one scrambling in which each bit affects all the others.
fn mix(word: u64) -> u64 {
    let word = (word ^ word >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let word = (word ^ word >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word ^ word >> 32
}
