//! A, as the system that is iterated on, with the maps for b and x.

mod fixed_rows;
mod matrix;
mod null_space;
mod system;

pub(crate) use fixed_rows::FixedRows;
pub(crate) use matrix::Prepared;
#[cfg(feature = "mpi")]
pub(crate) use null_space::NullSpace;
pub(crate) use system::System;
