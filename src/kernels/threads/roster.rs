//! Starting workers in a process that is not ours.

use std::sync::mpsc;
use std::thread::{self, Thread};

use super::affinity::unbound;

const STACK_BYTES: usize = 2 << 20;

#[derive(Default)]
pub(super) struct Roster {
    pub workers: Vec<Thread>,
    pools: Vec<rayon::ThreadPool>,
    /// The system would not start a thread. We go on with those we have and do not ask again.
    refused: bool,
}

impl Roster {
    /// Each new worker calls `serve` with its number, from one.
    pub fn hire(&mut self, wanted: usize, serve: impl Fn(usize) + Copy + Send + 'static) {
        while self.workers.len() < wanted && !self.refused {
            self.refused = self.hire_one(serve).is_none();
        }
    }

    /// A pool of rayon's starts all its threads or none, so each worker gets a pool of its own.
    fn hire_one(&mut self, serve: impl Fn(usize) + Send + 'static) -> Option<()> {
        let (index, stack) = (self.workers.len() + 1, STACK_BYTES + thread_local_bytes());
        let builder = rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .stack_size(stack)
            .thread_name(move |_| format!("harrow-{index}"));
        // A new thread aborts the process if its stack fits and its first allocations do not.
        let start = || unbound(|| with_signals_blocked(|| builder.build()));
        let pool = has_room(stack + STACK_BYTES).then(start);
        let pool = pool?.ok()?;
        // While rayon waits, it runs jobs from a Rust host's own pool. A channel does not.
        let (sender, receiver) = mpsc::sync_channel(1);
        pool.spawn(move || {
            if sender.send(thread::current()).is_ok() {
                serve(index);
            }
        });
        self.workers.push(receiver.recv().ok()?);
        self.pools.push(pool);
        Some(())
    }
}

/// glibc takes the process's thread-local variables out of each stack. OpenMP hosts have megabytes.
#[cfg(target_os = "linux")]
fn thread_local_bytes() -> usize {
    use std::ffi::{c_int, c_void};

    unsafe extern "C" fn add(object: *mut libc::dl_phdr_info, _: usize, sum: *mut c_void) -> c_int {
        // SAFETY: the loader describes an object and its headers, and `sum` is the local below.
        unsafe {
            let headers = (0..(*object).dlpi_phnum).map(|k| *(*object).dlpi_phdr.add(k.into()));
            for header in headers.filter(|header| header.p_type == libc::PT_TLS) {
                *sum.cast::<usize>() += (header.p_memsz + header.p_align) as usize;
            }
        }
        0
    }
    let mut sum = 0_usize;
    // SAFETY: `add` takes the pointer for what it is.
    unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut sum).cast()) };
    sum
}

#[cfg(not(target_os = "linux"))]
fn thread_local_bytes() -> usize {
    0
}

/// Whether the system would map this many more bytes.
#[cfg(unix)]
fn has_room(bytes: usize) -> bool {
    use libc::{MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE, PROT_WRITE, mmap, munmap};
    // SAFETY: the mapping is new, and is removed untouched.
    unsafe {
        let start =
            mmap(std::ptr::null_mut(), bytes, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        start != MAP_FAILED && munmap(start, bytes) == 0
    }
}

#[cfg(not(unix))]
fn has_room(_: usize) -> bool {
    true
}

/// New threads inherit the mask, which keeps the host's signals on the host's own threads.
#[cfg(unix)]
fn with_signals_blocked<R>(start: impl FnOnce() -> R) -> R {
    // SAFETY: the sets are plain data that these calls fill, and the mask is put back.
    unsafe {
        let (mut blocked, mut before) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigfillset(&mut blocked);
        libc::pthread_sigmask(libc::SIG_SETMASK, &blocked, &mut before);
        let started = start();
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut());
        started
    }
}

#[cfg(not(unix))]
fn with_signals_blocked<R>(start: impl FnOnce() -> R) -> R {
    start()
}
