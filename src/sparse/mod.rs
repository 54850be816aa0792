//! Sparse matrices: assembly from users' arrays, and operations that make new matrices.

mod arrays;
mod assemble;
pub(crate) mod matching;
mod product;
mod properties;

pub(crate) use crate::kernels::{Csr, Square, transpose};
pub(crate) use arrays::{Arrays, Indices, Layout};
pub(crate) use assemble::{Assembled, AssemblyError, Policy, assemble};
pub(crate) use product::{galerkin, product};
pub(crate) use properties::{
    Properties, has_symmetric_pattern, is_exactly_symmetric, looks_symmetric, properties, scramble,
};
