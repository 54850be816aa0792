//! `make test-matrices`: MI20's defaults and GMRES on each Matrix Market file in a folder.

use std::fs::{self, File};
use std::path::Path;

use crate::client::SolveControl;
use crate::client::double::{Handle, control, method};
use crate::matrix::{Matrix, norm};

/// Set-up's flag, and the iterations that an independent model of the algorithm needs.
const KNOWN: [(&str, i32, i32); 14] = [
    ("1138_bus", 0, 6),
    // Its coarsening ends early, but on a level too small for warning 12.
    ("add32", 0, 5),
    ("airfoil", 0, 5),
    ("bar", 0, 24),
    ("bcsstk03", 12, 46),
    ("bcsstk13", 0, 138),
    ("fs_183_1", -12, 0),
    ("gr_30_30", 0, 5),
    ("jpwh_991", 0, 6),
    ("memplus", -12, 0),
    ("nos7", 0, 4),
    ("orsirr_1", 0, 9),
    ("sherman1", 0, 6),
    ("unit_square", 0, 6),
];

fn read(path: &Path) -> Matrix {
    let file = harrow::matrix_market::read_matrix(File::open(path).unwrap());
    let file = file.unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let entry = |k: usize| (file.columns[k] as usize, file.values[k]);
    Matrix(file.offsets.windows(2).map(|ends| (ends[0]..ends[1]).map(entry).collect()).collect())
}

/// Prints the matrix's line of the table, and says whether it is right.
fn check(name: &str, a: Matrix) -> bool {
    let diagonal_is = |a: &Matrix, sign: f64| {
        a.0.iter().enumerate().all(|(i, row)| row.iter().any(|&(j, v)| i == j && sign * v > 0.0))
    };
    let negated = diagonal_is(&a, -1.0);
    let a = if negated { a.map(|_, _, value| -value) } else { a };
    let (b, handle) = (a.rhs(), Handle::new(&a, control()));
    let (x, solved) = handle.solve(&b, &SolveControl { rel_tol: 1e-8, ..method((2, 1)) });
    let (set_up, residual) = (handle.info.flag, a.residual(&b, &x) / norm(&b));

    let known = KNOWN.iter().find(|known| known.0 == name);
    let as_known = known.is_none_or(|&(_, flag, iterations)| {
        let close = (solved.iterations - iterations).abs() <= (iterations / 4).max(1);
        close && (set_up == flag || (flag, set_up) == (0, 13)) && (set_up < 0 || solved.flag == 0)
    });
    let truthful = match (set_up, solved.flag) {
        (-3 | -2, -15) => !diagonal_is(&a, 1.0),
        (0.., 0) => residual <= 1.001e-8,
        (-12, -15) | (0.., 31 | -202..=-200) => true,
        _ => false,
    };

    let label = if negated { format!("-{name}") } else { name.to_owned() };
    print!("{label:16} {:8} {set_up:7}", a.order());
    if set_up >= 0 {
        print!(
            " {:7} {:6} {:11} {residual:9.1e}",
            handle.info.clevels, solved.flag, solved.iterations
        );
        known.inspect(|known| print!(" {:6}", known.2));
    }
    println!("{}", if as_known && truthful { "" } else { "  WRONG" });
    as_known && truthful
}

#[test]
#[ignore = "needs a folder of matrices: run `make test-matrices MATRICES=folder`"]
fn each_is_solved_or_refused_truthfully() {
    let folder = std::env::var("MATRICES").expect("MATRICES names a folder");
    let entries = fs::read_dir(&folder).unwrap_or_else(|error| panic!("{folder}: {error}"));
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "mtx"));
    paths.sort();
    assert!(!paths.is_empty(), "{folder} has no .mtx file");

    println!("\nmatrix               rows  set-up  levels  solve  iterations  residual  model");
    paths.retain(|path| !check(&path.file_stem().unwrap().to_string_lossy(), read(path)));
    assert!(paths.is_empty(), "wrong results for {paths:?}");
}
