//! Storage formats and the loops over them. SIMD, threads and unchecked indexing stop here.
//!
//! Every kernel gives the same bits at any thread count and on any instruction set: partitions and
//! the order of sums depend on the problem alone, and no multiply is fused with an add.

mod accumulator;
mod build;
mod csr;
pub(crate) mod factors;
pub(crate) mod float_mode;
pub(crate) mod fused;
pub(crate) mod memory;
mod operator;
mod real;
pub(crate) mod simd;
mod sliced;
mod split;
mod sweeps;
pub(crate) mod threads;
mod transpose;
pub(crate) mod vector;

pub(crate) use accumulator::Accumulator;
pub(crate) use build::{RowWriter, build_rows};
pub(crate) use csr::{Csr, MAX_DIMENSION, Pattern, Row};
pub(crate) use memory::OutOfMemory;
pub(crate) use operator::{Action, Operator};
pub use real::Real;
pub(crate) use sliced::Sliced;
pub(crate) use split::Split;
pub(crate) use sweeps::{Direction, Sweeper, Sweeps};
pub(crate) use transpose::transpose;
