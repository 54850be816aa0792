//! How much rounding error a reduced entry can hold.
//!
//! A pivot is wᵀAv, where w is a row of L⁻¹ and v a column of U⁻¹, and it inherits the errors of all
//! the entries in that sum: the last pivot of a Neumann matrix gathers every row's. The weights are
//! too dear to form. So each front has a few more rows, of trial errors, which the elimination
//! multiplies by them at no cost in code.

use crate::kernels::Real;
use crate::sparse::scramble;

/// The rows of trial errors.
pub(super) const TRIALS: usize = 4;

/// An entry of a scaled matrix holds errors of up to this many epsilons.
pub(super) const ROUNDINGS: f64 = 4.0;

/// What an unknown with this `noise` puts into the trials. The first has one sign throughout, and
/// becomes Σ |vᵢ| noiseᵢ for an M-matrix. The squares of the others estimate Σ vᵢ² noiseᵢ.
pub(super) fn trial_errors<S: Real>(step: usize, noise: f64) -> [S; TRIALS] {
    let (signs, root) = (scramble(step as u64), noise.sqrt());
    // Sizes that differ cannot cancel exactly between a few unknowns.
    let signed = |trial: usize| {
        let bits = signs >> (8 * trial);
        (0.75 + (bits & 127) as f64 / 256.0) * if bits & 128 == 0 { root } else { -root }
    };
    std::array::from_fn(|trial| S::from_f64(if trial == 0 { noise } else { signed(trial) }))
}

/// The noise that a reduced row or column has gathered, given its `trials`.
#[inline(always)]
pub(super) fn gathered<S: Real>(trials: &[S]) -> f64 {
    let squares = trials[1..TRIALS].iter().map(|error| error.to_f64() * error.to_f64());
    squares.fold(trials[0].to_f64().abs(), |most, square| if square > most { square } else { most })
}
