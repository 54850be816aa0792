//! An allocator that counts and refuses on every thread. A test that uses it must run alone.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed};

/// Smaller blocks are handles, messages and reports.
const LARGE: usize = 1024;

static LIVE_BYTES: AtomicIsize = AtomicIsize::new(0);
static MOST_BYTES: AtomicIsize = AtomicIsize::new(isize::MAX);
static CALLS: AtomicUsize = AtomicUsize::new(0);
/// The large requests so far, and the range of those that fail.
static REQUESTS: AtomicUsize = AtomicUsize::new(0);
static REFUSED: [AtomicUsize; 2] = [const { AtomicUsize::new(0) }; 2];

/// The first thread to allocate is the test harness, which goes about its own business.
fn is_harness() -> bool {
    static HAS_ALLOCATED: AtomicBool = AtomicBool::new(false);
    thread_local!(static IS_HARNESS: bool = !HAS_ALLOCATED.swap(true, Relaxed));
    IS_HARNESS.with(|&is_harness| is_harness)
}

fn count(bytes: isize) {
    if !is_harness() && LIVE_BYTES.fetch_add(bytes, Relaxed) + bytes > MOST_BYTES.load(Relaxed) {
        MOST_BYTES.store(isize::MAX, Relaxed);
        eprintln!("a request for {bytes} bytes is over the test's budget");
        std::process::abort();
    }
}

struct Rationed;

#[global_allocator]
static ALLOCATOR: Rationed = Rationed;

// SAFETY: it hands on the system's blocks, or null.
unsafe impl GlobalAlloc for Rationed {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let refused = REFUSED[0].load(Relaxed)..REFUSED[1].load(Relaxed);
        if layout.size() >= LARGE && refused.contains(&REQUESTS.fetch_add(1, Relaxed)) {
            return std::ptr::null_mut();
        }
        CALLS.fetch_add(usize::from(!is_harness()), Relaxed);
        count(layout.size() as isize);
        // SAFETY: the caller's promises are the system's requirements.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

pub fn live_bytes() -> isize {
    assert!(!is_harness());
    LIVE_BYTES.load(Relaxed)
}

/// How many blocks of any size `work` asks for.
pub fn allocations(work: impl FnOnce()) -> usize {
    let before = CALLS.load(Relaxed);
    work();
    CALLS.load(Relaxed) - before
}

/// Ends the process if `work` holds more than `bytes` at any time.
pub fn within<R>(bytes: isize, work: impl FnOnce() -> R) -> R {
    MOST_BYTES.store(live_bytes() + bytes, Relaxed);
    let result = work();
    MOST_BYTES.store(isize::MAX, Relaxed);
    result
}

#[derive(Clone, Copy)]
pub enum Shortage {
    /// One request fails.
    Passing,
    /// One request fails, and so do all after it.
    Lasting,
}

/// Runs a test's own checks, which need memory, outside the shortage and its count.
pub fn with_plenty<R>(check: impl FnOnce() -> R) -> R {
    let (end, requests) = (REFUSED[1].swap(0, Relaxed), REQUESTS.load(Relaxed));
    let result = check();
    REQUESTS.store(requests, Relaxed);
    REFUSED[1].store(end, Relaxed);
    result
}

/// Runs `work` with a shortage at its first large request, then at its second, and so on. Asserts
/// that nothing leaks, and returns the distinct codes in ascending order.
pub fn codes_under(shortage: Shortage, mut work: impl FnMut() -> i32) -> Vec<i32> {
    let mut codes = Vec::with_capacity(16);
    // The first run starts the threads, which stay.
    codes.push(work());
    for request in 0.. {
        let before = live_bytes();
        REQUESTS.store(0, Relaxed);
        REFUSED[0].store(request, Relaxed);
        let end = if matches!(shortage, Shortage::Passing) { request + 1 } else { usize::MAX };
        REFUSED[1].store(end, Relaxed);
        let code = work();
        REFUSED[1].store(0, Relaxed);
        assert_eq!(live_bytes(), before, "refusing request {request} leaks");
        if !codes.contains(&code) {
            codes.push(code);
        }
        if REQUESTS.load(Relaxed) <= request {
            assert!(request > 0, "nothing was refused");
            println!("{request} requests were refused in turn");
            break;
        }
    }
    codes.sort_unstable();
    codes
}
