//! The ways of linking and loading that docs/switching.md gives to projects that were built for HSL.

use std::path::Path;

use crate::clients::{C, Client, FORTRAN_WITH_MI21};

const INCLUDE: &str = r#"-I"$PREFIX/include""#;

pub fn all_work(prefix: &Path) {
    let client = Client::new(prefix);
    each_name_can_be_opened(&client);
    under_another_name(&client, C);
    with_no_run_path(&client, "cc", C);
}

pub fn work_with_modules(prefix: &Path) {
    let client = Client::new(prefix);
    under_another_name(&client, FORTRAN_WITH_MI21);
    with_no_run_path(&client, "gfortran", FORTRAN_WITH_MI21);
    wholly_static(&client);

    // The modules are in a library of their own for these names, with a copy of the solvers.
    let needs = client.shell(r#"ldd "$PREFIX/lib/libharrow.so" "$PREFIX/lib/libmi24.so""#);
    assert!(!needs.contains("fortran"), "{needs}");
    let exports = |names: &str| {
        client.shell(&format!(r#"cd "$PREFIX/lib"; nm -Dj --defined-only {names} | sort -u"#))
    };
    let parts = exports("libharrow.so libharrow_fortran.so");
    let parts = parts.lines().filter(|line| !line.is_empty() && !line.ends_with(':'));
    assert!(parts.eq(exports("libhsl_mi20.so").lines()));
    let flags = r#"-L"$PREFIX/lib" -Wl,-rpath,"$PREFIX/lib",--no-as-needed -lmi24 -lhsl_mi20"#;
    client.links(FORTRAN_WITH_MI21, &format!("{INCLUDE} {flags}"));
}

fn each_name_can_be_opened(client: &Client) {
    client.shell(&format!("cc {INCLUDE} mi20_dlopen.c -o opener -ldl"));
    for name in
        ["harrow/hsl/libhsl", "libhsl_mi20", "libmi11", "libmi21", "libmi24", "libmi25", "libmi26"]
    {
        client.prints_as(&format!(r#"./opener "$PREFIX/lib/{name}.so""#), "mi20_dlopen.c");
    }
    client.shell(r#"cp "$PREFIX/lib/harrow/hsl/libhsl.so" ."#);
    client.prints_as("./opener ./libhsl.so", "mi20_dlopen.c");
    client.shell("rm libhsl.so");
}

fn under_another_name(client: &Client, source: &str) {
    client.shell(r#"mkdir names; ln -s "$PREFIX/lib/libhsl_mi20.so" names/libhsl3.so"#);
    client.links(source, &format!(r#"{INCLUDE} -Lnames -Wl,-rpath,"$PREFIX/lib" -lhsl3"#));

    client.shell(r#"rm names/*; ln -s "$PREFIX"/lib/libharrow*.a names"#);
    client.shell(r#"ln -s "$PREFIX/lib/libhsl_mi20.a" names/libhsl3.a"#);
    let needs = client.links(source, &format!("{INCLUDE} -Lnames -lhsl3 -lpthread -ldl -lm"));
    assert!(!needs.contains("harrow"));
    client.shell("rm -r names");
}

/// The project's own link line, which we cannot change.
fn with_no_run_path(client: &Client, compiler: &str, source: &str) {
    let link = format!(r#"{compiler} {INCLUDE} {source} -L"$PREFIX/lib/harrow/hsl" -lhsl"#);
    client.shell(&link);
    client.prints_as(r#"LD_LIBRARY_PATH="$PREFIX/lib" ./a.out"#, source);
    client.shell(&format!(r#"LD_RUN_PATH="$PREFIX/lib" {link}"#));
    client.prints_as("./a.out", source);
}

/// Such a program used to crash at exit, and lose what it had written to a pipe.
fn wholly_static(client: &Client) {
    client.take("capi_tests/mi21_fortran.f");
    client.take("capi_tests/mi21_fortran.expected");
    for (source, name) in [("mi21_fortran.f", "mi24"), (FORTRAN_WITH_MI21, "hsl_mi20")] {
        client.shell(&format!(r#"gfortran -static {INCLUDE} {source} -L"$PREFIX/lib" -l{name}"#));
        client.prints_as("./a.out", source);
    }
}
