//! What the dynamic linker sees.

use std::process::Command;

use crate::toolchain::{SONAME, run, shared_library};

#[test]
fn has_a_soname_stays_loaded_and_needs_no_fortran() {
    let dynamic = run(Command::new("readelf").arg("--dynamic").arg(shared_library()));
    assert!(dynamic.lines().any(|line| line.contains("SONAME") && line.contains(SONAME)));
    assert!(dynamic.contains("NODELETE") && !dynamic.contains("fortran"), "{dynamic}");
}

#[test]
fn exports_only_our_symbols() {
    let mut nm = Command::new("nm");
    let symbols = run(nm.args(["-D", "--defined-only", "-j"]).arg(shared_library()));
    let prefixes = ["harrow_", "mi11", "mi20_", "mi21", "mi24", "mi25", "mi26"];
    for symbol in symbols.lines() {
        assert!(prefixes.iter().any(|prefix| symbol.starts_with(prefix)), "{symbol} is exported");
    }
}
