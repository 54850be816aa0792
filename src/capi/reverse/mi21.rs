//! MI21: conjugate gradients, for a symmetric positive definite A.

use std::ffi::c_int;
use std::ptr::null_mut;

use super::arguments::{Arguments, initialise};
use super::routine::Routine::Mi21;

/// Sets MI21's default controls.
///
/// # Safety
/// The lengths are ICNTL(8), CNTL(5), ISAVE(10) and RSAVE(6).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi21id_(
    icntl: *mut c_int,
    cntl: *mut f64,
    isave: *mut c_int,
    rsave: *mut f64,
) {
    // SAFETY: the caller vouches for the arrays.
    unsafe { initialise(Mi21, (icntl, cntl), (isave, rsave, null_mut())) }
}

/// Solves Ax = b by conjugate gradients, for a symmetric positive definite A.
///
/// Put b in column 1 of W, set IACT = 0, and call until IACT is 1 (x is in column 2) or -1 (see
/// INFO(1)). IACT = 2 asks for y = Az and 3 for y = Pz.
/// LOCY and LOCZ number the columns of y and z from 1.
///
/// # Safety
/// The shapes are W(LDW, 4), INFO(4) and those of `mi21id_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi21ad_(
    iact: *mut c_int,
    n: *const c_int,
    w: *mut f64,
    ldw: *const c_int,
    locy: *mut c_int,
    locz: *mut c_int,
    resid: *mut f64,
    icntl: *const c_int,
    cntl: *const f64,
    info: *mut c_int,
    isave: *mut c_int,
    rsave: *mut f64,
) {
    let given = Arguments { iact, n, w, ldw, locy, locz, resid, icntl, cntl, info, isave, rsave };
    // SAFETY: the caller vouches for the arguments.
    unsafe { given.iterate(Mi21, None) }
}

/// `mi21id_` in single precision.
///
/// # Safety
/// As for `mi21id_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi21i_(
    icntl: *mut c_int,
    cntl: *mut f32,
    isave: *mut c_int,
    rsave: *mut f32,
) {
    // SAFETY: the caller vouches for the arrays.
    unsafe { initialise(Mi21, (icntl, cntl), (isave, rsave, null_mut())) }
}

/// `mi21ad_` in single precision.
///
/// # Safety
/// As for `mi21ad_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi21a_(
    iact: *mut c_int,
    n: *const c_int,
    w: *mut f32,
    ldw: *const c_int,
    locy: *mut c_int,
    locz: *mut c_int,
    resid: *mut f32,
    icntl: *const c_int,
    cntl: *const f32,
    info: *mut c_int,
    isave: *mut c_int,
    rsave: *mut f32,
) {
    let given = Arguments { iact, n, w, ldw, locy, locz, resid, icntl, cntl, info, isave, rsave };
    // SAFETY: the caller vouches for the arguments.
    unsafe { given.iterate(Mi21, None) }
}
