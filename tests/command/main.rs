//! The `harrow` command, run as a user runs it.

mod files;
mod formats;
mod inspect;
mod matrices;
mod solve;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use harrow::matrix_market;
use serde_json::Value;
use tempfile::TempDir;

/// With b = (2, 4, 10), x = (1, 2, 3).
const MATRIX: &str = "%%MatrixMarket matrix coordinate real general
3 3 7
1 1 4.0
1 2 -1.0
2 1 -1.0
2 2 4.0
2 3 -1.0
3 2 -1.0
3 3 4.0
";

/// A scratch folder that holds `A.mtx` and `b.txt`.
struct Folder(TempDir);

struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("A.mtx", MATRIX);
        folder.write("b.txt", "2\n4\n10\n");
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs the command with these space-separated arguments.
    fn run(&self, arguments: &str) -> Run {
        self.run_with(&arguments.split(' ').collect::<Vec<_>>(), b"")
    }

    fn run_with(&self, arguments: &[&str], input: &[u8]) -> Run {
        self.execute(Command::new(env!("CARGO_BIN_EXE_harrow")).args(arguments), input)
    }

    /// Runs a shell script in which `$0` is the command.
    fn shell(&self, script: &str) -> Run {
        self.execute(Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_harrow")]), b"")
    }

    fn execute(&self, command: &mut Command, input: &[u8]) -> Run {
        command.current_dir(&self.0).stdin(Stdio::piped());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        Run { status: output.status.code().unwrap(), out, err }
    }
}

impl Run {
    /// The output of a run that succeeded and printed nothing else.
    #[track_caller]
    fn success(self) -> String {
        assert_eq!((self.status, self.err.as_str()), (0, ""));
        self.out
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.out).expect(&self.err)
    }

    #[track_caller]
    fn assert_refused(&self, message: &str) {
        assert_eq!((self.status, self.out.as_str()), (2, ""), "{}", self.err);
        assert!(self.err.contains(message), "{:?} lacks {message:?}", self.err);
    }
}

#[track_caller]
fn assert_solution(file: &str, expected: &[f64]) {
    let x = matrix_market::read_columns(file.as_bytes(), 3).unwrap();
    assert_eq!(x.len(), expected.len());
    assert!(x.iter().zip(expected).all(|(x, expected)| (x - expected).abs() < 1e-6), "{x:?}");
}

/// ‖b − Ax‖ / ‖b‖ for the b that the command makes, from its input and output files.
fn residual_of_made_rhs(matrix: &Path, solution: &str) -> f64 {
    let a = matrix_market::read_matrix(fs::File::open(matrix).unwrap()).unwrap();
    let x = matrix_market::read_columns(solution.as_bytes(), a.order()).unwrap();
    let (mut residual, mut rhs) = (0.0_f64, 0.0_f64);
    for ends in a.offsets.windows(2) {
        let row = || (ends[0]..ends[1]).map(|at| (a.columns[at] as usize, a.values[at]));
        let b: f64 = row().map(|(j, value)| value * (1.0 + (j as f64 + 1.0).sin())).sum();
        residual = residual.hypot(b - row().map(|(j, value)| value * x[j]).sum::<f64>());
        rhs = rhs.hypot(b);
    }
    residual / rhs
}
