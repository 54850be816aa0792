//! The entry points, once for both precisions: pointers in, `info` and messages out.

use std::ffi::c_void;

use super::apply::Vectors;
use super::flags::{Failure, Flag};
use super::keep::{Keep, Solver};
use super::matrix::Matrix;
use super::messages::{Caller, Messages};
use super::types::{Control, Info, SolveControl};
use crate::capi::{guard, pointer};
use crate::kernels::Real;

/// What `info.stat` says when memory runs out.
const UNKNOWN_STAT: i32 = -99;

/// Runs `work` behind the guard, prints its error, and fills in `info`.
///
/// # Safety
/// `control` and `info` are null or valid. `info` need not be initialised.
pub(super) unsafe fn call<T: Real>(
    caller: Caller,
    control: *const Control<T>,
    info: *mut Info<T>,
    work: impl FnOnce(&Control<T>, &Messages, &mut Info<T>) -> Result<(), Failure>,
) {
    // SAFETY: the caller vouches for a pointer that is not null.
    let control = unsafe { control.as_ref() };
    let messages = Messages::new(caller, control.unwrap_or(&Control::default()));
    let mut outcome = Info::default();
    let result = guard::run(|| match control {
        None => Err(Failure::null("control")),
        Some(_) if info.is_null() => Err(Failure::null("info")),
        Some(control) => work(control, &messages, &mut outcome),
    });
    match result.unwrap_or_else(|fault| Err(Flag::InternalFault.because(fault))) {
        Ok(()) => {
            outcome.flag = messages.last_warning();
            if outcome.flag == Flag::CoarseningOutOfMemory as i32 {
                outcome.stat = UNKNOWN_STAT;
            }
        }
        Err(failure) => {
            messages.error(&failure);
            outcome.flag = failure.flag;
            outcome.getrf_info = failure.pivot;
            outcome.stat = if failure.out_of_memory { UNKNOWN_STAT } else { 0 };
        }
    }
    if !info.is_null() {
        // SAFETY: the caller vouches for it.
        unsafe { info.write(outcome) };
    }
}

fn from_c(routine: &'static str) -> Caller {
    Caller { routine, writer: None }
}

/// # Safety
/// `control` is null or can be written.
pub(super) unsafe fn set_default<C: Default>(control: *mut C) {
    if !control.is_null() {
        // SAFETY: the caller vouches for it.
        let _ = guard::run(|| unsafe { control.write(C::default()) });
    }
}

/// # Safety
/// Each pointer is null or as the header describes. `*keep` is never read.
pub(super) unsafe fn setup<T: Real>(
    matrix: Matrix<T>,
    keep: *mut *mut c_void,
    control: *const Control<T>,
    info: *mut Info<T>,
) {
    // SAFETY: the caller vouches for each pointer that is not null.
    unsafe {
        if !keep.is_null() {
            keep.write(std::ptr::null_mut());
        }
        call(from_c(matrix.form.routine()), control, info, |control, messages, info| {
            if keep.is_null() {
                return Err(Failure::null("keep"));
            }
            let solver = Solver::new(&matrix, control, messages, info)?;
            keep.write(pointer::into_handle(Keep::new(solver))?.cast());
            Ok(())
        });
    }
}

/// # Safety
/// `keep` is null, or points to null or to what `setup` stored.
unsafe fn solver<'a, T: Real>(keep: *mut *mut c_void) -> Result<&'a Solver<T>, Failure> {
    // SAFETY: the caller vouches for both levels of pointer.
    let handle =
        unsafe { keep.as_ref().ok_or_else(|| Failure::null("keep"))?.cast::<Keep>().as_ref() };
    Keep::solver(handle)
}

/// # Safety
/// Each pointer is null or as the header describes.
pub(super) unsafe fn precondition<T: Real>(
    rhs: *const T,
    solution: *mut T,
    keep: *mut *mut c_void,
    control: *const Control<T>,
    info: *mut Info<T>,
) {
    // SAFETY: the caller vouches for each pointer that is not null.
    unsafe {
        call(from_c("mi20_precondition"), control, info, |control, messages, info| {
            solver(keep)?.precondition(Vectors { rhs, solution }, control, messages, info)
        });
    }
}

/// # Safety
/// Each pointer is null or as the header describes.
pub(super) unsafe fn solve<T: Real>(
    rhs: *const T,
    solution: *mut T,
    keep: *mut *mut c_void,
    control: *const Control<T>,
    solve_control: *const SolveControl<T>,
    info: *mut Info<T>,
) {
    // SAFETY: the caller vouches for each pointer that is not null.
    unsafe {
        call(from_c("mi20_solve"), control, info, |control, messages, info| {
            solver(keep)?.solve(
                None,
                Vectors { rhs, solution },
                control,
                solve_control,
                messages,
                info,
            )
        });
    }
}

/// Frees the hierarchy whatever the other arguments are, and leaves the figures in `info` for
/// programs that print them afterwards.
///
/// # Safety
/// `keep` is as for `solver`, and no other call is using it. `info` is null or can be written.
pub(super) unsafe fn finalize<T>(keep: *mut *mut c_void, info: *mut Info<T>) {
    // SAFETY: the caller vouches for each pointer that is not null.
    unsafe {
        let handle = keep.as_mut().map_or(std::ptr::null_mut(), std::mem::take);
        let freed = guard::run(|| pointer::free_handle(handle.cast::<Keep>()));
        if !info.is_null() {
            (*info).flag = freed.map_or(Flag::InternalFault as i32, |()| 0);
            (*info).stat = 0;
        }
    }
}
