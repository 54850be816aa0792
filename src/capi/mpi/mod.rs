//! `harrow_mpi.h`. Its exports have the safety contract of `harrow.h`'s.
#![allow(clippy::missing_safety_doc)]

mod create;
mod setup;

pub(super) use setup::update;
