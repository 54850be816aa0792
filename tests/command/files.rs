//! Files in and out. The reader's own tests cover each form of Matrix Market.

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};

use flate2::write::GzEncoder;

use super::{Folder, MATRIX, assert_solution};

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn each_encoding_gives_the_same_solution_from_a_file_or_a_pipe() {
    let folder = Folder::new();
    let clean = folder.run("solve A.mtx --rhs b.txt --output -").out;
    assert_solution(&clean, &[1.0, 2.0, 3.0]);
    let windows = format!("\u{feff}{}", MATRIX.replace(".0\n", ".0D+00\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let two_members = [gzip(&MATRIX[..60]), gzip(&MATRIX[60..])].concat();
    for contents in [MATRIX.into(), gzip(&windows), two_members, utf16] {
        folder.write("other", &contents);
        for (name, input) in [("other", &[][..]), ("-", &contents)] {
            let run = folder.run_with(&["solve", name, "--rhs", "b.txt", "--output", "-"], input);
            assert_eq!((run.status, &run.out), (0, &clean), "{}", run.err);
        }
    }
}

#[test]
fn a_bad_file_is_refused_with_its_name_line_and_cause() {
    let folder = Folder::new();
    let zipped = gzip(MATRIX);
    let archive = gzip(&format!("A/A.mtx{}ustar{MATRIX}", "\0".repeat(250)));
    for (contents, message) in [
        (MATRIX.replace("real", "complex").into_bytes(), "line 1: the matrix is complex"),
        (MATRIX.replace("3 3 7", "3 4 7").into(), "line 2: the matrix is not square"),
        (MATRIX.replace("1 2 -1", "0 2 -1").into(), "line 4: the row index is 0"),
        (MATRIX.replace("3 3 7", "3 3 9000000000000").into(), "line 9: the file is cut off"),
        (MATRIX.replace('.', ",").into(), "line 3: \"4,0\" has a comma"),
        (zipped[..zipped.len() - 12].into(), "the gzip data is cut off"),
        (archive, "this is a tar file"),
    ] {
        folder.write("bad", contents);
        folder.run("solve bad --json").assert_refused(&format!("harrow: bad: {message}"));
    }
    folder.write("short", "1\n2\n");
    folder.run("solve A.mtx --rhs short").assert_refused("short: the vector has 2 rows, but 3");
    folder.run("solve absent").assert_refused("cannot read absent: No such file");
    folder.run("inspect .").assert_refused("cannot read .: Is a directory");
    folder.run("solve - --rhs -").assert_refused("only one file can be standard input");
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_the_solve() {
    let folder = Folder::new();
    folder.run("solve A.mtx --output no/x.mtx").assert_refused("cannot write no/x.mtx");
    folder.run("solve A.mtx --plot .").assert_refused("it names a folder");
    folder.run("solve A.mtx --output ./A.mtx").assert_refused("would be overwritten");
    folder.run("solve A.mtx --output x --plot ./x").assert_refused("would be overwritten");
    assert_eq!(folder.read("A.mtx"), MATRIX);
}

#[test]
fn a_write_that_fails_midway_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    folder.write("x.mtx", "old");
    let run = folder
        .shell("trap '' XFSZ; ulimit -f 1; \"$0\" solve --gallery poisson2d:20 --output x.mtx");
    assert!(run.status == 3 && run.err.contains("cannot write x.mtx"), "{}", run.err);
    assert_eq!(folder.read("x.mtx"), "old");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn an_output_keeps_its_links_and_permissions() {
    let folder = Folder::new();
    folder.write("real", "old");
    fs::set_permissions(folder.path("real"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real", folder.path("link")).unwrap();
    folder.run("solve A.mtx --rhs b.txt --output link").success();
    assert_solution(&folder.read("real"), &[1.0, 2.0, 3.0]);
    assert_eq!(fs::metadata(folder.path("link")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn an_output_can_be_gzipped_or_a_pipe() {
    let folder = Folder::new();
    let solve = "\"$0\" solve A.mtx --rhs b.txt --output";
    for script in [
        format!("{solve} x.gz > report && gzip -dc x.gz"),
        format!("mkfifo pipe; {solve} pipe > report & cat pipe; wait; test -p pipe"),
    ] {
        assert_solution(&folder.shell(&script).success(), &[1.0, 2.0, 3.0]);
    }
}

#[test]
fn a_files_name_stays_text_in_every_report() {
    let (folder, name) = (Folder::new(), "<b>&\"\x1b[2J.mtx");
    folder.write(name, MATRIX);
    let json = folder.run_with(&["solve", name, "--json", "--plot", "p.svg"], b"").json();
    assert_eq!(json["matrix"], "<b>&\"\\u{1b}[2J.mtx");
    assert!(folder.read("p.svg").contains("&lt;b&gt;&amp;&quot;\\u{1b}[2J.mtx"));
    assert!(!folder.run_with(&["inspect", name], b"").success().contains('\x1b'));
}
