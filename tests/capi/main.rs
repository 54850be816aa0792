//! The library as C, C++, Fortran and Python programs see it.

mod headers;
mod library;
mod manual;
mod programs;
mod toolchain;
