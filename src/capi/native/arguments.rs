//! Checks the host's arguments, with messages that name them.

use std::borrow::Cow;
use std::ffi::c_char;

use crate::capi::pointer;
use crate::{Error, Status};

/// The Fortran module passes null for an array of the wrong size.
pub(crate) fn missing(name: &str) -> Error {
    Status::BadArgument.because(format_args!("{name} is null, misaligned or of the wrong size"))
}

pub(crate) fn size(name: &str, value: i64) -> Result<usize, Error> {
    let negative =
        |_| Status::BadArgument.because(format_args!("{name} is {value}, which is negative"));
    usize::try_from(value).map_err(negative)
}

/// # Safety
/// As for `pointer::slice`.
pub(crate) unsafe fn input<'a, T>(
    name: &str,
    start: *const T,
    len: usize,
) -> Result<&'a [T], Error> {
    // SAFETY: the caller vouches for it.
    unsafe { pointer::slice(start, len) }.ok_or_else(|| missing(name))
}

/// # Safety
/// As for `pointer::slice_mut`.
pub(super) unsafe fn output<'a, T>(
    name: &str,
    start: *mut T,
    len: usize,
) -> Result<&'a mut [T], Error> {
    // SAFETY: the caller vouches for it.
    unsafe { pointer::slice_mut(start, len) }.ok_or_else(|| missing(name))
}

/// Writes `items` to an array that the caller says has `room` elements.
///
/// # Safety
/// `start` is null, or has that room.
pub(super) unsafe fn write_all<T>(
    (name, start, room): (&str, *mut T, i64),
    needed: usize,
    items: impl Iterator<Item = T>,
) -> Result<(), Error> {
    if size("size", room)? < needed {
        let cause = format!("{name} has room for {room} elements, and needs {needed}");
        return Err(Status::BadArgument.because(cause));
    }
    // SAFETY: the array has at least this room.
    unsafe { output(name, start, needed) }?.iter_mut().zip(items).for_each(|(to, item)| *to = item);
    Ok(())
}

/// Null is the empty text.
///
/// # Safety
/// As for `pointer::text`.
pub(crate) unsafe fn words<'a>(start: *const c_char) -> Cow<'a, str> {
    // SAFETY: the caller vouches for it.
    unsafe { pointer::text(start) }.unwrap_or_default().to_string_lossy()
}
