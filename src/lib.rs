//! Sparse iterative solvers: algebraic multigrid, Krylov methods and incomplete LU.

#![deny(unsafe_code)]
#![allow(dead_code, unused_imports)]

#[allow(unsafe_code)]
mod kernels;
mod sparse;
#[cfg(test)]
mod testing;

pub use kernels::Real;
