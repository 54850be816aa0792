//! MI11: ILU(0) with Fortran 77 linkage, computed in the caller's own arrays.

mod apply;
mod arguments;
mod factorize;
mod input;
mod layout;
mod report;

use std::ffi::c_int;

use self::arguments::{Application, Factorization, set_defaults};

/// Sets MI11's default controls.
///
/// # Safety
/// The lengths are ICNTL(4) and CNTL(2).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi11id_(icntl: *mut c_int, cntl: *mut f64) {
    // SAFETY: the caller vouches for the arrays.
    unsafe { set_defaults(icntl, cntl) }
}

/// Finds a row permutation Q that leaves no zero on the diagonal, and factors QA with no fill.
///
/// IP, INDEX and A hold the matrix by rows (by columns if ICNTL(4) is not zero), counted from 1.
/// INFO(1) is negative after an error and positive after a warning.
///
/// # Safety
/// The lengths are NZ for INDEX, A, JCN and FACTOR, N + 1 for IP and IFPTR, IW(5 N + NZ), INFO(6)
/// and those of `mi11id_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi11ad_(
    n: *const c_int,
    nz: *const c_int,
    index: *const c_int,
    a: *const f64,
    ip: *const c_int,
    jcn: *mut c_int,
    factor: *mut f64,
    ifptr: *mut c_int,
    iw: *mut c_int,
    icntl: *const c_int,
    cntl: *const f64,
    info: *mut c_int,
) {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        Factorization { n, nz, index, a, ip, jcn, factor, ifptr, iw, icntl, cntl, info }.run()
    }
}

/// Sets y = Pz, or y = P^T z if TRANS is not zero, where P = inverse(LU) Q.
///
/// If the arrays do not hold a factorization, Y is filled with NaN.
///
/// # Safety
/// N, NZ, JCN, FACTOR, IFPTR and IW(1:2 N) are as `mi11ad_` left them. Y and Z have length N, and
/// so has W if TRANS is not zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi11bd_(
    trans: *const c_int,
    n: *const c_int,
    nz: *const c_int,
    jcn: *const c_int,
    factor: *const f64,
    ifptr: *const c_int,
    iw: *const c_int,
    y: *mut f64,
    z: *const f64,
    w: *mut f64,
) {
    // SAFETY: the caller vouches for the arguments.
    unsafe { Application { trans, n, nz, jcn, factor, ifptr, iw, y, z, w }.run() }
}

/// `mi11id_` in single precision.
///
/// # Safety
/// As for `mi11id_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi11i_(icntl: *mut c_int, cntl: *mut f32) {
    // SAFETY: the caller vouches for the arrays.
    unsafe { set_defaults(icntl, cntl) }
}

/// `mi11ad_` in single precision.
///
/// # Safety
/// As for `mi11ad_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi11a_(
    n: *const c_int,
    nz: *const c_int,
    index: *const c_int,
    a: *const f32,
    ip: *const c_int,
    jcn: *mut c_int,
    factor: *mut f32,
    ifptr: *mut c_int,
    iw: *mut c_int,
    icntl: *const c_int,
    cntl: *const f32,
    info: *mut c_int,
) {
    // SAFETY: the caller vouches for the arguments.
    unsafe {
        Factorization { n, nz, index, a, ip, jcn, factor, ifptr, iw, icntl, cntl, info }.run()
    }
}

/// `mi11bd_` in single precision.
///
/// # Safety
/// As for `mi11bd_`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi11b_(
    trans: *const c_int,
    n: *const c_int,
    nz: *const c_int,
    jcn: *const c_int,
    factor: *const f32,
    ifptr: *const c_int,
    iw: *const c_int,
    y: *mut f32,
    z: *const f32,
    w: *mut f32,
) {
    // SAFETY: the caller vouches for the arguments.
    unsafe { Application { trans, n, nz, jcn, factor, ifptr, iw, y, z, w }.run() }
}
