//! The x to fall back on after a failure, and what it means for x to have blown up.
//!
//! When b is not in the range of a singular A, the residual levels off while x grows without bound,
//! until the rounding errors of Ax swamp the residual. Such an x has a tiny backward error and is
//! of no use. It is told from the large solution of an ill-conditioned system by what the growth
//! has bought: nothing, where a true solution brings the residual down.

use super::tape::Tape;
use crate::kernels::Real;

/// An iterate that later ones are measured against.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Anchor {
    pub residual: f64,
    /// ‖x‖₂, or zero if there is no such iterate yet.
    pub size: f64,
}

impl Anchor {
    /// The growth of x that needs no excuse. Once the residual has levelled off, iterates of a
    /// system that has a solution seldom move by a factor of ten.
    pub const FREE_GROWTH: f64 = 100.0;

    /// Whether x has grown by more than the fall in the residual explains. A fall by the whole of
    /// `scale` explains a growth of 1e5, or less if that would bring rounding errors near `scale`.
    pub fn is_outgrown<T: Real>(self, residual: f64, size: f64, scale: f64) -> bool {
        let rate = (1e-3 / T::EPSILON.to_f64()).min(1e5);
        let gain = (self.residual - residual).max(0.0) / scale;
        self.size > 0.0 && size > (Self::FREE_GROWTH + rate * gain) * self.size
    }

    /// Moves to an iterate that has been accepted, if that has halved the residual.
    pub fn follow(&mut self, residual: f64, size: f64) {
        if self.size == 0.0 || residual < self.residual / 2.0 {
            *self = Self { residual, size };
        }
    }
}

/// The best x so far. It is noted only when the iteration may be about to leave it for a worse.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Best {
    pub residual: f64,
    /// Whether it is in the spare column. Otherwise it is zero, or there is no such column.
    pub copied: bool,
    pub anchor: Anchor,
}

impl Best {
    /// x = 0, or nothing if `residual` is infinite.
    pub fn new(residual: f64) -> Self {
        Self { residual, ..Self::default() }
    }

    /// Whether an x of this `size` has outgrown the anchor, and its true `residual` is no excuse.
    /// A very large x needs a better one, as rounding errors alone can then halve it.
    pub fn has_blown_up<T: Real>(self, residual: f64, size: f64, scale: f64) -> bool {
        let is_very_large = size * T::EPSILON.to_f64().sqrt() > self.anchor.size;
        let excuse = if is_very_large { 16.0 } else { 2.0 };
        excuse * residual > self.residual && self.anchor.is_outgrown::<T>(residual, size, scale)
    }

    /// Without b there is no copy, and little room on the tape.
    pub fn transcribe(&mut self, tape: &mut Tape, keeps_b: bool) {
        let reals = [&mut self.residual, &mut self.anchor.residual, &mut self.anchor.size];
        if keeps_b {
            tape.reals(reals);
            tape.flag(&mut self.copied);
        } else {
            tape.rough_reals(reals);
        }
    }
}
