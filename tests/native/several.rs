//! Right-hand sides that go through the matrix and the cycle together.

use std::ops::ControlFlow;

use harrow::{Options, Progress, Report, Solver, Status};

use crate::system::{System, random};

/// Eleven of them, of many sizes and one of them zero.
fn right_hand_sides(a: &System) -> Vec<f64> {
    let column = |k: i32| {
        let size = if k == 2 { 0.0 } else { 100_f64.powi(k - 5) };
        a.scaled(size).times(&random(a.n, k as u64))
    };
    (0..11).flat_map(column).collect()
}

fn solve(solver: &Solver<f64>, b: &[f64], x: &mut [f64]) -> Report {
    solver.solve(b, x).unwrap_or_else(|error| error.report().expect("it ran").clone())
}

#[test]
fn each_gets_the_bits_that_it_would_alone() {
    let grid = System::poisson(&[70, 70]);
    for (a, options) in [
        (grid.clone(), ""),
        (grid.scaled(-1.0), "initial_guess=true precision=double cycle=w sweeps=3"),
        (grid.map(|(i, j, v)| if i % 9 > 0 { v } else { f64::from(i == j) }), "batch=5"),
        (grid.map(|(i, _, v)| v * (1 + i % 7) as f64), ""),
        (grid.shifted(3.0), ""),
        (System::neumann(&[70, 70]), "preconditioner=classical smoother=jacobi"),
        (System::gallery("convdiff3d:24"), "preconditioner=aggregation"),
        (System::gallery("shuffled3d:16"), "coarse_solver=dense_lu"),
        (System::gallery("hubs:3000"), "preconditioner=aggregation smoothed=false"),
    ] {
        let (solver, b) = (a.set_up(options).unwrap(), right_hand_sides(&a));
        let (mut together, mut alone) = (random(b.len(), 20), random(b.len(), 20));
        let report = solve(&solver, &b, &mut together);
        let pairs = b.chunks(a.n).zip(alone.chunks_mut(a.n));
        let reports: Vec<_> = pairs.map(|(b, x)| solve(&solver, b, x)).collect();
        assert!(together == alone, "{options}\n{report}");
        let same = &reports[report.column];
        assert_eq!(
            (&report.history, report.estimated_error),
            (&same.history, same.estimated_error)
        );
        assert_eq!(report.status, same.status);

        solver.apply(&b, &mut together).unwrap();
        b.chunks(a.n).zip(alone.chunks_mut(a.n)).for_each(|(b, x)| solver.apply(b, x).unwrap());
        assert!(together == alone, "{options}");
    }
}

#[test]
fn each_has_its_own_verdict() {
    let a = System::neumann(&[60, 60]);
    let (mut b, mut x) = (right_hand_sides(&a), vec![0.0; 11 * a.n]);
    b[6 * a.n] += 1e3;
    let report = solve(&a.set_up("").unwrap(), &b, &mut x);
    assert_eq!((report.status, report.column), (Status::Inconsistent, 6));
    for (k, (b, x)) in b.chunks(a.n).zip(x.chunks(a.n)).enumerate() {
        assert_eq!(a.relative_residual(b, x) <= 1e-8, k != 6);
    }
}

#[test]
fn a_method_that_fails_on_all_of_them_is_replaced() {
    let a = System::poisson(&[70, 70]).map(|(i, j, v)| v - f64::from(i == j && i < 500));
    let (b, mut x) = (right_hand_sides(&a), vec![0.0; 11 * a.n]);
    let report = solve(&a.set_up("").unwrap(), &b, &mut x);
    assert!(report.converged() && report.attempts.len() > 1, "{report}");
    assert!(b.chunks(a.n).zip(x.chunks(a.n)).all(|(b, x)| a.relative_residual(b, x) <= 1e-8));
}

#[test]
fn a_callback_hears_them_in_turn_unless_a_batch_is_asked_for() {
    let a = System::poisson(&[40, 40]);
    let (mut solver, b) = (a.set_up("").unwrap(), a.rhs().repeat(10));
    for (options, last_heard, untouched) in [("", 1, 2), ("batch=8", 7, 8)] {
        solver.set_options(&options.parse::<Options>().unwrap());
        let (mut x, mut greatest) = (vec![7.0; b.len()], 0);
        let listen = |Progress { column, iteration, .. }| {
            greatest = greatest.max(column);
            if (column, iteration) == (1, 2) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let error = solver.solve_with_progress(&b, &mut x, listen).unwrap_err();
        assert_eq!((error.status(), greatest), (Status::Cancelled, last_heard));
        assert!(x[untouched * a.n..].iter().all(|&x| x == 7.0));
    }
}
