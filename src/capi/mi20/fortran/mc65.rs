//! MC65's arithmetic, on Fortran's own arrays.

use std::ffi::{c_int, c_void};

use super::{Receiver, deliver};
use crate::capi::mi20::flags::Flag;
use crate::capi::{guard, pointer};
use crate::kernels::threads::Parts;
use crate::kernels::{Csr, OutOfMemory, Real, memory};
use crate::sparse;

/// A matrix by rows, counted from one.
#[repr(C)]
struct View<T> {
    rows: c_int,
    cols: c_int,
    /// How many elements `col` and `val` both have.
    entries: c_int,
    ptr: *const c_int,
    col: *const c_int,
    val: *const T,
}

/// MC65's `info`, when it is not zero.
#[derive(Clone, Copy)]
enum Error {
    OutOfMemory = -1,
    BadMatrix = Flag::BadArgument as isize,
}

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

fn status(work: impl FnOnce() -> Result<(), Error>) -> c_int {
    match guard::run(work) {
        Ok(result) => result.map_or_else(|error| error as c_int, |()| 0),
        Err(_) => Flag::InternalFault as c_int,
    }
}

/// A view's arrays. Their contents are checked as they are read.
struct Rows<'a, T> {
    cols: usize,
    ptr: &'a [c_int],
    col: &'a [c_int],
    val: &'a [T],
}

/// An index counted from zero. One below 1 comes out too large for any array.
fn from_zero(index: c_int) -> usize {
    (index as usize).wrapping_sub(1)
}

impl<'a, T: Real> Rows<'a, T> {
    /// # Safety
    /// Each of the view's arrays is null or as long as it says.
    unsafe fn of(view: &'a View<T>) -> Result<Self, Error> {
        let size = |size: c_int| usize::try_from(size).ok();
        // SAFETY: the caller vouches for the arrays.
        let rows = || unsafe {
            Some(Self {
                cols: size(view.cols)?,
                ptr: pointer::slice(view.ptr, size(view.rows)? + 1)?,
                col: pointer::slice(view.col, size(view.entries)?)?,
                val: pointer::slice(view.val, size(view.entries)?)?,
            })
        };
        rows().ok_or(Error::BadMatrix)
    }

    fn len(&self) -> usize {
        self.ptr.len() - 1
    }

    fn row(&self, i: usize) -> Option<impl Iterator<Item = (usize, T)>> {
        let span = from_zero(self.ptr[i])..from_zero(self.ptr[i + 1]);
        let (columns, values) = (self.col.get(span.clone())?, self.val.get(span)?);
        Some(columns.iter().zip(values).map(|(&j, &value)| (from_zero(j), value)))
    }

    fn multiply(&self, x: &[T], y: &mut [T]) -> Result<(), Error> {
        let parts = Parts::new(self.len(), self.col.len() + self.len());
        let done = parts.reduce(y, Some(()), Option::and, |rows, y| {
            rows.zip(y).try_for_each(|(i, y)| {
                *y = self
                    .row(i)?
                    .try_fold(T::ZERO, |sum, (j, value)| Some(sum + value * *x.get(j)?))?;
                Some(())
            })
        });
        done.ok_or(Error::BadMatrix)
    }

    fn to_csr(&self) -> Result<Csr<T>, Error> {
        let is_sound = |i| self.row(i).is_some_and(|mut row| row.all(|(j, _)| j < self.cols));
        if !(0..self.len()).all(is_sound) {
            return Err(Error::BadMatrix);
        }
        // Rows are sorted so that repeated entries meet, and are summed.
        let shape = (self.len(), self.cols);
        Ok(Csr::from_rows_with(
            shape,
            self.col.len(),
            || Ok(Vec::new()),
            |sorted, i, out| {
                sorted.clear();
                let row = self.row(i).into_iter().flatten();
                row.enumerate()
                    .try_for_each(|(k, (j, value))| memory::push(sorted, (j, k, value)))?;
                sorted.sort_unstable_by_key(|&(j, k, _)| (j, k));
                out.reserve(sorted.len())?;
                for same in sorted.chunk_by(|a, b| a.0 == b.0) {
                    out.push(same[0].0, same.iter().map(|entry| entry.2).sum());
                }
                Ok(())
            },
        )?)
    }
}

/// # Safety
/// The view is sound, and `x` and `y` have an element for each of its columns and rows.
unsafe fn multiply_vector<T: Real>(a: &View<T>, x: *const T, y: *mut T) -> Result<(), Error> {
    // SAFETY: the caller vouches for the lengths, and `x` is copied if it overlaps `y`.
    unsafe {
        let a = Rows::of(a)?;
        let (given, copy);
        given = pointer::slice(x, a.cols).ok_or(Error::BadMatrix)?;
        let x = if pointer::overlap(x, a.cols, y, a.len()) {
            copy = memory::copied(given)?;
            &copy
        } else {
            given
        };
        a.multiply(x, pointer::slice_mut(y, a.len()).ok_or(Error::BadMatrix)?)
    }
}

macro_rules! exports {
    ($module:ident, $T:ty, $suffix:literal) => {
        mod $module {
            use super::*;

            #[unsafe(export_name = concat!("harrow_hsl_multiply_vector", $suffix))]
            unsafe extern "C" fn times_vector(a: &View<$T>, x: *const $T, y: *mut $T) -> c_int {
                // SAFETY: the module takes the sizes from the arrays.
                status(|| unsafe { multiply_vector(a, x, y) })
            }

            #[unsafe(export_name = concat!("harrow_hsl_multiply", $suffix))]
            unsafe extern "C" fn times_matrix(
                a: &View<$T>,
                b: &View<$T>,
                receiver: Receiver<$T>,
                context: *mut c_void,
            ) -> c_int {
                // SAFETY: the module takes the sizes from the arrays, and passes its own context.
                status(|| unsafe {
                    if a.cols != b.rows {
                        return Err(Error::BadMatrix);
                    }
                    let product = sparse::product(
                        Rows::of(a)?.to_csr()?.view(),
                        Rows::of(b)?.to_csr()?.view(),
                    )?;
                    Ok(deliver(&product, receiver, context)?)
                })
            }

            #[unsafe(export_name = concat!("harrow_hsl_transpose", $suffix))]
            unsafe extern "C" fn transpose(
                a: &View<$T>,
                receiver: Receiver<$T>,
                context: *mut c_void,
            ) -> c_int {
                // SAFETY: the module takes the sizes from the arrays, and passes its own context.
                status(|| unsafe {
                    let transposed = sparse::transpose(&Rows::of(a)?.to_csr()?)?;
                    Ok(deliver(&transposed, receiver, context)?)
                })
            }
        }
    };
}

exports!(double, f64, "_d");
exports!(single, f32, "_s");
