//! From the pointers of a call to checked slices, and back to INFO.

use std::ffi::c_int;

use super::apply::Factors;
use super::factorize::{IW_WORDS, PivotRule, factorize};
use super::input::{Input, check_pointers};
use super::layout::Rows;
use super::report::{self, Counts, Error};
use crate::capi::output::STANDARD_OUTPUT;
use crate::capi::{dump, guard, pointer};
use crate::kernels::{Real, memory};

const DEFAULT_ICNTL: [c_int; 4] = [STANDARD_OUTPUT, STANDARD_OUTPUT, 0, 0];

/// # Safety
/// As for `pointer::slice`.
unsafe fn read<'a, T>(name: &'static str, start: *const T, len: usize) -> Result<&'a [T], Error> {
    // SAFETY: the caller vouches for the array.
    unsafe { pointer::slice(start, len) }.ok_or(Error::Unusable(name))
}

/// # Safety
/// As for `pointer::slice_mut`.
unsafe fn write<'a, T>(
    name: &'static str,
    start: *mut T,
    len: usize,
) -> Result<&'a mut [T], Error> {
    // SAFETY: the caller vouches for the array.
    unsafe { pointer::slice_mut(start, len) }.ok_or(Error::Unusable(name))
}

/// # Safety
/// As for `pointer::slice`, with one element.
unsafe fn read_order(n: *const c_int) -> Result<usize, Error> {
    // SAFETY: the caller vouches for the scalar.
    let n = unsafe { read("N", n, 1) }?[0];
    if n < 1 { Err(Error::Order(n)) } else { Ok(n as usize) }
}

/// # Safety
/// As for `mi11id_`.
pub(super) unsafe fn set_defaults<T: Real>(icntl: *mut c_int, cntl: *mut T) {
    // Nothing here panics; the guard keeps a rounding from raising the host's inexact flag.
    let _ = guard::run(|| {
        let PivotRule { threshold, substitute } = PivotRule::default();
        // SAFETY: the caller vouches for the arrays.
        let (icntl, cntl) = unsafe { (pointer::slice_mut(icntl, 4), pointer::slice_mut(cntl, 2)) };
        icntl.into_iter().for_each(|icntl| icntl.copy_from_slice(&DEFAULT_ICNTL));
        cntl.into_iter().for_each(|cntl| cntl.copy_from_slice(&[threshold, substitute]));
    });
}

/// The arguments of MI11A.
pub(super) struct Factorization<T> {
    pub n: *const c_int,
    pub nz: *const c_int,
    pub index: *const c_int,
    pub a: *const T,
    pub ip: *const c_int,
    pub jcn: *mut c_int,
    pub factor: *mut T,
    pub ifptr: *mut c_int,
    pub iw: *mut c_int,
    pub icntl: *const c_int,
    pub cntl: *const T,
    pub info: *mut c_int,
}

impl<T: Real> Factorization<T> {
    /// # Safety
    /// As for `mi11ad_`.
    pub unsafe fn run(self) {
        let mut counts = Counts::default();
        // SAFETY: the caller vouches for the arguments.
        let outcome = guard::run(|| unsafe { self.attempt(&mut counts) });
        let outcome = outcome.unwrap_or_else(|fault| Err(Error::Internal(fault)));
        let result = counts.info(&outcome);
        // SAFETY: as above.
        let (icntl, info) =
            unsafe { (pointer::slice(self.icntl, 4), pointer::slice_mut(self.info, 6)) };
        let units = icntl.unwrap_or(&DEFAULT_ICNTL);
        match outcome {
            Err(error) => report::print::<T>(units[0], result[0], error),
            Ok(()) if result[0] > 0 => report::print::<T>(units[1], result[0], counts),
            Ok(()) => {}
        }
        info.into_iter().for_each(|info| info.copy_from_slice(&result));
    }

    unsafe fn attempt(&self, counts: &mut Counts) -> Result<(), Error> {
        // SAFETY: the caller vouches for arrays that suit N and NZ. None is made a slice before
        // those are checked, or longer than they allow, and outputs are not the inputs they mirror.
        unsafe {
            read("INFO", self.info, 6)?;
            let (icntl, cntl) = (read("ICNTL", self.icntl, 4)?, read("CNTL", self.cntl, 2)?);
            let (n, nz) = (read_order(self.n)?, read("NZ", self.nz, 1)?[0]);
            let fits =
                |least: c_int| if nz < least { Err(Error::Length { nz, least }) } else { Ok(()) };
            // An absurd N is refused before IP(N+1) is read.
            fits(n as c_int)?;
            let pointers = read("IP", self.ip, n + 1)?;
            fits(pointers[n].saturating_sub(1))?;
            check_pointers(pointers)?;
            let entries = pointers[n] as usize - 1;
            let input = Input {
                pointers,
                indices: read("INDEX", self.index, entries)?,
                values: read("A", self.a, entries)?,
                is_checked: icntl[2] == 0,
                is_by_columns: icntl[3] != 0,
            };
            let rule = PivotRule::new([cntl[0], cntl[1]])?;
            input.check_values()?;
            dump::matrix(&input.arrays(), false);

            separate("IP and IFPTR", self.ip, self.ifptr, n + 1)?;
            separate("INDEX and JCN", self.index, self.jcn, entries)?;
            separate("A and FACTOR", self.a, self.factor, entries)?;
            let rows = Rows {
                starts: write("IFPTR", self.ifptr.cast(), n + 1)?,
                columns: write("JCN", self.jcn.cast(), entries)?,
                values: write("FACTOR", self.factor, entries)?,
            };
            let iw = write("IW", self.iw.cast(), n.saturating_mul(IW_WORDS))?;
            factorize(&input, rule, rows, iw, counts)
        }
    }
}

fn separate<T>(names: &'static str, a: *const T, b: *const T, len: usize) -> Result<(), Error> {
    if pointer::overlap(a, len, b, len) { Err(Error::Overlap(names)) } else { Ok(()) }
}

/// The arguments of MI11B.
pub(super) struct Application<T> {
    pub trans: *const c_int,
    pub n: *const c_int,
    pub nz: *const c_int,
    pub jcn: *const c_int,
    pub factor: *const T,
    pub ifptr: *const c_int,
    pub iw: *const c_int,
    pub y: *mut T,
    pub z: *const T,
    pub w: *mut T,
}

impl<T: Real> Application<T> {
    /// # Safety
    /// As for `mi11bd_`.
    pub unsafe fn run(self) {
        // SAFETY: the caller vouches for the arguments.
        let outcome = guard::run(|| unsafe { self.attempt() });
        if let Err(error) = outcome.unwrap_or_else(|fault| Err(Error::Internal(fault))) {
            report::print_application_error::<T>(&error);
            // With no INFO to set, NaN is the one answer that cannot pass for a result.
            // SAFETY: as above.
            if let Ok(y) = unsafe { self.sizes().and_then(|(n, _)| write("Y", self.y, n)) } {
                y.fill(T::from_f64(f64::NAN));
            }
        }
    }

    /// N and NZ, if MI11A could have accepted them.
    unsafe fn sizes(&self) -> Result<(usize, usize), Error> {
        // SAFETY: the caller vouches for the scalars.
        let (n, nz) = unsafe { (read_order(self.n)?, read("NZ", self.nz, 1)?[0]) };
        if nz < n as c_int { Err(Error::Corrupt) } else { Ok((n, nz as usize)) }
    }

    unsafe fn attempt(&self) -> Result<(), Error> {
        // SAFETY: the caller vouches for arrays that suit N and NZ. Z is copied before an array
        // that overlaps it becomes a mutable slice.
        unsafe {
            let (n, nz) = self.sizes()?;
            let factors = Factors::new(
                read("IFPTR", self.ifptr.cast(), n + 1)?,
                read("JCN", self.jcn.cast(), nz)?,
                read("FACTOR", self.factor, nz)?,
                read("IW", self.iw.cast(), 2 * n)?,
            );
            let factors = factors.ok_or(Error::Corrupt)?;
            let z = read("Z", self.z, n)?;
            dump::rhs(z);
            let solved = if read("TRANS", self.trans, 1)?[0] != 0 {
                read("W", self.w, n)?;
                separate("Y and W", self.y, self.w, n)?;
                self.w.copy_from(self.z, n);
                factors.apply_transposed(write("W", self.w, n)?, write("Y", self.y, n)?)
            } else if pointer::overlap(self.y, n, self.z, n) {
                factors.apply(&memory::copied(z)?, write("Y", self.y, n)?)
            } else {
                factors.apply(z, write("Y", self.y, n)?)
            };
            solved.ok_or(Error::Corrupt)
        }
    }
}
