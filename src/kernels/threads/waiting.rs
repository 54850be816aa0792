//! Waiting for other threads, and ceasing to when one of them has failed.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

/// Waiting for another thread: spin briefly, then offer the core to whoever else needs it.
#[derive(Default)]
pub(in crate::kernels) struct Patience {
    waits: u32,
}

impl Patience {
    const SPINS: u32 = 64;
    const YIELDS: u32 = 1000;

    pub fn wait(&mut self) {
        self.waits = self.waits.saturating_add(1);
        if self.waits <= Self::SPINS { std::hint::spin_loop() } else { thread::yield_now() }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.waits > Self::SPINS + Self::YIELDS
    }
}

/// Tells the threads of a job that what they wait for will never come.
#[derive(Default)]
pub(in crate::kernels) struct Alarm(AtomicBool);

/// Raises its alarm if its thread panics.
pub(in crate::kernels) struct Watch<'a>(&'a Alarm);

impl Alarm {
    pub fn watch(&self) -> Watch<'_> {
        Watch(self)
    }

    pub fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }

    /// Returns false if the alarm is raised first.
    pub fn wait_until(&self, mut is_ready: impl FnMut() -> bool) -> bool {
        let mut patience = Patience::default();
        while !is_ready() {
            if self.is_raised() {
                return false;
            }
            patience.wait();
        }
        true
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.raise();
        }
    }
}
