//! Dirichlet conditions that were left in the matrix.

use crate::system::{System, distance, dot, random};

const SIDE: usize = 62;

fn on_boundary(i: usize) -> bool {
    [i % SIDE, i / SIDE].iter().any(|place| [0, SIDE - 1].contains(place))
}

/// `diagonal` on the diagonal of the boundary rows, and `others` times their other entries.
fn with_boundary(diagonal: f64, others: f64) -> System {
    System::poisson(&[SIDE, SIDE]).map(|(i, j, value)| match (on_boundary(i), i == j) {
        (true, true) => diagonal,
        (true, false) => others * value,
        (false, _) => value,
    })
}

#[track_caller]
fn assert_solved_like_the_interior(a: &System, x: &[f64]) {
    let interior = System::poisson(&[SIDE - 2, SIDE - 2]).solves("").iterations;
    let (report, found) = a.solves_for("", &a.times(x));
    assert_eq!((report.method.krylov, report.method.fixed_rows), ("cg", 4 * SIDE - 4));
    assert!(report.iterations <= interior + 3 && report.attempts.len() == 1, "{report}");
    assert!(distance(&found, x) < 1e-6, "{report}");
}

#[test]
fn identity_rows_of_any_scale_and_sign() {
    for diagonal in [1.0, 1e-5, -1.0, 1e30] {
        let a = with_boundary(diagonal, 0.0);
        assert_solved_like_the_interior(&a, &random(a.n, 1));
        assert_solved_like_the_interior(&a.scaled(-1.0), &random(a.n, 1));
    }
}

#[test]
fn penalty_rows_leave_the_interior_accurate() {
    for penalty in [1e5, 1e8, 1e15, 1e30, 1e200] {
        let (a, mut x) = (with_boundary(penalty, 1.0), random(SIDE * SIDE, 1));
        assert_solved_like_the_interior(&a, &x);
        (0..a.n).filter(|&i| on_boundary(i)).for_each(|i| x[i] = 0.0);
        assert_solved_like_the_interior(&a, &x);
    }
    with_boundary(1e30, 1.0).solves_in_single("");
}

#[test]
fn every_family_is_accurate_in_the_interior() {
    let (a, x) = (with_boundary(1e30, 1.0), random(SIDE * SIDE, 1));
    for family in ["classical", "ilu", "jacobi", "direct"] {
        let (report, found) = a.solves_for(&format!("preconditioner={family}"), &a.times(&x));
        assert!(distance(&found, &x) < 1e-4, "{report}");
    }
}

#[test]
fn the_preconditioner_covers_the_boundary_and_has_a_transpose() {
    for a in [with_boundary(1e-5, 0.0), with_boundary(1e6, 1.0)] {
        let solver = a.set_up("precision=double cycle=v").unwrap();
        let (u, v) = (random(a.n, 1), random(a.n, 2));
        let (mut of_u, mut of_v) = (vec![0.0; a.n], vec![0.0; a.n]);
        solver.apply(&u, &mut of_u).unwrap();
        solver.apply_transposed(&v, &mut of_v).unwrap();
        assert!((dot(&v, &of_u) / dot(&u, &of_v) - 1.0).abs() < 1e-10);
        solver.apply(&a.times(&u), &mut of_u).unwrap();
        assert!(distance(&of_u, &u) < 0.5);
    }
}

#[test]
fn an_exact_guess_needs_no_iteration() {
    for a in [with_boundary(1e-5, 0.0), with_boundary(1e30, 1.0).scaled(-1.0)] {
        let mut x = random(a.n, 1);
        let report = a.set_up("initial_guess=true").unwrap().solve(&a.times(&x), &mut x).unwrap();
        assert!(report.iterations == 0 && distance(&x, &random(a.n, 1)) < 1e-14, "{report}");
    }
}
