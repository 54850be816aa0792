//! Files that SciPy, Fortran and tar wrote. Each gives, bit for bit, what Matrix Market gives.

use std::fs;

use super::{Folder, gzip};

const SCRIPTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/formats");

/// Runs a script that writes `A.mtx` and `b.txt`, the matrix in other forms as `A-*`, the vector
/// as `b-*`, and both in one file as `Ab-*`.
fn assert_all_agree(script: &str, files: usize) {
    let folder = Folder::new();
    folder.shell(&format!("set -e; {script}")).success();
    let solve = |arguments: &str| {
        let run = folder.run(&format!("solve {arguments} --output -"));
        assert_eq!(run.status, 0, "{}", run.err);
        run.out
    };
    let (expected, mut found) = (solve("A.mtx --rhs b.txt"), 0);
    for file in fs::read_dir(folder.path("")).unwrap().collect::<Vec<_>>() {
        let name = file.unwrap().file_name().into_string().unwrap();
        let arguments = match name.split_once('-') {
            Some(("A", _)) => "FILE --rhs b.txt",
            Some(("b", _)) => "A.mtx --rhs FILE",
            Some(("Ab", _)) => "FILE",
            _ => continue,
        };
        assert_eq!(solve(&arguments.replace("FILE", &name)), expected, "{name}");
        if !name.ends_with("gz") {
            folder.write("packed", gzip(&fs::read(folder.path(&name)).unwrap()));
            assert_eq!(solve(&arguments.replace("FILE", "packed")), expected, "{name}");
        }
        found += 1;
    }
    assert_eq!(found, files);
}

#[test]
fn scipy() {
    let python = "p=python3; $p -c 'import scipy' 2>/dev/null || p=/usr/bin/python3";
    assert_all_agree(&format!("{python}; $p '{SCRIPTS}/write.py'"), 17);
}

#[test]
fn fortran() {
    assert_all_agree(&format!("gfortran -Wall -Werror '{SCRIPTS}/write.f90' -o write; ./write"), 8);
}

#[test]
fn tar() {
    let script = "mkdir m; cp A.mtx m/m.mtx; echo words > m/m_notes.txt; cp b.txt m/m_x.mtx
        tar -czf A-alone.tar.gz m
        cp b.txt m/m_b.mtx
        tar -czf Ab-first.tar.gz m/m.mtx m/m_b.mtx m/m_x.mtx
        tar -cf Ab-last.tar --format=pax m/m_x.mtx m/m_b.mtx m/m.mtx
        tar -czf Ab-flat.tar.gz -C m .
        cp Ab-first.tar.gz b-too.tar.gz";
    assert_all_agree(script, 5);
}

#[test]
fn an_archive_must_be_whole_and_hold_one_matrix() {
    let folder = Folder::new();
    let script = "cp A.mtx B.mtx; tar -cf two A.mtx B.mtx; tar -cf none b.txt
        tar -c A.mtx | head -c 600 > cut; tar -cz A.mtx | head -c -4 > unchecked";
    folder.shell(script);
    folder.run("inspect two").assert_refused("holds both \"A.mtx\" and \"B.mtx\"");
    folder.run("inspect none").assert_refused("no .mtx or .rb file");
    folder.run("inspect cut").assert_refused("a tar file that cannot be read");
    folder.run("inspect unchecked").assert_refused("the gzip data is cut off");
}
