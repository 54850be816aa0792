//! Making a solver that ranks share.

use std::ffi::{c_char, c_int};
use std::sync::Arc;

use ::mpi::ffi::MPI_Comm;

use crate::Error;
use crate::capi::native::arguments::{missing, words};
use crate::capi::native::handle::Handle;
use crate::capi::native::message::answer;
use crate::capi::pointer;
use crate::mpi::Comm;

/// # Safety
/// The contract of every export.
unsafe fn create(
    solver: *mut *mut Handle,
    duplicate: &dyn Fn() -> Result<Comm, Error>,
    options: *const c_char,
) -> c_int {
    answer(|| {
        // SAFETY: the caller vouches for both.
        let (mut place, options) = unsafe { (solver.as_mut(), words(options)) };
        place.iter_mut().for_each(|place| **place = std::ptr::null_mut());
        let (ranks, mut made) = (Arc::new(duplicate()?), std::ptr::null_mut());
        let agreed = ranks.together(|| {
            let (place, mut handle) = (place.ok_or_else(|| missing("solver"))?, Handle::default());
            handle.options.set(&options)?;
            ranks.require_same_options(&handle.options)?;
            handle.ranks = Some(ranks.clone());
            made = pointer::into_handle(handle)?;
            Ok(place)
        });
        // SAFETY: it is null or was made just now, and nobody else has it.
        agreed.map(|place| *place = made).inspect_err(|_| unsafe { pointer::free_handle(made) })
    })
}

/// Makes a solver on a duplicate of `comm`. The options are those of `harrow_create`, and all but
/// `threads` must be the same on every rank. After an error `*solver` is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_mpi_create(
    solver: *mut *mut Handle,
    comm: MPI_Comm,
    options: *const c_char,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { create(solver, &|| Comm::duplicate(comm), options) }
}

/// As `harrow_mpi_create`, with the Fortran handle of a communicator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn harrow_mpi_create_fortran(
    solver: *mut *mut Handle,
    comm: c_int,
    options: *const c_char,
) -> c_int {
    // SAFETY: the contract of every export.
    unsafe { create(solver, &|| Comm::duplicate_fortran(comm), options) }
}
