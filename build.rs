//! Names the shared library, and generates the C headers.

#[cfg(feature = "headers")]
#[path = "packaging/headers.rs"]
mod headers;

use std::env;
use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-env=HARROW_TARGET={}", env::var("TARGET")?);
    // Cargo would pass the flags on to the shared libraries of crates that depend on us.
    if option_env!("CARGO_PRIMARY_PACKAGE").is_some() {
        name_shared_library()?;
    }
    #[cfg(feature = "headers")]
    headers::generate()?;
    Ok(())
}

fn name_shared_library() -> Result<(), env::VarError> {
    let major = env::var("CARGO_PKG_VERSION_MAJOR")?;
    let flags = match env::var("CARGO_CFG_TARGET_OS")?.as_str() {
        // Our worker threads outlive `dlclose`, so their code must too.
        "linux" => format!("-soname,libharrow.so.{major},-z,nodelete"),
        // macOS never unloads a library that has thread-local variables, as ours has.
        "macos" => format!("-install_name,@rpath/libharrow.{major}.dylib"),
        _ => return Ok(()),
    };
    println!("cargo::rustc-link-arg-cdylib=-Wl,{flags}");
    Ok(())
}
