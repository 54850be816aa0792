//! Installs Harrow, and uses it from outside the checkout as a client would.

mod clients;
mod link_lines;
mod octave;
mod sources;
#[allow(dead_code, reason = "shared with other tests")]
#[path = "../capi/toolchain.rs"]
mod toolchain;

use std::fs;
use std::path::Path;
use std::process::Command;

use toolchain::{checkout, output_of, run};

/// `make` in a source tree, with the development profile and its products in `build`.
fn make(tree: &Path, build: &Path) -> Command {
    let mut make = Command::new("make");
    make.current_dir(tree).env_remove("MAKEFLAGS").args(["PROFILE=dev", "FFLAGS=-O0"]);
    make.arg(setting("BUILD", build));
    make
}

fn setting(name: &str, path: &Path) -> String {
    format!("{name}={}", path.display())
}

fn files_under(folder: &Path) -> String {
    run(Command::new("find").arg(folder).args(["!", "-type", "d"]))
}

#[test]
fn from_the_checkout() {
    let scratch = tempfile::tempdir().unwrap();
    let [build, stage, prefix] = ["build", "stage", "prefix"].map(|name| scratch.path().join(name));
    let make = |target: &str| {
        let mut make = make(checkout(), &build);
        make.arg(target).arg(setting("PREFIX", &prefix));
        make
    };

    // A staged tree must work once it is moved to its prefix.
    run(make("install").arg(setting("DESTDIR", &stage)));
    assert!(!prefix.exists());
    fs::rename(stage.join(prefix.strip_prefix("/").unwrap()), &prefix).unwrap();
    assert_eq!(files_under(&stage), "");
    clients::all_work(&prefix);
    link_lines::all_work(&prefix);
    link_lines::work_with_modules(&prefix);
    octave::scripts_work(&prefix);

    // Installing again with no Fortran compiler leaves nothing of the first.
    run(make("install").arg("FC=no-such-compiler"));
    let files = files_under(&prefix);
    assert!(!files.contains("libharrow_fortran") && files.contains("hsl_mi20_double.f90"));
    clients::work_without_modules(&prefix);
    link_lines::all_work(&prefix);

    let theirs = prefix.join("lib/libtheirs.so");
    fs::write(&theirs, "").unwrap();
    run(&mut make("uninstall"));
    assert_eq!(files_under(&prefix).trim(), theirs.to_str().unwrap());
    assert!(output_of(&mut make("uninstall")).is_err_and(|text| text.contains("not installed")));
}

#[test]
fn the_commands_for_macos_have_nothing_of_linuxs() {
    let mut make = make(checkout(), Path::new("build/macos"));
    let commands = run(make.args(["--dry-run", "install", "KERNEL=Darwin"]));
    assert!(commands.contains("-install_name,@rpath/libharrow_fortran.0.dylib"), "{commands}");
    for word in [".so", "soname", "$ORIGIN", "nodelete", "nm -D"] {
        assert!(!commands.contains(word), "{word} is in:\n{commands}");
    }
}
