//! What the dynamic linker sees.

use std::process::Command;

use crate::toolchain::{SONAME, run, shared_library};

/// Every function that has been released. One may be added, but never removed.
const RELEASED: &str = include_str!("symbols.txt");

#[test]
fn has_a_soname_stays_loaded_and_needs_no_fortran() {
    let dynamic = run(Command::new("readelf").arg("--dynamic").arg(shared_library()));
    assert!(dynamic.lines().any(|line| line.contains("SONAME") && line.contains(SONAME)));
    assert!(dynamic.contains("NODELETE") && !dynamic.contains("fortran"), "{dynamic}");
    assert_eq!(dynamic.contains("libmpi"), cfg!(feature = "mpi"), "{dynamic}");
}

#[test]
fn exports_the_listed_symbols_and_no_others() {
    let mut nm = Command::new("nm");
    let exported = run(nm.args(["-D", "--defined-only", "-j"]).arg(shared_library()));
    let is_built = |symbol: &&str| cfg!(feature = "mpi") || !symbol.contains("mpi");
    for symbol in RELEASED.lines().filter(is_built) {
        assert!(exported.lines().any(|line| line == symbol), "{symbol} is no longer exported");
    }
    for symbol in exported.lines() {
        assert!(
            RELEASED.lines().any(|line| line == symbol),
            "{symbol} is not in tests/capi/symbols.txt"
        );
    }
}
