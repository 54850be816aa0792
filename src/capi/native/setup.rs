//! Giving a solver its matrix.

use std::ffi::c_int;

use super::arguments::{input, size};
use super::constants::{
    HARROW_COORDINATE, HARROW_CSC, HARROW_CSR, HARROW_ONE_BASED, HARROW_TRIANGLE,
};
use super::engine::Engine;
use super::handle::{Handle, Precision, not_set_up};
use super::message::answer;
use crate::capi::dump;
use crate::kernels::MAX_DIMENSION;
use crate::sparse::{AssemblyError, Layout};
use crate::{Error, Hints, Index, Matrix, Real, Solver, Status};

struct Arrays<I, T> {
    format: c_int,
    n: i64,
    entries: i64,
    outer: *const I,
    inner: *const I,
    values: *const T,
}

impl<I: Index + 'static, T: Real> Arrays<I, T> {
    /// # Safety
    /// The contract of every export.
    unsafe fn matrix<'a>(&self) -> Result<Matrix<'a, T>, Error> {
        let (order, entries) = (size("n", self.n)?, size("entries", self.entries)?);
        if order > MAX_DIMENSION {
            return Err(AssemblyError::TooLarge { order }.into());
        }
        let (layout, outer_len) = match self.format & !(HARROW_ONE_BASED | HARROW_TRIANGLE) {
            HARROW_CSR => (Layout::Csr, order + 1),
            HARROW_CSC => (Layout::Csc, order + 1),
            HARROW_COORDINATE => (Layout::Coordinate, entries),
            _ => {
                return Err(
                    Status::BadArgument.because(format_args!("{} is no format", self.format))
                );
            }
        };
        // SAFETY: the caller vouches for these lengths.
        let (outer, inner, values) = unsafe {
            (
                input("outer", self.outer, outer_len)?,
                input("inner", self.inner, entries)?,
                input("values", self.values, entries)?,
            )
        };
        let matrix = Matrix::new(order, layout, outer, inner, values);
        let matrix = if self.format & HARROW_ONE_BASED == 0 { matrix } else { matrix.one_based() };
        Ok(if self.format & HARROW_TRIANGLE == 0 { matrix } else { matrix.symmetric_triangle() })
    }
}

/// # Safety
/// The contract of every export.
unsafe fn set_up<I: Index + 'static, T: Precision>(
    solver: *mut Handle,
    arrays: Arrays<I, T>,
) -> c_int {
    answer(|| {
        // SAFETY: the caller vouches for it.
        let handle = unsafe { Handle::exclusive(solver) }?;
        handle.clear();
        handle.require_serial()?;
        // SAFETY: the caller vouches for them.
        let matrix = unsafe { arrays.matrix() }?;
        let (unchecked, is_triangle) = matrix.unchecked();
        handle.is_dumped = dump::matrix(unchecked, is_triangle);
        handle.base = matrix.base();
        let Handle { hints, options, base, .. } = &*handle;
        let set_up = |hints: &Hints<T>| Solver::with_hints(&matrix, options, hints);
        *T::slot_mut(handle) =
            Some(Engine::Serial(hints.lend(matrix.order(), *base, options, set_up)??));
        Ok(())
    })
}

/// # Safety
/// The contract of every export.
unsafe fn update<I: Index + Into<i64> + 'static, T: Precision>(
    solver: *mut Handle,
    arrays: Arrays<I, T>,
) -> c_int {
    answer(|| {
        // SAFETY: the caller vouches for it.
        let handle = unsafe { Handle::exclusive(solver) }?;
        #[cfg(feature = "mpi")]
        if handle.ranks.is_some() {
            let Arrays { format, n, entries, outer, inner, values } = arrays;
            // SAFETY: the caller vouches for them.
            unsafe {
                crate::capi::mpi::update(handle, (format, n, entries), [outer, inner], values)
            }?;
            *handle.report() = None;
            return Ok(());
        }
        // SAFETY: the caller vouches for them.
        let matrix = unsafe { arrays.matrix() }?;
        let Some(Engine::Serial(solver)) = T::slot_mut(handle) else {
            return Err(not_set_up::<T>());
        };
        solver.update(&matrix)?;
        handle.is_dumped = false;
        *handle.report() = None;
        Ok(())
    })
}

/// Copies a matrix of order `n` and builds its preconditioner. `inner` and `values` have `entries`
/// elements. Entries may come in any order, and repeated ones are summed. Any earlier matrix is
/// dropped first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_setup_d(
    solver: *mut Handle,
    format: c_int,
    n: i64,
    entries: i64,
    outer: *const i32,
    inner: *const i32,
    values: *const f64,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { set_up(solver, Arrays { format, n, entries, outer, inner, values }) }
}

/// As `harrow_setup_d`, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_setup_s(
    solver: *mut Handle,
    format: c_int,
    n: i64,
    entries: i64,
    outer: *const i32,
    inner: *const i32,
    values: *const f32,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { set_up(solver, Arrays { format, n, entries, outer, inner, values }) }
}

/// As `harrow_setup_d`, with 64-bit indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_setup64_d(
    solver: *mut Handle,
    format: c_int,
    n: i64,
    entries: i64,
    outer: *const i64,
    inner: *const i64,
    values: *const f64,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { set_up(solver, Arrays { format, n, entries, outer, inner, values }) }
}

/// As `harrow_setup64_d`, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_setup64_s(
    solver: *mut Handle,
    format: c_int,
    n: i64,
    entries: i64,
    outer: *const i64,
    inner: *const i64,
    values: *const f32,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { set_up(solver, Arrays { format, n, entries, outer, inner, values }) }
}

/// Takes new values, in a matrix of the same order and normally the same pattern. Multigrid keeps
/// its coarsening. After an error the old matrix holds. For a solver from `harrow_mpi_create`, the
/// arrays hold this rank's rows, as in `harrow_mpi_setup_d`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_update_d(
    solver: *mut Handle,
    format: c_int,
    n: i64,
    entries: i64,
    outer: *const i32,
    inner: *const i32,
    values: *const f64,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { update(solver, Arrays { format, n, entries, outer, inner, values }) }
}

/// As `harrow_update_d`, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_update_s(
    solver: *mut Handle,
    format: c_int,
    n: i64,
    entries: i64,
    outer: *const i32,
    inner: *const i32,
    values: *const f32,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { update(solver, Arrays { format, n, entries, outer, inner, values }) }
}

/// As `harrow_update_d`, with 64-bit indices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_update64_d(
    solver: *mut Handle,
    format: c_int,
    n: i64,
    entries: i64,
    outer: *const i64,
    inner: *const i64,
    values: *const f64,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { update(solver, Arrays { format, n, entries, outer, inner, values }) }
}

/// As `harrow_update64_d`, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_update64_s(
    solver: *mut Handle,
    format: c_int,
    n: i64,
    entries: i64,
    outer: *const i64,
    inner: *const i64,
    values: *const f32,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { update(solver, Arrays { format, n, entries, outer, inner, values }) }
}
