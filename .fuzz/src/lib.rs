//! The properties in tests/host and tests/command, and the clients that they call the library through.

#![allow(dead_code)]

#[path = "../../tests/mi20/client.rs"]
mod client;
#[path = "../../tests/command/formats/properties/mod.rs"]
pub mod formats;
#[path = "../../tests/mi20/matrix.rs"]
mod matrix;
#[path = "../../tests/mi11/client.rs"]
mod mi11;
#[path = "../../tests/host/native.rs"]
mod native;
#[path = "../../tests/host/properties/mod.rs"]
pub mod properties;
#[path = "../../tests/reverse/client.rs"]
mod reverse;
