//! The library as C, C++, Fortran and Python programs see it.

mod headers;
mod library;
mod programs;
mod toolchain;
