//! A machine's state as a short string of bits, for callers who keep it in their own arrays.

use super::settings::{Breakdown, Stop};

/// Records fields or plays them back, so that one list of a struct's fields serves both ways.
pub(crate) struct Tape {
    words: [u64; 18],
    position: usize,
    recording: bool,
    real_bits: usize,
}

impl Tape {
    /// An empty tape that keeps the leading `real_bits` bits of each real.
    pub fn blank(real_bits: usize) -> Self {
        Self { words: [0; 18], position: 0, recording: true, real_bits }
    }

    /// The number of bits recorded or played so far.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Goes back to the start, to play.
    pub fn rewind(&mut self) {
        (self.position, self.recording) = (0, false);
    }

    /// A hash of the contents, which any change to one word of them alters.
    pub fn checksum(&self, seed: u64) -> u64 {
        self.words.iter().fold(seed, |hash, word| {
            let mixed = (hash ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            mixed ^ (mixed >> 29)
        })
    }

    /// The lowest `count` bits of `value`.
    pub fn bits(&mut self, value: &mut u64, count: usize) {
        let (word, shift) = (self.position / 64, self.position % 64);
        let mask = u64::MAX >> (64 - count);
        let mut window = u128::from(self.words[word]) | u128::from(self.words[word + 1]) << 64;
        if self.recording {
            window |= u128::from(*value & mask) << shift;
            (self.words[word], self.words[word + 1]) = (window as u64, (window >> 64) as u64);
        } else {
            *value = (window >> shift) as u64 & mask;
        }
        self.position += count;
    }

    fn leading_bits(&mut self, value: &mut f64, count: usize) {
        let mut bits = value.to_bits() >> (64 - count);
        self.bits(&mut bits, count);
        *value = f64::from_bits(bits << (64 - count));
    }

    pub(super) fn reals<const N: usize>(&mut self, values: [&mut f64; N]) {
        values.into_iter().for_each(|value| self.leading_bits(value, self.real_bits));
    }

    /// Rounded towards zero by up to 0.4 per cent.
    pub(super) fn rough_reals<const N: usize>(&mut self, values: [&mut f64; N]) {
        values.into_iter().for_each(|value| self.leading_bits(value, 20));
    }

    /// Rounded towards zero in the seventh digit.
    pub(super) fn short_real(&mut self, value: &mut f64) {
        self.leading_bits(value, 32);
    }

    pub(super) fn stop(&mut self, value: &mut Option<Stop>) {
        use {self::Breakdown::*, Stop::*};
        let stops =
            [Converged, Rounding, IterationLimit, Stagnated, Diverged, Cancelled, NotFinite];
        let causes = [IndefiniteMatrix, IndefinitePreconditioner, Singular, Orthogonal, Drift];
        let mut all = [None; 16];
        let listed = stops.into_iter().chain(causes.map(Stop::from));
        all.iter_mut().zip(listed).for_each(|(slot, stop)| *slot = Some(stop));
        self.choice(value, &all);
    }

    pub(super) fn power_of_two(&mut self, value: &mut f64) {
        self.leading_bits(value, 12);
    }

    pub(super) fn count(&mut self, value: &mut usize) {
        let mut bits = *value as u64;
        self.bits(&mut bits, 32);
        *value = bits as usize;
    }

    pub(super) fn flag(&mut self, value: &mut bool) {
        self.choice(value, &[false, true]);
    }

    /// One of `all`.
    pub(super) fn choice<E: Copy + PartialEq>(&mut self, value: &mut E, all: &[E]) {
        let place = all.iter().position(|choice| choice == value);
        let mut place = place.expect("every choice is listed") as u64;
        self.bits(&mut place, all.len().next_power_of_two().ilog2() as usize);
        *value = all[place as usize % all.len()];
    }
}
