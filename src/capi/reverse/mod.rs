//! MI21, MI24, MI25 and MI26: Krylov methods by reverse communication, with Fortran 77 linkage.
//!
//! A call reads a machine from ISAVE and RSAVE, steps it on the columns of W until the caller has
//! something to do, and writes it back. Nothing is allocated.

mod arguments;
mod call;
mod mi21;
mod mi24;
mod mi25;
mod mi26;
mod report;
mod routine;
mod saved;
