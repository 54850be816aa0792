//! What the Fortran modules call, as fortran/harrow_hsl_bridge.inc declares it. No header has these
//! functions, but compiled modules depend on them, so they are as fixed as the rest.
//!
//! A `writer` puts a line on a Fortran unit. A `receiver` is shown a matrix, which it copies to
//! where its `context` says.

mod current;
mod mc65;
mod mi20;
mod tickets;

use std::ffi::{c_int, c_void};

use crate::kernels::{Csr, OutOfMemory, Real};

/// Takes rows, columns, offsets, column indices and values, all counted from zero, and returns
/// zero if it could allocate its copy.
type Receiver<T> =
    unsafe extern "C" fn(*mut c_void, c_int, c_int, *const usize, *const u32, *const T) -> c_int;

/// # Safety
/// `context` is what `receiver` expects.
unsafe fn deliver<T: Real>(
    a: &Csr<T>,
    receiver: Receiver<T>,
    context: *mut c_void,
) -> Result<(), OutOfMemory> {
    let (rows, cols) = (a.rows() as c_int, a.cols() as c_int);
    let (offsets, columns, values) =
        (a.offsets().as_ptr(), a.columns().as_ptr(), a.values().as_ptr());
    // Fortran's offsets are default integers, and go one past the last entry.
    let fits = a.entry_count() < c_int::MAX as usize;
    // SAFETY: the arrays are as long as the sizes say, and the caller vouches for the rest.
    if fits && unsafe { receiver(context, rows, cols, offsets, columns, values) } == 0 {
        Ok(())
    } else {
        Err(OutOfMemory { bytes: a.bytes() })
    }
}
