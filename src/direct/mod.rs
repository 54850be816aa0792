//! Direct solvers: multifrontal LDLᵀ and LU, and the dense LU.
//!
//! `scaling` and `analysis` come first, and predict the cost. `multifrontal` then walks the tree,
//! and `panel` finds the pivots in each `front`. `triangles` keeps the factors for `solve`.

mod analysis;
mod dense;
mod entries;
mod error;
mod front;
mod multifrontal;
mod noise;
mod ordering;
mod panel;
mod scaling;
mod solve;
mod sparse;
#[cfg(test)]
mod tests;
mod triangles;

pub(crate) use dense::DenseLu;
use error::check_limit;
pub(crate) use error::{DEFAULT_LIMIT, Error};
pub(crate) use ordering::{Ordering, breadth_first, estimate_operations, minimum_degree};
pub(crate) use sparse::{Analysed, Factors, Problem};
