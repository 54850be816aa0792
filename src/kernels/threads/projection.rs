//! What a run would take on more cores than there are, for `make bench-cores`.
//!
//! The caller does each job alone, and notes the time that its threads would have saved if nothing
//! but the job's own parallelism held them back.

use std::cell::Cell;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

/// Whether jobs are done alone.
pub static IS_ON: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The seconds in jobs that can be shared, and what those would have taken.
    static SECONDS: Cell<[f64; 2]> = const { Cell::new([0.0; 2]) };
}

pub(super) fn alone(threads: usize, job: impl FnOnce()) {
    let (start, [shared, projected]) = (Instant::now(), SECONDS.get());
    job();
    // A job within another gets no threads, so what it noted is overwritten.
    let seconds = start.elapsed().as_secs_f64();
    SECONDS.set([shared + seconds, projected + seconds / threads as f64]);
}

/// The seconds in shared jobs since the last call, and what they would have taken on their threads.
pub fn take() -> [f64; 2] {
    SECONDS.take()
}
