//! The source as others get it: a clone, the `make dist` archive and the crate.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::toolchain::{checkout, run, shared_library};
use crate::{clients, make, setting};

/// Harrow is compiled afresh from each copy, and needs no speed there.
const UNOPTIMISED: &str = "--config=profile.dev.package.harrow.opt-level=0";

fn shell(folder: &Path, script: &str) {
    let mut shell = Command::new("bash");
    shell.args(["-eo", "pipefail", "-c", script]).current_dir(folder).env("CHECKOUT", checkout());
    shell.env("BUILT", shared_library().ancestors().nth(2).unwrap());
    // A hook sets these, and they would turn git on the real repository.
    run(shell.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE").env_remove("GIT_WORK_TREE"));
}

/// Gives `folder/target` the dependencies that are built already, and nothing of Harrow's.
fn seed_target(folder: &Path) {
    fs::create_dir_all(folder.join("target/debug")).unwrap();
    shell(
        folder,
        r#"cd "$BUILT"
        find .fingerprint build deps/*.* ! -type d ! -path '*harrow*' |
            tar -c -T - | tar -x -C "$OLDPWD/target/debug""#,
    );
}

#[test]
fn from_a_clone_the_archive_and_the_crate() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let target = folder.join("target");
    seed_target(folder);
    // A repository of the files as they are now, committed or not.
    shell(
        folder,
        r#"mkdir origin
        tar -c -C "$CHECKOUT" --anchored --exclude=./{target,build,.git,.fuzz/target} . | tar -x -C origin
        git -C origin init -q
        git -C origin add -A
        git -C origin -c user.name=test -c user.email=test@example.com commit -qm source
        git clone -q "file://$PWD/origin" clone"#,
    );
    let clone = folder.join("clone");
    // `cargo install --git URL` must find one package. It skips hidden folders and links.
    shell(&clone, r#"test "$(find . -name Cargo.toml ! -path '*/.*')" = ./Cargo.toml"#);
    run(make(&clone, Path::new("build")).arg("dist"));
    shell(folder, "tar -xmf clone/build/harrow-*.tar.gz");
    let unpacked = folder.join(concat!("harrow-", env!("CARGO_PKG_VERSION")));

    let cargo = |command: &str| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(&clone).env("CARGO_TARGET_DIR", &target).env("CARGO_INCREMENTAL", "0");
        run(cargo.args([command, "--offline", "--package=harrow", UNOPTIMISED]));
    };
    for tree in [&clone, &unpacked] {
        let prefix = tree.with_extension("installed");
        let mut make = make(tree, Path::new("build"));
        make.env("CARGO_TARGET_DIR", &target).env("CARGO_INCREMENTAL", "0");
        run(make.args([
            "install",
            &setting("PREFIX", &prefix),
            &format!("CARGO_FLAGS={UNOPTIMISED}"),
        ]));
        clients::all_work(&prefix);
        cargo("clean");
    }
    // This builds what it has packed.
    cargo("package");
}
