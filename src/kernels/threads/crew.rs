//! The private pool, and the hand-off of one job to it.
//!
//! Rayon starts and owns the threads, but jobs reach them through a gate of our own. Rayon's queues
//! allocate, and its scopes wait for workers that have not even woken; a multigrid cycle hands off
//! dozens of short jobs and can afford neither.

use std::cell::UnsafeCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64};
use std::sync::{Mutex, TryLockError};
use std::thread::{self, Thread};

use super::roster::Roster;
use super::waiting::Patience;
use crate::kernels::float_mode::DefaultFloatMode;

type Job<'a> = &'a (dyn Fn(usize) + Sync);

// The gate packs, from the lowest bit: workers inside, threads wanted (zero when shut), job number.
const INSIDE: u64 = 0xffff;
const WANTED_SHIFT: u32 = 16;
const WANTED: u64 = 0xffff << WANTED_SHIFT;
const JOB_SHIFT: u32 = 32;

/// Runs `job(0)` here and `job(k)`, for `0 < k < threads`, on whichever workers arrive before
/// `job(0)` returns. It returns when all of those have.
pub(in crate::kernels) fn together(threads: usize, job: Job<'_>) {
    if threads <= 1 {
        return job(0);
    }
    #[cfg(feature = "projection")]
    if super::projection::IS_ON.load(Relaxed) {
        return super::projection::alone(threads, || job(0));
    }
    let crew = Crew::of_this_process();
    let mut roster = match crew.roster.try_lock() {
        Ok(roster) => roster,
        Err(TryLockError::Poisoned(roster)) => roster.into_inner(),
        Err(TryLockError::WouldBlock) => return job(0),
    };
    roster.hire(threads - 1, |index| crew.serve(index));
    // SAFETY: the roster's lock excludes other callers, and the gate is shut and empty. The job
    // outlives its use, because we wait below until every worker has left.
    unsafe { *crew.job.get() = std::mem::transmute::<Job<'_>, Job<'static>>(job) };
    let number = (crew.gate.load(Relaxed) >> JOB_SHIFT) + 1;
    crew.gate.store(number << JOB_SHIFT | (threads as u64) << WANTED_SHIFT, Release);
    roster.workers.iter().take(threads - 1).for_each(Thread::unpark);

    let outcome = catch_unwind(AssertUnwindSafe(|| job(0)));

    crew.gate.fetch_and(!WANTED, AcqRel);
    let mut patience = Patience::default();
    while crew.gate.load(Acquire) & INSIDE != 0 {
        patience.wait();
    }
    let worker_panicked = crew.worker_panicked.swap(false, Relaxed);
    drop(roster);
    outcome.unwrap_or_else(|panic| resume_unwind(panic));
    assert!(!worker_panicked, "a worker thread panicked");
}

struct Crew {
    process: u32,
    gate: AtomicU64,
    job: UnsafeCell<Job<'static>>,
    worker_panicked: AtomicBool,
    roster: Mutex<Roster>,
}

// SAFETY: `job` is written only while the gate is shut and empty, and read only from inside it.
unsafe impl Sync for Crew {}

impl Crew {
    /// A forked child inherits the crew's memory but not its threads, so it gets a new crew.
    fn of_this_process() -> &'static Self {
        static CURRENT: AtomicPtr<Crew> = AtomicPtr::new(std::ptr::null_mut());
        let process = std::process::id();
        loop {
            let current = CURRENT.load(Acquire);
            // SAFETY: a crew that has been published is never freed.
            if let Some(crew) = unsafe { current.as_ref() }.filter(|crew| crew.process == process) {
                return crew;
            }
            let fresh = Box::into_raw(Box::new(Self {
                process,
                gate: AtomicU64::new(0),
                job: UnsafeCell::new(&|_| ()),
                worker_panicked: AtomicBool::new(false),
                roster: Mutex::default(),
            }));
            if CURRENT.compare_exchange(current, fresh, AcqRel, Acquire).is_err() {
                // SAFETY: another thread published first, so nobody else has seen this box.
                drop(unsafe { Box::from_raw(fresh) });
            }
        }
    }

    /// A worker's whole life.
    fn serve(&self, index: usize) {
        let _mode = DefaultFloatMode::enter();
        let mut last_job = 0;
        let mut patience = Patience::default();
        loop {
            let gate = self.gate.load(Relaxed);
            let wanted = ((gate & WANTED) >> WANTED_SHIFT) as usize;
            if index >= wanted || gate >> JOB_SHIFT == last_job {
                if patience.is_spent() {
                    thread::park();
                    patience = Patience::default();
                }
                patience.wait();
            } else if self.gate.compare_exchange_weak(gate, gate + 1, Acquire, Relaxed).is_ok() {
                last_job = gate >> JOB_SHIFT;
                // SAFETY: we are inside the gate, so the caller keeps the job alive and unchanged.
                let job = unsafe { *self.job.get() };
                if catch_unwind(AssertUnwindSafe(|| job(index))).is_err() {
                    self.worker_panicked.store(true, Relaxed);
                }
                self.gate.fetch_sub(1, Release);
                patience = Patience::default();
            }
        }
    }
}
