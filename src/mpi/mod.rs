//! Distributed solves. The supported interface is `harrow_mpi.h`: what is public here serves the
//! `harrow` command, and may change.
//!
//! Every rank calls the same functions in the same order. A rank that fails just returns, and the
//! others learn of it at their next exchange; `collective` says how.

mod assemble;
mod buffers;
mod collective;
#[allow(unsafe_code)]
mod comm;
mod coupled;
mod diagnose;
mod halo;
mod hints;
mod multigrid;
mod partition;
mod placement;
mod precondition;
mod prepare;
mod relocation;
mod set_up;
mod share;
mod solver;
mod survey;

pub use assemble::Rows;
pub(crate) use comm::Comm;
pub use solver::Solver;
