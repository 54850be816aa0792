//! A, as the system that is iterated on, with the maps for b and x.

mod balance;
mod basis;
mod fixed_rows;
mod matrix;
mod near_null_space;
mod null_space;
mod scaling;
mod system;

pub(crate) use balance::Balance;
pub(crate) use fixed_rows::FixedRows;
pub(crate) use matrix::Prepared;
#[cfg(feature = "mpi")]
pub(crate) use null_space::NullSpace;
pub(crate) use system::System;
