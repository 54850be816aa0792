//! Incomplete LU factorizations.
//!
//! `Factors` is the general one, with every choice left to the caller. `Robust` makes the choices
//! for a matrix of which nothing is known. `zero_fill` works in place, in a caller's own arrays.

mod crout;
mod factors;
mod group;
mod ordering;
mod permutation;
mod pivot;
mod robust;
mod settings;
#[cfg(test)]
mod tests;
pub(crate) mod zero_fill;

pub(crate) use factors::Factors;
pub(crate) use pivot::Pivot;
pub(crate) use robust::{RUNGS, Robust, drop_tolerance};
pub(crate) use settings::{Error, Fill, Pivoting, Plan, Settings};
