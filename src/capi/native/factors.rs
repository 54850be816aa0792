//! Reading an incomplete factorization.

use std::ffi::c_int;

use super::arguments::write_all;
use super::handle::{Handle, Precision};
use super::message::answer;
use crate::{Error, IncompleteFactors, Status};

pub(super) fn factors<T: Precision>(handle: &Handle) -> Result<IncompleteFactors<'_, T>, Error> {
    let none =
        || Status::Unsuitable.because("only preconditioner=ilu has factors that can be read");
    handle.solver::<T>()?.incomplete_factors().ok_or_else(none)
}

/// Evaluates `$body` on the factors, whichever their precision.
macro_rules! with_factors {
    ($handle:expr, |$factors:ident| $body:expr) => {
        if $handle.single.is_some() {
            super::factors::factors::<f32>($handle).map(|$factors| $body)
        } else {
            super::factors::factors::<f64>($handle).map(|$factors| $body)
        }
    };
}
pub(super) use with_factors;

/// Copies the row and column of each of ILU's pivots, numbered as the matrix is, into arrays of
/// `size` elements. They need the order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_get_pivots(
    solver: *const Handle,
    size: i64,
    rows: *mut i32,
    columns: *mut i32,
) -> c_int {
    answer(|| {
        // SAFETY: the contract of every export.
        let handle = unsafe { Handle::shared(solver) }?;
        let index = |i: usize| (i + handle.base) as i32;
        // SAFETY: the contract of every export.
        with_factors!(handle, |factors| unsafe {
            let n = factors.pivots().count();
            write_all(("rows", rows, size), n, factors.pivots().map(|pivot| index(pivot.0)))?;
            write_all(("columns", columns, size), n, factors.pivots().map(|pivot| index(pivot.1)))
        })?
    })
}

/// Copies, for each of ILU's blocks, the number of pivots that were too small and were replaced.
/// `size` needs to be the report's "blocks".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_get_modified_pivots(
    solver: *const Handle,
    size: i64,
    counts: *mut i32,
) -> c_int {
    answer(|| {
        // SAFETY: the contract of every export.
        let handle = unsafe { Handle::shared(solver) }?;
        let each = with_factors!(handle, |factors| factors.modified_pivots())?;
        // SAFETY: the contract of every export.
        unsafe { write_all(("counts", counts, size), each.len(), each.iter().map(|&k| k as i32)) }
    })
}

/// # Safety
/// The contract of every export.
unsafe fn get_factor<T: Precision>(
    solver: *const Handle,
    size: i64,
    (rows, columns, values): (*mut i32, *mut i32, *mut T),
) -> c_int {
    answer(|| {
        // SAFETY: the caller vouches for it.
        let handle = unsafe { Handle::shared(solver) }?;
        let (factors, index) = (factors::<T>(handle)?, |i: usize| (i + handle.base) as i32);
        let count = factors.entry_count();
        // SAFETY: the caller vouches for each array's size.
        unsafe {
            write_all(("rows", rows, size), count, factors.entries().map(|entry| index(entry.0)))?;
            write_all(
                ("columns", columns, size),
                count,
                factors.entries().map(|entry| index(entry.1)),
            )?;
            write_all(("values", values, size), count, factors.entries().map(|entry| entry.2))
        }
    })
}

/// Copies C = L + inv(D) + U - 2I, where ILU's M = P L D U Q, as coordinates in pivot order, sorted
/// by rows. `size` needs to be the report's "factor_entries".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_get_factor_d(
    solver: *const Handle,
    size: i64,
    rows: *mut i32,
    columns: *mut i32,
    values: *mut f64,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { get_factor(solver, size, (rows, columns, values)) }
}

/// As `harrow_get_factor_d`, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_get_factor_s(
    solver: *const Handle,
    size: i64,
    rows: *mut i32,
    columns: *mut i32,
    values: *mut f32,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { get_factor(solver, size, (rows, columns, values)) }
}
