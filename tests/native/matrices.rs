//! `auto` on a folder of Matrix Market files.

use std::{env, fs};

use harrow::matrix_market::read_matrix;

use crate::system::System;

#[test]
#[ignore = "needs MATRICES=folder; run by `make test-matrices`"]
fn auto_solves_every_file() {
    let folder = fs::read_dir(env::var("MATRICES").expect("MATRICES names a folder")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension() == Some("mtx".as_ref()));
    paths.sort();
    let mut families = Vec::new();
    for path in &paths {
        let file = read_matrix(fs::File::open(path).unwrap()).unwrap();
        let a = System::from_csr(&file.offsets, &file.columns, &file.values);
        let b = a.times(&(1..=a.n).map(|i| 1.0 + (i as f64).sin()).collect::<Vec<_>>());
        let (report, x) = a.run(&a.set_up("").unwrap(), &b);
        let (name, residual) = (path.file_stem().unwrap().display(), a.relative_residual(&b, &x));
        let tried: Vec<_> = report.attempts.iter().map(|a| a.iterations.to_string()).collect();
        let method = &report.attempts.last().unwrap().method;
        println!("{name:14} {residual:8.1e} {:>14}  {method}", tried.join("+"));
        families.extend((report.converged() && residual <= 1e-8).then_some(report.method.family));
    }
    let [ilu, direct] = ["ilu", "direct"].map(|f| families.iter().filter(|&&g| g == f).count());
    let (solved, files) = (families.len(), paths.len());
    let multigrid = solved - ilu - direct;
    println!(
        "{solved} of {files} solved: {multigrid} by multigrid, {ilu} by ILU, {direct} by sparse LU"
    );
    assert!(solved == files && files > 0);
}
