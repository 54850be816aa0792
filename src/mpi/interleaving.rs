//! Buffers for the halos of several right-hand sides at once. Products take turns, so one set serves
//! every matrix, and none is allocated for a caller who has one right-hand side.

use std::any::Any;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, PoisonError};

use crate::kernels::pool::sized;
use crate::kernels::{OutOfMemory, Real, SEVERAL};

#[derive(Default)]
pub(super) struct Interleaving {
    /// A rank with no rows of a level could not tell from its vectors.
    is_on: AtomicBool,
    /// The most values that one vector needs.
    longest: AtomicUsize,
    buffers: Mutex<(Vec<f32>, Vec<f64>)>,
}

impl Interleaving {
    pub fn expect(&self, len: usize) {
        self.longest.fetch_max(len, Relaxed);
    }

    pub fn reserve(&self) -> Result<(), OutOfMemory> {
        let (single, double) = &mut *self.buffers.lock().unwrap_or_else(PoisonError::into_inner);
        let len = SEVERAL * self.longest.load(Relaxed);
        sized(single, len)?;
        sized(double, len).map(drop)
    }

    pub fn is_on(&self) -> bool {
        self.is_on.load(Relaxed)
    }

    pub fn switch(&self, is_on: bool) {
        self.is_on.store(is_on, Relaxed);
    }

    /// Lends what has been reserved, cut to `SEVERAL` times these lengths.
    pub fn with<T: Real>(&self, lens: [usize; 3], work: impl FnOnce([&mut [T]; 3])) {
        let (single, double) = &mut *self.buffers.lock().unwrap_or_else(PoisonError::into_inner);
        let mut both = [single as &mut dyn Any, double].into_iter();
        let mut free =
            &mut both.find_map(|one| one.downcast_mut::<Vec<T>>()).expect("it is a real")[..];
        work(lens.map(|len| free.split_off_mut(..SEVERAL * len).expect("they have been reserved")));
    }
}
