//! Fallible allocation. Whatever grows with the problem is allocated through here.

use std::alloc::{self, GlobalAlloc, Layout, System};
use std::hint::black_box;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;

/// An allocation failed, or its size cannot be represented.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("out of memory: {bytes} bytes could not be allocated")]
pub(crate) struct OutOfMemory {
    pub bytes: usize,
}

impl OutOfMemory {
    pub fn of<T>(count: usize) -> Self {
        Self { bytes: count.saturating_mul(size_of::<T>()) }
    }
}

/// Types that `zeroed` can allocate.
///
/// # Safety
/// All-zero bytes must be a valid value of the type.
pub unsafe trait Zeroable: Copy {}

macro_rules! zeroable {
    // SAFETY: zero bytes are the number zero, `false` or the unit value.
    ($($type:ty),*) => { $(unsafe impl Zeroable for $type {})* };
}
zeroable!((), bool, u8, u16, u32, u64, usize, i16, i32, i64, f32, f64);

// SAFETY: an array has no bytes but its elements'.
unsafe impl<T: Zeroable, const N: usize> Zeroable for [T; N] {}

/// Runs `allocate` only if some of the heap can be held back from it. Handles, messages and reports
/// abort the process when they cannot be allocated, so a vector must never take the last of it.
fn leaving_headroom<R>(allocate: impl FnOnce() -> Option<R>) -> Option<R> {
    const HEADROOM: Layout = Layout::new::<[u8; 16 << 10]>();
    // SAFETY: the size is not zero, and the block is freed with its own layout.
    unsafe {
        let held = NonNull::new(black_box(System.alloc(HEADROOM)))?;
        let result = allocate();
        System.dealloc(held.as_ptr(), HEADROOM);
        result
    }
}

/// Whether a block of this size could be had now, for code that would abort if it could not.
pub(super) fn check_room(bytes: usize) -> Result<(), OutOfMemory> {
    let layout = Layout::array::<u8>(bytes.max(1)).map_err(|_| OutOfMemory { bytes })?;
    // SAFETY: the size is not zero, and the block is freed with its own layout.
    let found = leaving_headroom(|| unsafe {
        NonNull::new(black_box(System.alloc(layout))).map(|at| System.dealloc(at.as_ptr(), layout))
    });
    found.ok_or(OutOfMemory { bytes })
}

/// An empty vector with room for `capacity` elements.
pub(crate) fn with_capacity<T>(capacity: usize) -> Result<Vec<T>, OutOfMemory> {
    let mut vector = Vec::new();
    reserve_exact(&mut vector, capacity)?;
    Ok(vector)
}

/// `len` zeros. Large blocks are not touched, so the threads that first use them share that cost.
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>, OutOfMemory> {
    let layout = Layout::array::<T>(len).map_err(|_| OutOfMemory::of::<T>(len))?;
    let start = match layout.size() {
        0 => Some(NonNull::dangling()),
        // SAFETY: the size is not zero.
        _ => leaving_headroom(|| NonNull::new(unsafe { alloc::alloc_zeroed(layout) }.cast::<T>())),
    };
    let start = start.ok_or(OutOfMemory::of::<T>(len))?.as_ptr();
    // SAFETY: the global allocator gave this layout, and zero bytes are valid values.
    let vector = unsafe { Vec::from_raw_parts(start, len, len) };
    advise_huge_pages(&vector);
    Ok(vector)
}

/// `len` copies of `value`.
pub(crate) fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>, OutOfMemory> {
    let mut vector = with_capacity(len)?;
    vector.resize(len, value);
    Ok(vector)
}

/// A copy of `items`.
pub(crate) fn copied<T: Copy>(items: &[T]) -> Result<Vec<T>, OutOfMemory> {
    let mut vector = with_capacity(items.len())?;
    vector.extend_from_slice(items);
    Ok(vector)
}

/// The fallible `collect`.
pub(crate) fn collect<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>, OutOfMemory> {
    let mut items = items.into_iter();
    let known = items.size_hint().0;
    let mut vector = with_capacity(known)?;
    vector.extend(items.by_ref().take(known));
    items.try_for_each(|item| push(&mut vector, item))?;
    Ok(vector)
}

/// The fallible `push`.
#[inline]
pub(crate) fn push<T>(vector: &mut Vec<T>, item: T) -> Result<(), OutOfMemory> {
    reserve(vector, 1)?;
    vector.push(item);
    Ok(())
}

/// Makes room for `additional` more elements, growing geometrically.
#[inline]
pub(crate) fn reserve<T>(vector: &mut Vec<T>, additional: usize) -> Result<(), OutOfMemory> {
    if vector.capacity() - vector.len() >= additional {
        return Ok(());
    }
    reserve_exact(vector, additional.max(vector.len()).max(4))
}

/// Makes room for `additional` more elements and no more.
pub(crate) fn reserve_exact<T>(vector: &mut Vec<T>, additional: usize) -> Result<(), OutOfMemory> {
    let total = vector.len().saturating_add(additional);
    if total > vector.capacity() {
        let grown = leaving_headroom(|| vector.try_reserve_exact(additional).ok());
        grown.ok_or(OutOfMemory::of::<T>(total))?;
    }
    advise_huge_pages(vector);
    Ok(())
}

/// The same scratch space in either precision.
#[cfg(feature = "mpi")]
pub(crate) fn as_reals<T: super::Real>(words: &mut [f64]) -> &mut [T] {
    // SAFETY: T is f32 or f64, for which any bits are a value and the alignment of f64 will do.
    unsafe {
        std::slice::from_raw_parts_mut(
            words.as_mut_ptr().cast(),
            size_of_val(words) / size_of::<T>(),
        )
    }
}

/// Lengthens a scratch vector to at least `len` elements.
#[inline]
pub(crate) fn lengthen<T: Copy + Default>(
    vector: &mut Vec<T>,
    len: usize,
) -> Result<(), OutOfMemory> {
    #[cold]
    fn grow<T: Copy + Default>(vector: &mut Vec<T>, len: usize) -> Result<(), OutOfMemory> {
        let len = len.max(vector.len() * 2);
        reserve_exact(vector, len - vector.len())?;
        vector.resize(len, T::default());
        Ok(())
    }
    if vector.len() >= len { Ok(()) } else { grow(vector, len) }
}

/// Replaces a scratch vector that has fewer than `len` elements, unless that fails.
pub(crate) fn enlarge<T: Zeroable>(vector: &mut Vec<T>, len: usize) -> Result<(), OutOfMemory> {
    if vector.len() < len {
        *vector = zeroed(len)?;
    }
    Ok(())
}

/// Gives back spare capacity. Unlike `shrink_to_fit`, it keeps the block if the allocator refuses.
pub(crate) fn shrink<T: Copy>(vector: &mut Vec<T>) {
    let (len, capacity) = (vector.len(), vector.capacity());
    if len == 0 {
        *vector = Vec::new();
    } else if len < capacity && size_of::<T>() > 0 {
        let Ok(layout) = Layout::array::<T>(capacity) else { return };
        // SAFETY: the block came from the global allocator with this layout. On success the old
        // vector is forgotten, and the new block holds its `len` elements.
        unsafe {
            let start = alloc::realloc(vector.as_mut_ptr().cast(), layout, len * size_of::<T>());
            if !start.is_null() {
                let smaller = Vec::from_raw_parts(start.cast(), len, len);
                let _ = ManuallyDrop::new(std::mem::replace(vector, smaller));
            }
        }
    }
}

/// The first touch of small pages can cost more than the arithmetic done on them.
fn advise_huge_pages<T>(vector: &Vec<T>) {
    const WORTHWHILE_BYTES: usize = 4 << 20;
    const PAGE: usize = 4096;
    let bytes = vector.capacity() * size_of::<T>();
    if bytes >= WORTHWHILE_BYTES {
        // Whole pages, because advice on part of a mapping splits it and makes `realloc` copy.
        let lead = vector.as_ptr().addr() % PAGE;
        let start = vector.as_ptr().cast::<u8>().wrapping_sub(lead);
        #[cfg(target_os = "linux")]
        // SAFETY: this advice changes no contents, and a refusal is harmless.
        unsafe {
            libc::madvise(start.cast_mut().cast(), bytes + lead, libc::MADV_HUGEPAGE);
        }
        #[cfg(not(target_os = "linux"))]
        let _ = start;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn absurd_sizes_are_errors() {
        assert!(zeroed::<f64>(usize::MAX).is_err());
        assert!(zeroed::<f64>(1 << 58).is_err());
        assert!(filled(usize::MAX / 2, 1_u32).is_err());
    }

    #[test]
    fn shrinking_keeps_the_contents() {
        let mut vector = with_capacity(1000).unwrap();
        vector.extend([1, 2, 3]);
        shrink(&mut vector);
        assert_eq!((vector.capacity(), vector), (3, vec![1, 2, 3]));
    }

    #[test]
    fn collects_iterators_of_unknown_length() {
        assert_eq!(collect((0..20).filter(|i| i % 7 == 0)).unwrap(), [0, 7, 14]);
    }
}
