//! The native interface, as a Rust program sees it.

mod auto;
mod boundary_rows;
mod hard_inputs;
mod incomplete;
mod interface;
mod options;
mod singular;
mod system;
mod update;
