//! The native interface, as a Rust program sees it.

mod auto;
mod boundary_rows;
mod field;
mod hard_inputs;
mod incomplete;
mod interface;
mod misjudged;
mod options;
mod several;
mod singular;
mod system;
mod units;
mod update;
