//! Each control has the effect that the specification gives it.

use crate::client::double::{Handle, control, method};
use crate::client::{Control, METHODS, SolveControl, single};
use crate::matrix::{Matrix, distance, norm};

fn grid() -> Matrix {
    Matrix::poisson(&[24, 24])
}

/// One Gauss-Seidel sweep over `rows`.
fn sweep(a: &Matrix, b: &[f64], x: &mut [f64], rows: impl Iterator<Item = usize>) {
    for i in rows {
        x[i] += (b[i] - a.0[i].iter().map(|&(j, v)| v * x[j]).sum::<f64>()) / a.0[i][0].1;
    }
}

fn jacobi(a: &Matrix, b: &[f64], x: &mut [f64], damping: f64) {
    let product = a.times(x);
    (0..x.len()).for_each(|i| x[i] += damping * (b[i] - product[i]) / a.0[i][0].1);
}

#[track_caller]
fn assert_close(actual: &[f64], expected: &[f64]) {
    assert!(distance(actual, expected) <= 1e-12 * norm(expected), "{actual:?}, not {expected:?}");
}

#[test]
fn every_method_solves_and_reports_the_true_residual() {
    let a = grid();
    let (b, handle) = (a.rhs(), Handle::new(&a, control()));
    for choice in METHODS {
        let (x, info) = handle.solve(&b, &method(choice));
        let residual = a.residual(&b, &x);
        assert!(info.flag == 0 && (2..12).contains(&info.iterations), "{choice:?}: {info:?}");
        assert!(residual <= 1.5e-8 * norm(&b) && (info.residual / residual - 1.0).abs() < 1e-3);
    }
}

#[test]
fn every_method_solves_in_single_precision() {
    let a = grid();
    let (b, handle) = (a.rhs(), single::Handle::new(&a, single::control()));
    let narrow: Vec<_> = b.iter().map(|&b| b as f32).collect();
    let widen = |x: Vec<f32>| x.into_iter().map(f64::from).collect::<Vec<_>>();
    for choice in METHODS {
        let (x, info) = handle.solve(&narrow, &single::method(choice));
        assert!(info.flag == 0 && a.residual(&b, &widen(x)) <= 3.5e-4 * norm(&b), "{info:?}");
    }
    assert!(a.residual(&b, &widen(handle.precondition(&narrow))) < 0.1 * norm(&b));
}

#[test]
fn coarsening_stops_where_it_is_told_to() {
    let sizes = |control| {
        let info = Handle::new(&Matrix::poisson(&[64]), control).info;
        (info.flag, info.clevels, info.cpoints, info.cnnz)
    };
    assert_eq!(sizes(control()), (0, 6, 1, 1));
    assert_eq!(sizes(Control { max_levels: i32::MAX, ..control() }), (0, 6, 1, 1));
    assert_eq!(sizes(Control { max_levels: 2, ..control() }), (0, 2, 16, 46));
    assert_eq!(sizes(Control { max_points: 8, ..control() }), (0, 3, 8, 22));
    assert_eq!(sizes(Control { max_points: 64, ..control() }), (0, 0, 64, 190));
    assert_eq!(sizes(Control { aggressive: 2, max_levels: 1, ..control() }), (0, 1, 16, 46));
    assert_eq!(sizes(Control { aggressive: i32::MAX, ..control() }), (0, 1, 1, 1));
}

#[test]
fn warning_12_on_a_laplacian_is_harmless_and_max_points_avoids_it() {
    let mut warned = 0;
    for side in 2..=14 {
        let a = Matrix::poisson(&[side; 3]);
        let handle = Handle::new(&a, control());
        if handle.info.flag != 0 {
            warned += 1;
            assert!(handle.info.flag == 12 && handle.info.cpoints < 10, "{:?}", handle.info);
            assert!(50 * handle.info.cpoints as usize > a.order(), "{:?}", handle.info);
            let (_, info) = handle.solve(&a.rhs(), &method((1, 1)));
            assert!(info.flag == 0 && info.iterations <= 7, "{side}: {info:?}");
            assert_eq!(Handle::new(&a, Control { max_points: 100, ..control() }).info.flag, 0);
        }
    }
    assert!(warned > 0, "docs/differences.md says that some of these give the warning");
}

#[test]
fn a_tiny_coarsest_level_gets_no_warning() {
    // Lone points make n larger, and never reach a coarse level.
    let flag = |a: &Matrix, order: usize, control| {
        let lone = Matrix((0..order - a.order()).map(|i| vec![(i, 1.0)]).collect());
        let info = Handle::new(&a.clone().beside(&lone), control).info;
        (info.flag, info.cpoints as usize)
    };
    let strict = Control { reduction: 0.5, ..control() };
    let cubes = (2..=8).map(|side| Matrix::poisson(&[side; 3]));
    let cube = cubes.into_iter().find(|a| flag(a, a.order(), control()).0 == 12).unwrap();
    // Each ring of ten coarsens to one of five, which would keep three points.
    let rings = |count: usize| {
        let row = |i: usize| {
            let at = |shift| i / 10 * 10 + (i + shift) % 10;
            vec![(i, 3.0), (at(1), -1.0), (at(9), -1.0)]
        };
        Matrix((0..10 * count).map(row).collect())
    };
    for (a, warning, control) in [(cube, 12, control()), (rings(20), 13, strict)] {
        let points = flag(&a, a.order(), control).1;
        assert_eq!(flag(&a, 50 * points - 1, control), (warning, points));
        assert_eq!(flag(&a, 50 * points, control), (0, points));
    }
    assert_eq!(flag(&rings(21), 9999, strict), (13, 105));
}

#[test]
fn strength_second_pass_and_truncation_shape_the_first_level() {
    let first = |a: &Matrix, control| Handle::new(a, Control { max_levels: 1, ..control }).info;
    // Weak couplings along one axis count only under a low threshold, and then fill the level in.
    let anisotropic = grid().map(|i, j, v| if i.abs_diff(j) == 1 { 0.2 * v } else { v });
    let low = Control { st_parameter: 0.1, ..control() };
    assert_ne!(first(&anisotropic, low).cnnz, first(&anisotropic, control()).cnnz);
    let truncated = Control { trunc_parameter: 0.5, ..low };
    assert!(first(&anisotropic, truncated).cnnz < first(&anisotropic, low).cnnz);

    // A ring of five has two neighbouring F points with no C point in common.
    let ring =
        Matrix((0..5).map(|i| vec![(i, 3.0), ((i + 1) % 5, -1.0), ((i + 4) % 5, -1.0)]).collect());
    assert_eq!(first(&ring, Control { one_pass_coarsen: 1, ..control() }).cpoints, 2);
    assert_eq!(first(&ring, control()).cpoints, 3);
    assert_eq!(first(&ring, Control { reduction: 0.5, ..control() }).flag, 13);
}

#[test]
fn each_coarse_solver_works_on_a_itself_when_levels_is_zero() {
    let a = Matrix::convection(&[5, 4]);
    let (b, n) = (a.rhs(), a.order());
    let mut handle = Handle::new(&a, control());
    for coarse_solver in 1..=4 {
        handle.control =
            Control { levels: 0, coarse_solver, coarse_solver_its: 3, damping: 0.6, ..control() };
        let (x, mut expected) = (handle.precondition(&b), vec![0.0; n]);
        match coarse_solver {
            1 => (0..3).for_each(|_| jacobi(&a, &b, &mut expected, 0.6)),
            2 => (0..3).for_each(|_| sweep(&a, &b, &mut expected, (0..n).chain((0..n).rev()))),
            _ => expected = (1..=n).map(|i| 1.0 + (i as f64).sin()).collect(),
        }
        assert_close(&x, &expected);
    }
}

#[test]
fn smoothing_counts_and_cycles_compose() {
    let a = Matrix::convection(&[9, 8]);
    let (b, n) = (a.rhs(), a.order());
    let mut handle = Handle::new(&a, control());
    for smoother in [1, 2] {
        // With one coarse level, more sweeps and cycles can be rebuilt from a shorter cycle.
        let base = Control { smoother, damping: 0.7, levels: 1, post_smoothing: 0, ..control() };
        let mut apply = |control, z: &[f64]| {
            handle.control = control;
            handle.precondition(z)
        };
        let mut correct = |x: &[f64], control| {
            let residual: Vec<_> = b.iter().zip(a.times(x)).map(|(b, ax)| b - ax).collect();
            x.iter().zip(apply(control, &residual)).map(|(x, e)| x + e).collect::<Vec<_>>()
        };
        let zero = vec![0.0; n];
        let once = correct(&zero, base);
        assert_close(&correct(&zero, Control { v_iterations: 2, ..base }), &correct(&once, base));

        let (mut before, mut after) = (zero.clone(), once);
        if smoother == 1 {
            jacobi(&a, &b, &mut before, 0.7);
            jacobi(&a, &b, &mut after, 0.7);
        } else {
            sweep(&a, &b, &mut before, (0..n).rev());
            sweep(&a, &b, &mut after, 0..n);
        }
        assert_close(
            &correct(&zero, Control { pre_smoothing: 3, ..base }),
            &correct(&before, base),
        );
        assert_close(&correct(&zero, Control { post_smoothing: 1, ..base }), &after);
    }
}

#[test]
fn using_fewer_levels_is_the_same_as_building_fewer() {
    let a = grid();
    let apply = |control| Handle::new(&a, control).precondition(&a.rhs());
    let two = apply(Control { levels: 2, ..control() });
    assert_close(&two, &apply(Control { max_levels: 2, ..control() }));
    assert_ne!(two, apply(control()));
}

#[test]
fn tolerances_guess_and_restart_are_read_at_each_solve() {
    let a = Matrix::convection(&[24, 24]);
    let weak = Control { levels: 0, coarse_solver: 1, coarse_solver_its: 1, ..control() };
    let (b, handle, gmres) = (a.rhs(), Handle::new(&a, weak), method((2, 1)));
    let iterations = |method| handle.solve(&b, &method).1.iterations;
    let loose = SolveControl { rel_tol: 1e-3, ..gmres };
    assert!(iterations(loose) < iterations(gmres));
    assert_eq!(iterations(SolveControl { abs_tol: 1e-3 * norm(&b), ..gmres }), iterations(loose));
    assert!(iterations(SolveControl { gmres_restart: 5, ..gmres }) > iterations(gmres));
    let absurd = SolveControl { gmres_restart: i32::MAX, max_its: i32::MAX, ..gmres };
    assert_eq!(iterations(absurd), iterations(gmres));

    // The relative tolerance is on the residual of the guess, not on b.
    let (mut x, first) = handle.solve(&b, &loose);
    let second = handle.call(Some(&b), &mut x, Some(&SolveControl { init_guess: true, ..loose }));
    assert!(second.flag == 0 && a.residual(&b, &x) <= 1e-3 * first.residual);
}
