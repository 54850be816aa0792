//! Builds and runs each program directly in capi_tests/ and examples/.
//!
//! A program passes if it exits with zero and, where `NAME.expected` lies beside it, prints exactly
//! that. A comment in it may say `Test arguments: ...` or `Not under valgrind: why`.
//!
//! `ONLY=text` keeps the programs whose file names contain the text, and `VALGRIND=1` runs the
//! compiled ones under valgrind. `OTHER_FC=compiler` takes the place of gfortran and its checks.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::{env, fs};

use crate::toolchain::{self, SONAME, checkout, output_of, run};

const FORTRAN_FLAGS: &str = "-g -Wall -Wextra -Wno-compare-reals -Werror -fimplicit-none \
    -fcheck=all,no-array-temps -ffpe-trap=zero,overflow,invalid";

const VALGRIND_FLAGS: &str = "--quiet --error-exitcode=99 --fair-sched=yes --leak-check=full \
    --show-leak-kinds=definite,indirect --errors-for-leak-kinds=definite,indirect";

#[test]
fn c() {
    check_all(&["c"], |source, folder| build(toolchain::c_compiler(false), source, folder, &[]));
}

#[test]
fn cpp() {
    check_all(&["cpp"], |source, folder| build(toolchain::c_compiler(true), source, folder, &[]));
}

#[test]
fn fixed_form_fortran() {
    check_all(&["f"], |source, folder| build(fortran_compiler(), source, folder, &[]));
}

#[test]
fn free_form_fortran() {
    check_all(&["f90", "F90"], |source, folder| {
        let modules = fortran_modules();
        let mut compiler = fortran_compiler();
        compiler.arg("-std=f2018").arg("-I").arg(modules.join("fortran"));
        build(compiler, source, folder, &[modules.join("lib/libharrow_fortran.a")])
    });
}

#[test]
fn python() {
    check_all(&["py"], |source, _| {
        let has_scipy =
            |name: &&str| output_of(Command::new(name).args(["-c", "import scipy"])).is_ok();
        let python = ["python3", "/usr/bin/python3"].into_iter().find(has_scipy);
        let mut command = Command::new(python.ok_or("no Python has SciPy; try `make deps`")?);
        command.args(["-B", "-W", "error"]).arg(source);
        Ok(command)
    });
}

/// `prepare` turns a source file and a scratch folder into the command that runs the program.
fn check_all(extensions: &[&str], prepare: impl Fn(&Path, &Path) -> Result<Command, String>) {
    let only = env::var("ONLY").unwrap_or_default();
    let mut failures = String::new();
    for folder in ["capi_tests", "examples"] {
        for source in toolchain::files(&checkout().join(folder), extensions) {
            let name = source.file_name().unwrap().to_string_lossy();
            if name.contains(&only) {
                match check(&source, &prepare) {
                    Ok(output) => println!("{folder}/{name} passed\n{output}"),
                    Err(failure) => failures += &format!("\n{folder}/{name} FAILED\n{failure}\n"),
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

fn check(
    source: &Path,
    prepare: impl Fn(&Path, &Path) -> Result<Command, String>,
) -> Result<String, String> {
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let folder = scratch.path();
    for name in ["libharrow.so", SONAME] {
        std::os::unix::fs::symlink(toolchain::shared_library(), folder.join(name)).unwrap();
    }
    let mut program = prepare(source, folder)?;
    program.args(directive(source, "Test arguments:").unwrap_or_default().split_whitespace());
    program.current_dir(folder).env("LD_LIBRARY_PATH", folder).env_remove("HARROW_OPTIONS");
    let output = output_of(&mut program)?;
    match fs::read_to_string(source.with_extension("expected")) {
        Ok(expected) if expected != output => Err(format!("printed:\n{output}not:\n{expected}")),
        _ => Ok(output),
    }
}

/// The rest of the comment line that holds `label`.
fn directive(source: &Path, label: &str) -> Option<String> {
    let text = fs::read_to_string(source).unwrap();
    let rest = text.lines().find_map(|line| Some(line.split_once(label)?.1))?;
    Some(rest.trim_end_matches("*/").to_owned())
}

fn build(
    mut compiler: Command,
    source: &Path,
    folder: &Path,
    archives: &[PathBuf],
) -> Result<Command, String> {
    let program = folder.join("program");
    compiler.current_dir(folder).arg("-I").arg(toolchain::generated_headers());
    compiler.arg(source).args(archives).arg("-o").arg(&program);
    // As needed, so that a program that uses `dlopen` is not linked to the library as well.
    output_of(compiler.args(["-L.", "-Wl,--as-needed", "-lharrow", "-lm", "-ldl", "-pthread"]))?;

    if env::var_os("VALGRIND").is_none() || directive(source, "Not under valgrind:").is_some() {
        return Ok(Command::new(program));
    }
    let mut valgrind = Command::new("valgrind");
    valgrind.args(VALGRIND_FLAGS.split_whitespace()).arg(program);
    Ok(valgrind)
}

/// The Fortran compiler's name and flags.
fn fortran() -> (String, &'static str) {
    env::var("OTHER_FC").map_or(("gfortran".to_owned(), FORTRAN_FLAGS), |name| (name, "-O1"))
}

fn fortran_compiler() -> Command {
    let (name, flags) = fortran();
    let mut compiler = Command::new(name);
    compiler.args(flags.split_whitespace());
    compiler
}

/// The build folder of the modules, compiled with the same checks as the programs.
fn fortran_modules() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| {
        let (name, flags) = fortran();
        let folder = format!("modules-{}", name.replace('/', "-"));
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder);
        // Make cannot take a path with spaces, which the checkout's may have.
        let build = folder.strip_prefix(checkout()).unwrap_or(&folder).display();
        run(Command::new("make").current_dir(checkout()).env_remove("MAKEFLAGS").args([
            format!("{build}/lib/libharrow_fortran.a"),
            format!("BUILD={build}"),
            format!("FC={name}"),
            format!("FFLAGS=-std=f2018 {flags}"),
        ]));
        folder
    })
}
