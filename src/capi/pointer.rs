//! Where the host's pointers become references, and our objects become handles.
//!
//! For a single struct or scalar, `pointer.as_ref()` and `pointer.as_mut()` are enough.

use std::ffi::{CStr, c_char};

use crate::kernels::{OutOfMemory, memory};

fn is_usable<T>(start: *const T, len: usize) -> bool {
    !start.is_null() && start.is_aligned() && std::alloc::Layout::array::<T>(len).is_ok()
}

/// `len` elements, or `None` if `start` is null or misaligned, or no array could be that long.
/// Any pointer will do for no elements.
///
/// # Safety
/// Otherwise `start` points to `len` elements that nothing writes to during `'a`.
pub(crate) unsafe fn slice<'a, T>(start: *const T, len: usize) -> Option<&'a [T]> {
    if len == 0 {
        return Some(&[]);
    }
    // SAFETY: what can be checked has been, and the caller vouches for the rest.
    is_usable(start, len).then(|| unsafe { std::slice::from_raw_parts(start, len) })
}

/// As `slice`, for writing.
///
/// # Safety
/// Otherwise `start` points to `len` elements that nothing else touches during `'a`.
pub(crate) unsafe fn slice_mut<'a, T>(start: *mut T, len: usize) -> Option<&'a mut [T]> {
    if len == 0 {
        return Some(&mut []);
    }
    // SAFETY: what can be checked has been, and the caller vouches for the rest.
    is_usable(start, len).then(|| unsafe { std::slice::from_raw_parts_mut(start, len) })
}

/// Whether two arrays share memory. Ask before making a mutable slice of either.
pub(crate) fn overlap<T>(a: *const T, a_len: usize, b: *const T, b_len: usize) -> bool {
    let end = |start: *const T, len: usize| {
        start.addr().saturating_add(len.saturating_mul(size_of::<T>()))
    };
    a.addr().max(b.addr()) < end(a, a_len).min(end(b, b_len))
}

/// A C string, or `None` for null.
///
/// # Safety
/// `start` is null, or points to terminated text that nothing writes to during `'a`.
pub(crate) unsafe fn text<'a>(start: *const c_char) -> Option<&'a CStr> {
    // SAFETY: the caller vouches for a pointer that is not null.
    (!start.is_null()).then(|| unsafe { CStr::from_ptr(start) })
}

/// Moves `object` to the heap, to be freed by `free_handle`. Unlike `Box::new`, it cannot abort.
pub(crate) fn into_handle<T>(object: T) -> Result<*mut T, OutOfMemory> {
    let mut place = memory::with_capacity(1)?;
    place.push(object);
    Ok(Box::into_raw(place.into_boxed_slice()).cast())
}

/// Drops what `into_handle` made. Null is accepted.
///
/// # Safety
/// `handle` is null, or came from `into_handle::<T>` and is never used again.
pub(crate) unsafe fn free_handle<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: a boxed slice of one element has the layout of a boxed element.
        drop(unsafe { Box::from_raw(handle) });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unusable_arrays_are_refused() {
        let data = [1.0_f64; 4];
        // SAFETY: each pointer is either refused or points into `data`.
        unsafe {
            assert_eq!(slice(data.as_ptr(), 2), Some(&data[..2]));
            assert_eq!(slice(std::ptr::null::<f64>(), 0), Some(&[][..]));
            assert_eq!(slice(std::ptr::null::<f64>(), 1), None);
            assert_eq!(slice(data.as_ptr().byte_add(1), 1), None);
            assert_eq!(slice(data.as_ptr(), usize::MAX / 8), None);
        }
    }

    #[test]
    fn neighbours_do_not_overlap() {
        let data = [0_u32; 8];
        let at = |i: usize| &raw const data[i];
        assert!(overlap(at(0), 4, at(0), 4) && overlap(at(3), 4, at(0), 4));
        assert!(!overlap(at(0), 4, at(4), 4) && !overlap(at(0), 4, at(2), 0));
    }
}
