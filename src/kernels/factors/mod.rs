//! Triangular solves with incomplete factors, exact at any thread count.
//!
//! A sweep is cut into segments, such as the planes of a grid, whose rows depend on the segment
//! before only from afar. Threads claim segments in turn, each trailing the one ahead. Every read is
//! checked against what is known to be solved, so the cuts decide the speed and nothing else.
//!
//! A row's *position* is its place in the sweep: its index, counted from the end if `BACKWARD`.

mod cuts;
mod pipeline;
mod solved;
#[cfg(test)]
mod tests;

pub(crate) use cuts::{find_cuts, most_cuts};
pub(crate) use pipeline::{sweep, sweep_in_runs};
pub(crate) use solved::Solved;

/// Turns an index into a position, and back. Whatever is out of range stays so.
#[inline(always)]
fn mirror<const BACKWARD: bool>(n: usize, index: usize) -> usize {
    if BACKWARD { (n - 1).wrapping_sub(index) } else { index }
}

/// Asks for the entries that a sweep will reach soon after `place`. The processor's own guesses
/// begin too late, because a sweep reads only half of each row and often jumps to a new segment.
#[inline(always)]
pub(crate) fn read_ahead<E, const BACKWARD: bool>(entries: &[E], place: usize) {
    const DISTANCE: usize = 256;
    let ahead = if BACKWARD { place.wrapping_sub(DISTANCE) } else { place.wrapping_add(DISTANCE) };
    let address = entries.as_ptr().wrapping_add(ahead);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch cannot fault, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
