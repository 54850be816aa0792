//! Permutations that are applied with no scratch vector.

use crate::kernels::{OutOfMemory, memory};

/// The index that stands at each place. The identity holds nothing.
#[derive(Default)]
pub(super) struct Permutation {
    indices: Vec<u32>,
    /// Exchanging each place in turn with this one moves every element to its index.
    exchanges: Vec<u32>,
}

impl Permutation {
    pub fn new(indices: Vec<u32>) -> Result<Self, OutOfMemory> {
        if (0..).zip(&indices).all(|(place, &index)| place == index) {
            return Ok(Self::default());
        }
        let mut bound_for = memory::copied(&indices)?;
        let mut exchanges = inverse(&indices)?;
        for index in 0..indices.len() {
            let (place, displaced) = (exchanges[index], bound_for[index]);
            bound_for[place as usize] = displaced;
            exchanges[displaced as usize] = place;
        }
        Ok(Self { indices, exchanges })
    }

    #[inline(always)]
    pub fn index(&self, place: usize) -> usize {
        self.indices.get(place).map_or(place, |&index| index as usize)
    }

    /// Moves the element at each place to that place's index.
    pub fn scatter<T>(&self, x: &mut [T]) {
        self.exchanges.iter().enumerate().for_each(|(index, &place)| x.swap(index, place as usize));
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.indices) + size_of_val(&*self.exchanges)
    }
}

/// The place of each index.
pub(super) fn inverse(indices: &[u32]) -> Result<Vec<u32>, OutOfMemory> {
    let mut places = memory::zeroed(indices.len())?;
    (0..).zip(indices).for_each(|(place, &index)| places[index as usize] = place);
    Ok(places)
}
