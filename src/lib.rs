//! Sparse iterative solvers: algebraic multigrid, Krylov methods and incomplete LU.

#![deny(unsafe_code)]

mod amg;
#[allow(unsafe_code)]
mod capi;
mod direct;
pub mod gallery;
mod ilu;
#[allow(unsafe_code)]
mod kernels;
mod krylov;
pub mod matrix_market;
#[cfg(feature = "mpi")]
#[doc(hidden)]
pub mod mpi;
mod solver;
mod sparse;
#[cfg(test)]
mod testing;

pub use kernels::Real;
#[cfg(feature = "projection")]
#[doc(hidden)]
pub use kernels::threads::projection;
pub use solver::*;
