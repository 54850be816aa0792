//! From the caller's pointers to checked arrays, and from errors back to IACT and INFO.

use std::ffi::c_int;

use super::call::Call;
use super::report::{self, Error};
use super::routine::{ICNTL_LEN, INFO_LEN, LSAVE_LEN, Routine};
use crate::capi::{guard, pointer};
use crate::kernels::Real;
use crate::krylov::Table;

/// The arguments that every iterating routine has.
pub(super) struct Arguments<T> {
    pub iact: *mut c_int,
    pub n: *const c_int,
    pub w: *mut T,
    pub ldw: *const c_int,
    pub locy: *mut c_int,
    pub locz: *mut c_int,
    pub resid: *mut T,
    pub icntl: *const c_int,
    pub cntl: *const T,
    pub info: *mut c_int,
    pub isave: *mut c_int,
    pub rsave: *mut T,
}

/// MI24's further arguments.
pub(super) struct Hessenberg<T> {
    pub m: *const c_int,
    pub h: *mut T,
    pub ldh: *const c_int,
}

/// Sets the default controls and clears the saved state. Null arrays are passed over.
///
/// # Safety
/// Each pointer is null or points to an array of its own, of the routine's length.
pub(super) unsafe fn initialise<T: Real>(
    routine: Routine,
    (icntl, cntl): (*mut c_int, *mut T),
    (isave, rsave, lsave): (*mut c_int, *mut T, *mut c_int),
) {
    let lengths = routine.lengths();
    // SAFETY: the caller vouches for each pointer that is not null.
    let _ = guard::run(|| unsafe {
        routine.write_defaults(
            pointer::slice_mut(icntl, ICNTL_LEN).unwrap_or(&mut [0; ICNTL_LEN]),
            pointer::slice_mut(cntl, lengths.cntl).unwrap_or(&mut [T::ZERO; 3]),
        );
        pointer::slice_mut(isave, lengths.isave).unwrap_or_default().fill(0);
        pointer::slice_mut(rsave, lengths.rsave).unwrap_or_default().fill(T::ZERO);
        pointer::slice_mut(lsave, LSAVE_LEN).unwrap_or_default().fill(0);
    });
}

/// The length of a Fortran array up to the last row in use of its last column.
fn extent(rows: usize, stride: usize, columns: usize) -> usize {
    stride.saturating_mul(columns - 1).saturating_add(rows)
}

impl<T: Real> Arguments<T> {
    /// Serves one call.
    ///
    /// # Safety
    /// Each pointer is null or points to what the manual says, and only inputs share memory.
    pub unsafe fn iterate(self, routine: Routine, hessenberg: Option<Hessenberg<T>>) {
        // SAFETY: the caller vouches for the pointers.
        let work = || unsafe { self.check(routine, hessenberg) }?.advance();
        let Err(error) = guard::run(work).unwrap_or_else(|fault| Err(Error::Internal(fault)))
        else {
            return;
        };
        let code = error.code(routine);
        // SAFETY: as above, and the references that `check` made are gone.
        unsafe {
            pointer::slice_mut(self.iact, 1).unwrap_or_default().fill(-1);
            pointer::slice_mut(self.info, 1).unwrap_or_default().fill(code);
            if let Some(&[unit]) = pointer::slice(self.icntl, 1) {
                report::print::<T>(routine, unit, code, error);
            }
        }
    }

    /// # Safety
    /// As for `iterate`.
    unsafe fn check<'a>(
        &self,
        routine: Routine,
        hessenberg: Option<Hessenberg<T>>,
    ) -> Result<Call<'a, T>, Error> {
        macro_rules! array {
            ($access:ident, $start:expr, $len:expr, $name:literal) => {{
                let (start, len) = ($start, $len);
                // SAFETY: the caller vouches for each pointer that is not null.
                unsafe { pointer::$access(start, len) }.ok_or(Error::Unusable($name))?
            }};
        }
        let lengths = routine.lengths();
        let info = array!(slice_mut, self.info, INFO_LEN, "INFO");
        let iact = &mut array!(slice_mut, self.iact, 1, "IACT")[0];
        if *iact == 0 {
            info.fill(0);
        }
        let (n, ldw) = (array!(slice, self.n, 1, "N")[0], array!(slice, self.ldw, 1, "LDW")[0]);
        let (m, ldh) = match &hessenberg {
            Some(given) => {
                (array!(slice, given.m, 1, "M")[0], array!(slice, given.ldh, 1, "LDH")[0])
            }
            None => (0, 1),
        };
        if n < 1 {
            return Err(Error::Order(n));
        } else if m < 1 && hessenberg.is_some() {
            return Err(Error::Restart(m));
        } else if ldw < n {
            return Err(Error::Ldw { ldw, n });
        } else if ldh <= m {
            return Err(Error::Ldh { ldh, m });
        }
        let [n, m, ldw, ldh] = [n, m, ldw, ldh].map(|size| size as usize);
        let entries = match hessenberg {
            Some(given) => array!(slice_mut, given.h, extent(m + 1, ldh, m + 2), "H"),
            None => &mut [],
        };
        Ok(Call {
            routine,
            iact,
            n,
            m,
            w: array!(slice_mut, self.w, extent(n, ldw, m + lengths.columns), "W"),
            ldw,
            h: Table::Lent { entries, rows: m + 1, stride: ldh },
            locy: array!(slice_mut, self.locy, lengths.places, "LOCY"),
            locz: array!(slice_mut, self.locz, lengths.places, "LOCZ"),
            resid: &mut array!(slice_mut, self.resid, 1, "RESID")[0],
            icntl: array!(slice, self.icntl, ICNTL_LEN, "ICNTL"),
            cntl: array!(slice, self.cntl, lengths.cntl, "CNTL"),
            info,
            isave: array!(slice_mut, self.isave, lengths.isave, "ISAVE"),
            rsave: array!(slice_mut, self.rsave, lengths.rsave, "RSAVE"),
        })
    }
}
