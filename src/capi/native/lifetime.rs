//! Making a solver, changing its options, and freeing it.

use std::ffi::{c_char, c_int, c_void};

use super::arguments::{missing, words};
use super::handle::{Handle, ProgressCallback};
use super::message::answer;
use crate::capi::{guard, pointer};

/// Makes a solver from `key=value` words. Null or "" lets Harrow choose everything. After an error
/// `*solver` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_create(solver: *mut *mut Handle, options: *const c_char) -> c_int {
    answer(|| {
        // SAFETY: the contract of every export.
        let (place, options) = unsafe { (solver.as_mut(), words(options)) };
        let place = place.ok_or_else(|| missing("solver"))?;
        *place = std::ptr::null_mut();
        let mut handle = Handle::default();
        handle.options.set(&options)?;
        *place = pointer::into_handle(handle)?;
        Ok(())
    })
}

/// Frees a solver. Null is accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_free(solver: *mut Handle) {
    // SAFETY: the contract of every export.
    let _ = guard::run(|| unsafe { pointer::free_handle(solver) });
}

/// Changes the options that the words name. `tol`, `abs_tol`, `max_iterations`, `restart`,
/// `initial_guess` and `threads` hold at once, and the others from the next set-up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_set_options(solver: *mut Handle, options: *const c_char) -> c_int {
    answer(|| {
        // SAFETY: the contract of every export.
        let (handle, options) = unsafe { (Handle::exclusive(solver)?, words(options)) };
        handle.options = handle.options_with(&options)?;
        handle.single.iter_mut().for_each(|solver| solver.set_options(&handle.options));
        handle.double.iter_mut().for_each(|solver| solver.set_options(&handle.options));
        Ok(())
    })
}

/// Registers a progress callback, or removes it if `callback` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_set_progress(
    solver: *mut Handle,
    callback: ProgressCallback,
    data: *mut c_void,
) -> c_int {
    // SAFETY: the contract of every export.
    answer(|| unsafe { Handle::exclusive(solver) }.map(|handle| handle.progress = (callback, data)))
}
