//! MI24: GMRES(m).

use std::ffi::c_int;

use super::arguments::{Arguments, Hessenberg, initialise};
use super::routine::Routine::Mi24;

/// Sets MI24's default controls.
///
/// # Safety
/// The lengths are ICNTL(8), CNTL(4), ISAVE(17), RSAVE(9) and LSAVE(4).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi24id_(
    icntl: *mut c_int,
    cntl: *mut f64,
    isave: *mut c_int,
    rsave: *mut f64,
    lsave: *mut c_int,
) {
    // SAFETY: the caller vouches for the arrays.
    unsafe { initialise(Mi24, (icntl, cntl), (isave, rsave, lsave)) }
}

/// Solves Ax = b by GMRES(m).
///
/// Put b in column 1 of W, set IACT = 0, and call until IACT is 1 (x is in column 2) or -1 (see
/// INFO(1)). IACT = 2 asks for y = Az, 3 for y = P_L z and 4 for y = P_R z.
/// LOCY and LOCZ number the columns of y and z from 1.
///
/// # Safety
/// The shapes are W(LDW, M + 7), H(LDH, M + 2), INFO(4) and those of `mi24id_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi24ad_(
    iact: *mut c_int,
    n: *const c_int,
    m: *const c_int,
    w: *mut f64,
    ldw: *const c_int,
    locy: *mut c_int,
    locz: *mut c_int,
    h: *mut f64,
    ldh: *const c_int,
    resid: *mut f64,
    icntl: *const c_int,
    cntl: *const f64,
    info: *mut c_int,
    isave: *mut c_int,
    rsave: *mut f64,
    lsave: *mut c_int,
) {
    let _ = lsave;
    let given = Arguments { iact, n, w, ldw, locy, locz, resid, icntl, cntl, info, isave, rsave };
    // SAFETY: the caller vouches for the arguments.
    unsafe { given.iterate(Mi24, Some(Hessenberg { m, h, ldh })) }
}

/// `mi24id_` in single precision.
///
/// # Safety
/// As for `mi24id_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi24i_(
    icntl: *mut c_int,
    cntl: *mut f32,
    isave: *mut c_int,
    rsave: *mut f32,
    lsave: *mut c_int,
) {
    // SAFETY: the caller vouches for the arrays.
    unsafe { initialise(Mi24, (icntl, cntl), (isave, rsave, lsave)) }
}

/// `mi24ad_` in single precision.
///
/// # Safety
/// As for `mi24ad_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi24a_(
    iact: *mut c_int,
    n: *const c_int,
    m: *const c_int,
    w: *mut f32,
    ldw: *const c_int,
    locy: *mut c_int,
    locz: *mut c_int,
    h: *mut f32,
    ldh: *const c_int,
    resid: *mut f32,
    icntl: *const c_int,
    cntl: *const f32,
    info: *mut c_int,
    isave: *mut c_int,
    rsave: *mut f32,
    lsave: *mut c_int,
) {
    let _ = lsave;
    let given = Arguments { iact, n, w, ldw, locy, locz, resid, icntl, cntl, info, isave, rsave };
    // SAFETY: the caller vouches for the arguments.
    unsafe { given.iterate(Mi24, Some(Hessenberg { m, h, ldh })) }
}
