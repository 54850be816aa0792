//! `make test-matrices`: `auto` on every Matrix Market file in the folder `MATRICES`.

use std::collections::BTreeMap;
use std::{env, fs};

use super::{Folder, residual_of_made_rhs};

#[test]
#[ignore = "needs a folder of matrices"]
fn auto_solves_every_matrix() {
    let files = fs::read_dir(env::var("MATRICES").unwrap()).unwrap();
    let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "mtx"));
    paths.sort();
    assert!(!paths.is_empty(), "the folder has no .mtx file");
    let folder = Folder::new();
    let (mut solved, mut failed) = (BTreeMap::<String, usize>::new(), Vec::new());
    println!("\nmatrix             rows  method       attempts  iterations  residual");
    for path in &paths {
        let name = path.file_stem().unwrap().to_string_lossy();
        let arguments = ["solve", path.to_str().unwrap(), "--json", "--output", "x.mtx"];
        let run = folder.run_with(&arguments, b"");
        if run.status != 0 {
            print!("{name:15} {}", run.err);
            failed.push(name);
            continue;
        }
        let (report, residual) = (run.json(), residual_of_made_rhs(path, &folder.read("x.mtx")));
        let [rows, iterations] = ["rows", "iterations"].map(|key| report[key].as_u64().unwrap());
        let method = report["preconditioner"].as_str().unwrap();
        let attempts = report["attempts"].as_array().unwrap().len();
        println!("{name:15} {rows:7}  {method:12} {attempts:8} {iterations:11} {residual:9.1e}");
        if residual <= 1e-8 {
            *solved.entry(method.into()).or_default() += 1;
        } else {
            failed.push(name);
        }
    }
    let by = |method: &str| solved.get(method).copied().unwrap_or_default();
    println!("auto solved {} of {} to 1e-8: {solved:?}", paths.len() - failed.len(), paths.len());
    let (ilu, direct) = (by("ilu"), by("direct"));
    println!("ILU solved {ilu} of the {} left to it, without the direct fallback", ilu + direct);
    assert!(failed.is_empty(), "not solved: {failed:?}");
}
