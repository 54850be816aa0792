//! Compilers and commands, for the tests that build programs.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

pub const SONAME: &str = concat!("libharrow.so.", env!("CARGO_PKG_VERSION_MAJOR"));

pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The headers that this build generated.
pub fn generated_headers() -> PathBuf {
    Path::new(env!("OUT_DIR")).join("include")
}

/// The shared library that Cargo built beside this test.
pub fn shared_library() -> PathBuf {
    env::current_exe().unwrap().with_file_name("libharrow.so")
}

/// The files directly in `folder` that have one of `extensions`, in order of name.
pub fn files(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let wanted = |path: &PathBuf| extensions.iter().any(|e| path.extension() == Some(e.as_ref()));
    let mut files: Vec<_> = entries.filter(wanted).collect();
    files.sort();
    files
}

/// The command's standard output, or an account of its failure.
pub fn output_of(command: &mut Command) -> Result<String, String> {
    let output = command.output().map_err(|error| {
        format!("{:?} did not start ({error}); try `make deps`", command.get_program())
    })?;
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    if output.status.success() {
        Ok(out.into_owned())
    } else {
        Err(format!("{command:?}\n{}\n{out}{err}", output.status))
    }
}

/// The standard output of a command that must succeed.
#[track_caller]
pub fn run(command: &mut Command) -> String {
    match output_of(command) {
        Ok(output) => output,
        Err(failure) => panic!("{failure}"),
    }
}

/// The C99 or C++11 compiler, with warnings as errors.
pub fn c_compiler(cpp: bool) -> Command {
    let target = env!("HARROW_TARGET");
    let mut build = cc::Build::new();
    build.target(target).host(target).opt_level(1).debug(true).cargo_metadata(false);
    build.cpp(cpp).std(if cpp { "c++11" } else { "c99" });
    build.warnings(true).extra_warnings(true).warnings_into_errors(true).flag("-pedantic");
    build.get_compiler().to_command()
}
