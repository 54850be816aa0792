//! The C and Fortran 77 entry points. They translate and check; the mathematics is elsewhere.

mod guard;
mod mi11;
mod mi20;
mod native;
mod output;
mod pointer;
mod reverse;
