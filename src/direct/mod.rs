//! Exact factorizations in double precision, for coarsest levels and as a last resort.

mod dense;
mod elimination;
mod factors;
mod noise;
mod sparse;
#[cfg(test)]
mod tests;

pub(crate) use dense::DenseLu;
pub(crate) use sparse::{SparseLu, minimum_degree};

use crate::kernels::{Csr, OutOfMemory, memory};

/// The bytes that factors may take unless the caller says otherwise.
pub(crate) const DEFAULT_LIMIT: usize = (4_usize << 20).saturating_mul(1024);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    #[error("the LU factors need at least {needed} bytes, and the limit is {limit}")]
    Limit { needed: usize, limit: usize },
    /// `place` counts from zero.
    #[error("pivot {} of the dense LU factorization is zero", place + 1)]
    ZeroPivot { place: usize },
}

fn check_limit(needed: usize, limit: usize) -> Result<(), Error> {
    if needed > limit { Err(Error::Limit { needed, limit }) } else { Ok(()) }
}

/// The largest magnitude in each row: the scales of a matrix that was given rather than formed.
pub(crate) fn row_scales(a: &Csr<f64>) -> Result<Vec<f64>, OutOfMemory> {
    let largest = |i| a.row(i).values.iter().fold(0.0, |most, value| value.abs().max(most));
    memory::collect((0..a.rows()).map(largest))
}
