//! `make test-matrices`: MI11 with MI24 on each Matrix Market file in a folder.

use std::fs::{self, File};

use crate::client::{Call, Factors};

const RESTART: usize = 100;
const TOLERANCE: f64 = 1e-8;

unsafe extern "C" {
    fn mi24id_(icntl: *mut i32, cntl: *mut f64, isave: *mut i32, rsave: *mut f64, lsave: *mut i32);
    fn mi24ad_(
        iact: *mut i32,
        n: *const i32,
        m: *const i32,
        w: *mut f64,
        ldw: *const i32,
        locy: *mut i32,
        locz: *mut i32,
        h: *mut f64,
        ldh: *const i32,
        resid: *mut f64,
        icntl: *const i32,
        cntl: *const f64,
        info: *mut i32,
        isave: *mut i32,
        rsave: *mut f64,
        lsave: *mut i32,
    );
}

/// Right-preconditioned GMRES. Returns MI24's code, its iterations and the true relative residual.
fn solve(a: &Call, factors: &Factors) -> (i32, i32, f64) {
    let (n, m) = (a.n as usize, RESTART as i32);
    let b = a.multiply(&(1..=a.n).map(|i| 1.0 + f64::from(i).sin()).collect::<Vec<_>>());
    let (mut w, mut h) = (vec![0.0; n * (RESTART + 7)], vec![0.0; (RESTART + 1) * (RESTART + 2)]);
    let (mut icntl, mut info, mut isave, mut lsave) = ([0; 8], [0; 4], [0; 17], [0; 4]);
    let (mut cntl, mut rsave, mut resid) = ([0.0; 4], [0.0; 9], 0.0);
    let (isave, rsave, lsave) = (isave.as_mut_ptr(), rsave.as_mut_ptr(), lsave.as_mut_ptr());
    // SAFETY: the arrays have the documented lengths.
    unsafe { mi24id_(icntl.as_mut_ptr(), cntl.as_mut_ptr(), isave, rsave, lsave) };
    (icntl[0], icntl[1], icntl[2], icntl[5], cntl[0]) = (0, 0, 2, 1000, TOLERANCE);
    w[..n].copy_from_slice(&b);
    let (mut iact, mut locy, mut locz) = (0, 0, 0);
    let column = |number: i32| (number as usize - 1) * n..number as usize * n;
    loop {
        // SAFETY: as above.
        unsafe {
            mi24ad_(
                &mut iact,
                &a.n,
                &m,
                w.as_mut_ptr(),
                &a.n,
                &mut locy,
                &mut locz,
                h.as_mut_ptr(),
                &(m + 1),
                &mut resid,
                icntl.as_ptr(),
                cntl.as_ptr(),
                info.as_mut_ptr(),
                isave,
                rsave,
                lsave,
            );
        }
        let y = match iact {
            2 => a.multiply(&w[column(locz)]),
            4 => factors.apply(0, &w[column(locz)]),
            _ => break,
        };
        w[column(locy)].copy_from_slice(&y);
    }
    let squares: f64 =
        b.iter().zip(a.multiply(&w[column(2)])).map(|(b, ax)| (b - ax).powi(2)).sum();
    (info[0], info[1], (squares / b.iter().map(|b| b * b).sum::<f64>()).sqrt())
}

#[test]
fn a_saddle_point_is_solved() {
    let problem = harrow::gallery::generate("stokes2d:6").unwrap();
    let a = Call::from_csr(&problem.offsets, &problem.columns, &problem.values);
    let (code, _, residual) = solve(&a, &a.factorize());
    assert!(code == 0 && residual <= TOLERANCE, "{code}, {residual}");
}

#[test]
#[ignore = "needs a folder of matrices: run `make test-matrices MATRICES=folder`"]
fn each_is_solved_or_given_up_truthfully() {
    let folder = std::env::var("MATRICES").expect("MATRICES names a folder");
    let entries = fs::read_dir(&folder).unwrap_or_else(|error| panic!("{folder}: {error}"));
    let mut files: Vec<_> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension() == Some("mtx".as_ref()))
        .collect();
    files.sort();
    assert!(!files.is_empty(), "{folder} has no .mtx file");

    println!(
        "\nmatrix               rows  MI11  rows moved  pivots changed  MI24  iterations  residual"
    );
    let mut solved = 0;
    for file in &files {
        let matrix = harrow::matrix_market::read_matrix(File::open(file).unwrap()).unwrap();
        let a = Call::from_csr(&matrix.offsets, &matrix.columns, &matrix.values);
        let factors = a.factorize();
        print!("{:16} {:8} {:5}", file.file_stem().unwrap().display(), a.n, factors.info[0]);
        if factors.info[0] < 0 {
            println!();
            assert!(matches!(factors.info[0], -3 | -901));
            continue;
        }
        let moved = (0..matrix.order()).filter(|&i| factors.original(i) != i).count();
        let (code, iterations, residual) = solve(&a, &factors);
        println!(" {moved:11} {:15} {code:5} {iterations:11} {residual:9.1e}", factors.info[5]);
        assert_eq!(code == 0, residual <= TOLERANCE, "MI24's code is not the truth");
        assert!(residual.is_finite());
        solved += usize::from(code == 0);
    }
    println!("MI11 with MI24 solved {solved} of {}", files.len());
}
