//! The committed headers are the generated ones, and any compiler takes them.

use std::fs;
use std::path::{Path, PathBuf};

use crate::toolchain::{self, checkout, generated_headers, run};

/// The headers in `folder` that need no other library's.
pub fn serial_headers(folder: &Path) -> Vec<PathBuf> {
    let mut headers = toolchain::files(folder, &["h"]);
    headers.retain(|header| !header.ends_with("harrow_mpi.h"));
    headers
}

#[test]
fn include_is_up_to_date() {
    let folders = [checkout().join("include"), generated_headers()];
    for header in folders.iter().flat_map(|folder| toolchain::files(folder, &["h"])) {
        let name = header.file_name().unwrap();
        let [committed, generated] = folders.each_ref().map(|f| fs::read(f.join(name)).ok());
        assert!(committed == generated, "include/{} is stale: run `make headers`", name.display());
    }
}

#[test]
fn each_compiles_alone_and_with_the_others_as_c_and_cpp() {
    let scratch = tempfile::tempdir().unwrap();
    let include = |header: &PathBuf| format!("#include \"{}\"\n", header.display());
    let alone: Vec<_> = serial_headers(&generated_headers()).iter().map(include).collect();
    let twice = alone.concat().repeat(2);
    let wrapped = format!("extern \"C\" {{\n{twice}}}\n");
    for cpp in [false, true] {
        let mut compiler = toolchain::c_compiler(cpp);
        for (k, text) in alone.iter().chain([&twice]).chain(cpp.then_some(&wrapped)).enumerate() {
            let source = scratch.path().join(format!("{k}.{}", if cpp { "cpp" } else { "c" }));
            fs::write(&source, format!("{text}int main(void) {{ return 0; }}\n")).unwrap();
            compiler.arg(source);
        }
        run(compiler.arg("-fsyntax-only"));
    }
}
