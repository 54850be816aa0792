//! Scratch space for calls that several host threads may make at once.

use std::sync::{Mutex, PoisonError};

use super::OutOfMemory;
use super::memory::{self, Zeroable};

/// Each call borrows one item, so there are as many as there have been calls at one time.
#[derive(Default)]
pub(crate) struct Pool<S>(Mutex<Vec<S>>);

impl<S: Default> Pool<S> {
    pub fn holding(item: S) -> Result<Self, OutOfMemory> {
        Ok(Self(Mutex::new(memory::collect([item])?)))
    }

    pub fn with<R>(&self, work: impl FnOnce(&mut S) -> R) -> R {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut item = idle().pop().unwrap_or_default();
        let result = work(&mut item);
        // An item that cannot be kept is made again next time.
        let _ = memory::push(&mut idle(), item);
        result
    }
}

/// `scratch` with exactly `len` elements, of no particular value.
pub(crate) fn sized<T: Zeroable>(
    scratch: &mut Vec<T>,
    len: usize,
) -> Result<&mut [T], OutOfMemory> {
    if scratch.len() != len {
        *scratch = memory::zeroed(len)?;
    }
    Ok(scratch)
}
