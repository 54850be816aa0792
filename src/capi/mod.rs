//! The C and Fortran 77 entry points. They translate and check; the mathematics is elsewhere.

mod dump;
mod guard;
mod mi11;
mod mi20;
#[cfg(feature = "mpi")]
mod mpi;
mod native;
mod output;
mod pointer;
mod reverse;
#[cfg(target_os = "linux")]
mod static_link;
