//! Solving, and applying the preconditioner alone.

use std::borrow::Cow;
use std::ffi::c_int;
use std::ops::ControlFlow;

use super::arguments::{input, output, size};
use super::engine::Engine;
use super::handle::{Handle, Precision};
use super::message::{answer, answer_in_full};
use crate::capi::{dump, pointer};
use crate::kernels::memory;
use crate::{Error, Progress};

/// The solver, the count, b, copied if x overlaps it, and x.
type Call<'a, T> = (&'a Engine<T>, usize, Cow<'a, [T]>, &'a mut [T]);

/// # Safety
/// Each is null, or holds `count` vectors of the solver's order.
unsafe fn call<'a, T: Precision>(
    handle: &'a Handle,
    (count, b, x): (i64, *const T, *mut T),
) -> Result<Call<'a, T>, Error> {
    let (solver, count) = (handle.solver::<T>()?, size("count", count)?);
    let len = solver.rows().saturating_mul(count);
    // SAFETY: the caller vouches for the length.
    let given = unsafe { input("b", b, len) }?;
    if handle.is_dumped && count > 0 {
        dump::rhs(&given[..solver.rows()]);
    }
    let overlaps = !x.is_null() && pointer::overlap(b, len, x, len);
    let b = if overlaps { Cow::Owned(memory::copied(given)?) } else { Cow::Borrowed(given) };
    // SAFETY: the caller vouches for the length, and no reference to b's memory remains if x shares it.
    Ok((solver, count, b, unsafe { output("x", x, len) }?))
}

/// # Safety
/// The contract of every export.
unsafe fn solve<T: Precision>(solver: *const Handle, arrays: (i64, *const T, *mut T)) -> c_int {
    answer_in_full(|mode| {
        // SAFETY: the caller vouches for it.
        let handle = unsafe { Handle::shared(solver) }?;
        let (callback, data) = handle.progress;
        let mut progress = |Progress { column, iteration, relative_residual }| {
            let verdict = callback.map_or(0, |callback| {
                // SAFETY: the host registered this function for this data.
                mode.as_host(|| unsafe {
                    callback(data, column as i64, iteration as i64, relative_residual)
                })
            });
            if verdict == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        // SAFETY: the caller vouches for the arrays.
        let solved = handle.agree_later(unsafe { call(handle, arrays) }).and_then(
            |(solver, count, b, x)| {
                solver.solve(count, &b, x, callback.map(|_| &mut progress as _))
            },
        );
        let (answer, report) = match solved {
            Ok(report) => ((report.status, report.verdict()), Some(report)),
            Err(error) => ((error.status(), error.to_string()), error.into_report()),
        };
        *handle.report() = report;
        Ok(answer)
    })
}

/// # Safety
/// The contract of every export.
unsafe fn apply<T: Precision>(
    solver: *const Handle,
    arrays: (i64, *const T, *mut T),
    transposed: bool,
) -> c_int {
    answer(|| {
        // SAFETY: the caller vouches for it.
        let handle = unsafe { Handle::shared(solver) }?;
        // SAFETY: the caller vouches for them.
        let (solver, count, b, x) = handle.agree_later(unsafe { call(handle, arrays) })?;
        solver.apply(transposed, count, &b, x)
    })
}

/// Solves Ax = b for `count` right-hand sides, stored one after another. `x` may be `b`. The status
/// is that of the one that went worst.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_solve_d(
    solver: *const Handle,
    count: i64,
    b: *const f64,
    x: *mut f64,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { solve(solver, (count, b, x)) }
}

/// As `harrow_solve_d`, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_solve_s(
    solver: *const Handle,
    count: i64,
    b: *const f32,
    x: *mut f32,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { solve(solver, (count, b, x)) }
}

/// Applies the preconditioner M alone: solves Mx = b for `count` vectors. `x` may be `b`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_apply_d(
    solver: *const Handle,
    count: i64,
    b: *const f64,
    x: *mut f64,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { apply(solver, (count, b, x), false) }
}

/// As `harrow_apply_d`, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_apply_s(
    solver: *const Handle,
    count: i64,
    b: *const f32,
    x: *mut f32,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { apply(solver, (count, b, x), false) }
}

/// As `harrow_apply_d`, with the transpose of M. Multigrid has one only if it is symmetric.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_apply_transposed_d(
    solver: *const Handle,
    count: i64,
    b: *const f64,
    x: *mut f64,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { apply(solver, (count, b, x), true) }
}

/// As `harrow_apply_transposed_d`, in single precision.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_apply_transposed_s(
    solver: *const Handle,
    count: i64,
    b: *const f32,
    x: *mut f32,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { apply(solver, (count, b, x), true) }
}
