//! Builds and runs copies of the examples against an installed tree, in each way that users link.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::toolchain::{checkout, run};

pub const C: &str = "mi20_solve.c";
const CPP: &str = "mi20_class.cpp";
const FORTRAN: &str = "mi20_coordinates.f90";
pub const FORTRAN_WITH_MI21: &str = "mi20_with_mi21.f90";

const WITH_RUN_PATH: &str = r#"-I"$PREFIX/include" -L"$PREFIX/lib" -Wl,-rpath,"$PREFIX/lib""#;

pub struct Client<'a> {
    prefix: &'a Path,
    folder: TempDir,
}

impl<'a> Client<'a> {
    pub fn new(prefix: &'a Path) -> Self {
        let client = Self { prefix, folder: tempfile::tempdir().unwrap() };
        client.take("examples/.");
        client
    }

    /// Copies a file, or with `/.` a folder's contents, from the checkout.
    pub fn take(&self, path: &str) {
        run(Command::new("cp").arg("-R").arg(checkout().join(path)).arg(self.folder.path()));
    }

    /// Runs a script that knows of Harrow only through `PREFIX` and pkg-config.
    #[track_caller]
    pub fn shell(&self, script: &str) -> String {
        let mut shell = Command::new("sh");
        shell.args(["-ec", script]).current_dir(&self.folder).env("PREFIX", self.prefix);
        shell.env("PKG_CONFIG_PATH", self.prefix.join("lib/pkgconfig"));
        run(shell.env_remove("LD_LIBRARY_PATH").env_remove("MAKEFLAGS"))
    }

    #[track_caller]
    pub fn prints_as(&self, program: &str, source: &str) {
        let expected = self.folder.path().join(source).with_extension("expected");
        assert_eq!(self.shell(program), fs::read_to_string(expected).unwrap());
    }

    /// Builds and runs `source`, and returns the libraries that it needs.
    #[track_caller]
    pub fn links(&self, source: &str, flags: &str) -> String {
        let compiler = match source {
            C => "cc",
            CPP => "c++",
            _ => "gfortran",
        };
        self.shell(&format!("{compiler} {source} -o client {flags}"));
        self.prints_as("./client", source);
        self.shell("readelf --dynamic client | grep NEEDED")
    }

    fn through_pkg_config(&self, source: &str, package: &str) {
        let run_path = "-Wl,-rpath,$(pkg-config --variable=libdir harrow)";
        self.links(source, &format!("$(pkg-config --cflags --libs {package}) {run_path}"));
    }

    fn through_hsl_names(&self, source: &str) -> String {
        let folder = r#""$PREFIX/lib/harrow/hsl""#;
        self.links(source, &format!(r#"-I"$PREFIX/include" -L{folder} -Wl,-rpath,{folder} -lhsl"#))
            + &self.links(source, &format!("{WITH_RUN_PATH} -lhsl_mi20"))
    }

    fn statically(&self, source: &str) {
        let flags = r#"-I"$PREFIX/include" -L"$PREFIX/lib" -Wl,-Bstatic -lhsl_mi20 -Wl,-Bdynamic"#;
        assert!(!self.links(source, &format!("{flags} -lpthread -ldl -lm")).contains("harrow"));
    }
}

pub fn work_without_modules(prefix: &Path) {
    let client = Client::new(prefix);
    client.through_pkg_config(C, "harrow");
    client.through_pkg_config(CPP, "harrow");
    assert!(!client.through_hsl_names(C).contains("fortran"));
    client.statically(C);
    for name in ["mi11", "mi21", "mi24", "mi25", "mi26"] {
        client.links(C, &format!("{WITH_RUN_PATH} -l{name}"));
    }
    assert!(!prefix.join("lib/libhsl.so").exists());
    let needs = r#"cd "$PREFIX"; readelf -d lib/libharrow.so bin/harrow; ls include"#;
    let needs = client.shell(&format!("{needs}; pkg-config --print-requires harrow"));
    assert!(!needs.contains("mpi"), "{needs}");
    assert!(client.shell(r#""$PREFIX/bin/harrow" --version"#).contains(env!("CARGO_PKG_VERSION")));
}

pub fn all_work(prefix: &Path) {
    work_without_modules(prefix);
    let client = Client::new(prefix);
    client.through_pkg_config(FORTRAN, "harrow-fortran");
    client.through_hsl_names(FORTRAN_WITH_MI21);
    client.links(FORTRAN_WITH_MI21, &format!("{WITH_RUN_PATH} -lhsl_mi20 -lmi24 -lmi11"));
    client.statically(FORTRAN);
    let archive = r#"-I"$PREFIX/include" "$PREFIX/lib/libharrow.a""#;
    client.links(CPP, &format!("{archive} $(pkg-config --static --libs harrow)"));

    client.shell(r#"cmake -S cmake -B built -DCMAKE_PREFIX_PATH="$PREFIX"; cmake --build built"#);
    for (program, source) in [("c", C), ("cpp", CPP), ("fortran", FORTRAN)] {
        client.prints_as(&format!("built/from_{program}"), source);
    }

    // As a user of another compiler would, from the installed source of the modules.
    client.shell(r#"gfortran -c $(sed "s|^|$PREFIX/share/harrow/fortran/|" "$PREFIX/share/harrow/fortran/order.txt")"#);
    client.links(FORTRAN, r#"*.o -L"$PREFIX/lib" -Wl,-rpath,"$PREFIX/lib" -lharrow"#);
}
