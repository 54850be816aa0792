//! MI20 through its C interface. What needs a process of its own is in capi_tests/.

// Links the library, whose C functions `client` declares.
use harrow as _;

mod client;
mod controls;
mod garbage;
mod hard_inputs;
mod inconsistent;
mod matrices;
mod matrix;
#[allow(dead_code, reason = "the tests of reverse communication use the rest")]
#[path = "../reverse/client.rs"]
mod reverse;
