//! The functions of hsl_mi20d.h, written out because cbindgen cannot see through a macro.

use std::ffi::{c_int, c_void};

use super::calls;
use super::matrix::{Form, Matrix};
use super::types::{Control, Info, SolveControl};

/// Sets every control to its default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi20_default_control_d(control: *mut Control<f64>) {
    // SAFETY: the caller keeps to the header's contract.
    unsafe { calls::set_default(control) }
}

/// Sets every solve control to its default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi20_default_solve_control_d(solve_control: *mut SolveControl<f64>) {
    // SAFETY: the caller keeps to the header's contract.
    unsafe { calls::set_default(solve_control) }
}

/// Builds a hierarchy from a copy of a matrix by rows, with no entry repeated or out of range.
/// `*keep` is written, with NULL after an error, and never read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi20_setup_d(
    n: c_int,
    ptr: *const c_int,
    col: *const c_int,
    val: *const f64,
    keep: *mut *mut c_void,
    control: *const Control<f64>,
    info: *mut Info<f64>,
) {
    // SAFETY: the caller keeps to the header's contract.
    unsafe { calls::setup(Matrix::new(Form::Strict, n, 0, [ptr, col], val), keep, control, info) }
}

/// As mi20_setup, but sums repeated entries and ignores those out of range.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi20_setup_csr_d(
    n: c_int,
    ptr: *const c_int,
    col: *const c_int,
    val: *const f64,
    keep: *mut *mut c_void,
    control: *const Control<f64>,
    info: *mut Info<f64>,
) {
    // SAFETY: the caller keeps to the header's contract.
    unsafe { calls::setup(Matrix::new(Form::Csr, n, 0, [ptr, col], val), keep, control, info) }
}

/// As mi20_setup_csr, for a matrix by columns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi20_setup_csc_d(
    n: c_int,
    ptr: *const c_int,
    row: *const c_int,
    val: *const f64,
    keep: *mut *mut c_void,
    control: *const Control<f64>,
    info: *mut Info<f64>,
) {
    // SAFETY: the caller keeps to the header's contract.
    unsafe { calls::setup(Matrix::new(Form::Csc, n, 0, [ptr, row], val), keep, control, info) }
}

/// As mi20_setup_csr, for `ne` entries in any order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi20_setup_coord_d(
    n: c_int,
    ne: c_int,
    row: *const c_int,
    col: *const c_int,
    val: *const f64,
    keep: *mut *mut c_void,
    control: *const Control<f64>,
    info: *mut Info<f64>,
) {
    // SAFETY: the caller keeps to the header's contract.
    unsafe {
        calls::setup(Matrix::new(Form::Coordinate, n, ne, [row, col], val), keep, control, info)
    }
}

/// Applies the preconditioner to `rhs`. Both vectors have n elements, and may be the same array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi20_precondition_d(
    rhs: *const f64,
    solution: *mut f64,
    keep: *mut *mut c_void,
    control: *const Control<f64>,
    info: *mut Info<f64>,
) {
    // SAFETY: the caller keeps to the header's contract.
    unsafe { calls::precondition(rhs, solution, keep, control, info) }
}

/// Solves Ax = `rhs`. Both vectors have n elements, and may be the same array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi20_solve_d(
    rhs: *const f64,
    solution: *mut f64,
    keep: *mut *mut c_void,
    control: *const Control<f64>,
    solve_control: *const SolveControl<f64>,
    info: *mut Info<f64>,
) {
    // SAFETY: the caller keeps to the header's contract.
    unsafe { calls::solve(rhs, solution, keep, control, solve_control, info) }
}

/// Frees the hierarchy and sets `*keep` to NULL, which it may be already.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mi20_finalize_d(
    keep: *mut *mut c_void,
    control: *const Control<f64>,
    info: *mut Info<f64>,
) {
    let _ = control;
    // SAFETY: the caller keeps to the header's contract.
    unsafe { calls::finalize(keep, info) }
}
