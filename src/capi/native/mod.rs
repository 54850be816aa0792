//! `harrow.h`.
//!
//! Every export has one safety contract, which the header's opening comment and the manual state:
//! each pointer is null, or valid for the length that the other arguments give.
#![allow(clippy::missing_safety_doc)]

pub(super) mod arguments;
pub(super) mod constants;
pub(super) mod engine;
pub(super) mod handle;

// The header lists the functions in this order.
mod lifetime;
pub(super) mod message;
mod setup;
mod solve;

mod reports;

mod factors;
mod hints;
