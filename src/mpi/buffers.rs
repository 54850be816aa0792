//! Buffers for the halos of products. Products take turns, so one set serves every matrix. It is
//! widened only for a caller who has several right-hand sides.

use std::any::Any;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, PoisonError};

use crate::kernels::{OutOfMemory, Real, SEVERAL, memory};

#[derive(Default)]
pub(super) struct Buffers {
    /// A rank with no rows of a level could not tell from its vectors.
    is_interleaved: AtomicBool,
    /// The most values that one vector needs.
    longest: AtomicUsize,
    values: Mutex<(Vec<f32>, Vec<f64>)>,
}

impl Buffers {
    /// Makes room for the product of one vector.
    pub fn reserve<T: Real>(&self, len: usize) -> Result<(), OutOfMemory> {
        self.longest.fetch_max(len, Relaxed);
        self.in_precision::<T, _>(|values| grow(values, len))
    }

    pub fn reserve_several(&self) -> Result<(), OutOfMemory> {
        let len = SEVERAL * self.longest.load(Relaxed);
        self.in_precision::<f32, _>(|values| grow(values, len))?;
        self.in_precision::<f64, _>(|values| grow(values, len))
    }

    pub fn is_interleaved(&self) -> bool {
        self.is_interleaved.load(Relaxed)
    }

    pub fn interleave(&self, is_on: bool) {
        self.is_interleaved.store(is_on, Relaxed);
    }

    /// Lends what has been reserved, cut to these lengths.
    pub fn with<T: Real>(&self, lens: [usize; 3], work: impl FnOnce([&mut [T]; 3])) {
        self.in_precision(|values| {
            let mut free = &mut values[..];
            work(lens.map(|len| free.split_off_mut(..len).expect("they have been reserved")));
        });
    }

    pub fn bytes(&self) -> usize {
        self.in_precision::<f32, _>(|values| size_of_val(&**values))
            + self.in_precision::<f64, _>(|values| size_of_val(&**values))
    }

    fn in_precision<T: Real, R>(&self, work: impl FnOnce(&mut Vec<T>) -> R) -> R {
        let (single, double) = &mut *self.values.lock().unwrap_or_else(PoisonError::into_inner);
        let mut both = [single as &mut dyn Any, double].into_iter();
        work(both.find_map(|one| one.downcast_mut()).expect("it is a real"))
    }
}

fn grow<T: Real>(values: &mut Vec<T>, len: usize) -> Result<(), OutOfMemory> {
    if values.len() < len {
        *values = memory::zeroed(len)?;
    }
    Ok(())
}
