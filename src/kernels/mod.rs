//! Storage formats and the loops over them. SIMD, threads and unchecked indexing stop here.
//!
//! Every kernel gives the same bits at any thread count and on any instruction set: partitions and
//! the order of sums depend on the problem alone, and no multiply is fused with an add. The one
//! exception is described in `dense`.

mod accumulator;
mod bands;
mod build;
mod csr;
mod cut;
pub(crate) mod dense;
pub(crate) mod factors;
pub(crate) mod float_mode;
pub(crate) mod fused;
pub(crate) mod group;
pub(crate) mod interleaved;
pub(crate) mod memory;
mod operator;
pub(crate) mod pool;
mod real;
mod row_writer;
pub(crate) mod simd;
mod sliced;
mod split;
mod square;
mod sweeps;
mod symmetric;
pub(crate) mod threads;
mod transpose;
pub(crate) mod vector;

pub(crate) use accumulator::Accumulator;
pub(crate) use build::build_rows;
pub(crate) use csr::{Csr, MAX_DIMENSION, Pattern, Row, View};
pub(crate) use interleaved::{SEVERAL, Several, SeveralMut};
pub(crate) use memory::OutOfMemory;
pub(crate) use operator::{Action, Operator};
pub use real::Real;
pub(crate) use real::power_of_two_below;
pub(crate) use row_writer::RowWriter;
pub(crate) use sliced::{Sliced, Widened};
pub(crate) use split::Split;
pub(crate) use square::{Square, as_unsigned};
pub(crate) use sweeps::{Direction, Sweeper, Sweeps};
use symmetric::Symmetric;
pub(crate) use transpose::{Transposed, multiply_transposed, transpose, transpose_view};
