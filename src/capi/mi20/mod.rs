//! HSL_MI20: its nine C functions in each precision, and what its Fortran modules stand on.

mod apply;
mod calls;
mod controls;
mod divergence;
mod double;
mod flags;
mod fortran;
mod keep;
mod matrix;
mod messages;
mod preconditioner;
mod single;
mod types;
