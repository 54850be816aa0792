//! Buffers for the halos of products. Products take turns, so one set serves every matrix. It is
//! widened only for a caller who has several right-hand sides.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::collective::locked;
use crate::kernels::{OutOfMemory, Real, SEVERAL, memory};

#[derive(Default)]
pub(super) struct Buffers {
    /// A rank with no rows of a level could not tell from its vectors.
    is_interleaved: AtomicBool,
    /// The most words that one vector needs.
    longest: AtomicUsize,
    words: Mutex<Vec<f64>>,
}

impl Buffers {
    /// Makes room for the product of one vector.
    pub fn reserve<T: Real>(&self, len: usize) -> Result<(), OutOfMemory> {
        let words = (len * size_of::<T>()).div_ceil(size_of::<f64>());
        self.longest.fetch_max(words, Relaxed);
        memory::enlarge(&mut locked(&self.words), words)
    }

    pub fn reserve_several(&self) -> Result<(), OutOfMemory> {
        memory::enlarge(&mut locked(&self.words), SEVERAL * self.longest.load(Relaxed))
    }

    pub fn is_interleaved(&self) -> bool {
        self.is_interleaved.load(Relaxed)
    }

    pub fn interleave(&self, is_on: bool) {
        self.is_interleaved.store(is_on, Relaxed);
    }

    /// Lends what has been reserved, cut to these lengths.
    pub fn with<T: Real>(&self, lens: [usize; 3], work: impl FnOnce([&mut [T]; 3])) {
        let words = &mut *locked(&self.words);
        let mut free = memory::as_reals(words);
        work(lens.map(|len| free.split_off_mut(..len).expect("they have been reserved")));
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&**locked(&self.words))
    }
}
