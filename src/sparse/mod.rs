//! Sparse matrices: assembly from users' arrays, and operations that make new matrices.

pub(crate) mod matching;

pub(crate) use crate::kernels::{Csr, Pattern, Split};
