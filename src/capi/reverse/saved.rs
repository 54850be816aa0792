//! A machine in ISAVE and RSAVE.
//!
//! ISAVE(1) is a checksum. The rest hold the bits of a `Tape`, those in RSAVE as whole numbers, so
//! that the caller can copy, compare or print them as any other reals.

use std::ffi::c_int;

use crate::kernels::Real;
use crate::krylov::{Machine, Settings, Tape};

/// The caller's arrays, and what must not change while they hold a solve.
pub(super) struct Saved<'a, T> {
    pub isave: &'a mut [c_int],
    pub rsave: &'a mut [T],
    pub keeps_b: bool,
    pub identity: [u64; 4],
}

impl<T: Real> Saved<'_, T> {
    /// The bits in an entry of RSAVE.
    const WHOLE_BITS: usize = if size_of::<T>() == 8 { 52 } else { 24 };
    /// A single-precision solve keeps the range of its scalars, but needs only some of their digits.
    const REAL_BITS: usize = if size_of::<T>() == 8 { 64 } else { 40 };

    fn checksum(&self, tape: &Tape) -> c_int {
        let hash = self.identity.iter().fold(0, |hash, part| tape.checksum(hash ^ part));
        // Never zero, which is what initialisation leaves.
        (hash >> 32).max(1) as c_int
    }

    pub fn store(&mut self, mut machine: Machine) {
        let mut tape = Tape::blank(Self::REAL_BITS);
        machine.transcribe(&mut tape, self.keeps_b);
        let room = 32 * (self.isave.len() - 1) + Self::WHOLE_BITS * self.rsave.len();
        assert!(tape.position() <= room, "the state does not fit in ISAVE and RSAVE");
        self.isave[0] = self.checksum(&tape);
        tape.rewind();
        let mut next = |count| {
            let mut bits = 0;
            tape.bits(&mut bits, count);
            bits
        };
        self.isave[1..].fill_with(|| next(32) as c_int);
        self.rsave.fill_with(|| T::from_f64(next(Self::WHOLE_BITS) as f64));
    }

    /// `None` unless the arrays are as `store` left them.
    pub fn load(&self, settings: &Settings) -> Option<Machine> {
        let mut tape = Tape::blank(Self::REAL_BITS);
        self.isave[1..].iter().for_each(|&entry| tape.bits(&mut (entry as u64), 32));
        for entry in self.rsave.iter().map(|entry| entry.to_f64()) {
            let mut whole = entry as u64 % (1 << Self::WHOLE_BITS);
            if whole as f64 != entry {
                return None;
            }
            tape.bits(&mut whole, Self::WHOLE_BITS);
        }
        (self.isave[0] == self.checksum(&tape)).then(|| {
            let mut machine = Machine::new(settings);
            tape.rewind();
            machine.transcribe(&mut tape, self.keeps_b);
            machine
        })
    }
}
