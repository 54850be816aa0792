//! Why a factorization can fail.

use crate::kernels::OutOfMemory;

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
    #[error("the matrix is too near to singular for factors in single precision")]
    IllConditioned,
}

pub(super) fn check_limit(needed: usize, limit: usize) -> Result<(), Error> {
    if needed > limit { Err(Error::Limit { needed, limit }) } else { Ok(()) }
}
