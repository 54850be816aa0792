//! MI11 through its Fortran 77 interface. Every call checks guard words around every output.

// Links the library, whose C functions `client` declares.
use harrow as _;

mod client;
mod corrupt;
mod factors;
mod input;
mod matrices;
