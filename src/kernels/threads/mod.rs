//! Threads: how many to use, and the shapes of parallel work.
//!
//! Work is always claimed, never assigned, so the calling thread finishes a job alone when no
//! worker comes: after `fork`, with the crew busy for another host thread, or on a full machine.

mod affinity;
mod crew;
mod parts;
#[cfg(feature = "projection")]
pub mod projection;
mod roster;
mod waiting;

use std::cell::Cell;
use std::sync::OnceLock;

pub(super) use crew::together;
pub(super) use parts::{Dealer, SharedSlice};
pub(crate) use parts::{Divisible, Parts, try_for_each_task};
pub(super) use waiting::{Alarm, Patience};

/// More threads than this are never started.
pub(crate) const MAX_THREADS: usize = 256;

/// Jobs that touch fewer entries than this are done sooner than a worker can join them.
const WORTH_SHARING: usize = 1 << 15;

thread_local! {
    static LIMIT: Cell<Option<usize>> = const { Cell::new(None) };
}

/// The number of threads, the caller's included, that a job started here may use.
pub(crate) fn count() -> usize {
    static DEFAULT: OnceLock<usize> = OnceLock::new();
    LIMIT.get().unwrap_or_else(|| *DEFAULT.get_or_init(default_count)).clamp(1, MAX_THREADS)
}

fn default_count() -> usize {
    let available = || affinity::unbound(std::thread::available_parallelism).map_or(1, usize::from);
    requested().unwrap_or_else(available)
}

/// The number that the environment asks for.
pub(crate) fn requested() -> Option<usize> {
    // OpenMP allows a list with one number for each level of nesting.
    let named = |name| std::env::var(name).ok()?.split(',').next()?.trim().parse().ok();
    ["HARROW_NUM_THREADS", "OMP_NUM_THREADS"].into_iter().filter_map(named).find(|&count| count > 0)
}

/// Runs `work` with `threads` threads, or with the present count if that is `None`.
pub(crate) fn with_count<R>(threads: Option<usize>, work: impl FnOnce() -> R) -> R {
    struct Restore(Option<usize>);
    impl Drop for Restore {
        fn drop(&mut self) {
            LIMIT.set(self.0);
        }
    }
    let _restore = Restore(LIMIT.replace(threads.or(LIMIT.get())));
    work()
}

/// The number of threads for a job that touches `work` entries and divides into `pieces`.
pub(super) fn count_for(work: usize, pieces: usize) -> usize {
    if work < WORTH_SHARING { 1 } else { count().min(pieces).min(2 * work / WORTH_SHARING).max(1) }
}
