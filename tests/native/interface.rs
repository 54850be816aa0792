//! Input forms, several right-hand sides, progress, reports and summaries.

use std::ops::ControlFlow;

use harrow::{Matrix, Options, Solver, Status, gallery};

use crate::system::{System, assert_refused, distance, dot, random};

#[test]
fn every_form_of_a_matrix_gives_the_same_bits() {
    let problem = gallery::generate("convdiff3d:8").unwrap();
    let a = System::from_csr(&problem.offsets, &problem.columns, &problem.values);
    let solve = |matrix: Matrix<f64>| {
        let mut x = vec![0.0; a.n];
        Solver::new(&matrix, &Options::default()).unwrap().solve(&problem.rhs, &mut x).unwrap();
        x
    };
    let expected = solve(Matrix::csr(a.n, &problem.offsets, &problem.columns, &problem.values));

    let halves = a
        .entries()
        .rev()
        .flat_map(|(i, j, v)| [(i, j, v / 2.0), (i, i * 7 % a.n, 0.0), (i, j, v / 2.0)]);
    assert_eq!(solve(System::new(a.n, halves).matrix()), expected);

    let mut by_column: Vec<_> = a.entries().rev().collect();
    by_column.sort_by_key(|entry| entry.1);
    let start = |j| by_column.partition_point(|entry| entry.1 < j) as i64 + 1;
    let offsets: Vec<i64> = (0..=a.n).map(start).collect();
    let (rows, values): (Vec<i32>, Vec<f64>) =
        by_column.iter().map(|e| (e.0 as i32 + 1, e.2)).unzip();
    assert_eq!(solve(Matrix::csc(a.n, &offsets, &rows, &values).one_based()), expected);
}

#[test]
fn every_multigrid_option_solves() {
    let choices = [
        "cycle=v",
        "cycle=w",
        "cycle=k",
        "cycle=k krylov=gmres",
        "cycle=w krylov=none",
        "smoother=gauss_seidel",
        "smoother=chebyshev sweeps=3",
        "smoother=l1_jacobi",
        "smoother=jacobi damping=0.6",
        "smoother=ilu",
        "pre_smoother=ilu post_smoother=jacobi",
        "pre_sweeps=0",
        "post_sweeps=0 krylov=gmres",
        "coarse_solver=dense_lu",
        "coarse_solver=jacobi",
        "coarse_solver=gauss_seidel coarse_iterations=3",
        "coarse_size=1",
        "max_levels=1",
        "strength=0",
        "strength=1",
        "aggressive=2",
        "smoothed=false",
        "smoothed=true",
        "block_size=2",
        "precision=single",
        "precision=single krylov=gmres",
        "restart=999999999999",
    ];
    for a in ["poisson2d:30", "convdiff3d:10"].map(System::gallery) {
        for family in ["classical", "aggregation"] {
            for choice in choices {
                let report = a.solves(&format!("preconditioner={family} {choice}"));
                assert!(
                    report.method.family == family && report.attempts.len() == 1,
                    "{choice}\n{report}"
                );
            }
        }
    }
}

#[test]
fn the_hsl_preset_gives_the_published_result() {
    let (report, _) = System::poisson(&[10]).solves_for("preset=hsl", &[1.0; 10]);
    let rows: Vec<_> = report.method.levels.iter().map(|level| level.rows).collect();
    assert_eq!((report.iterations, rows), (5, vec![10, 5, 2, 1]));
    assert!((report.residual - 5.0557e-10).abs() < 1e-13);
}

#[test]
fn several_right_hand_sides_are_separate_solves() {
    let a = System::poisson(&[20, 20]);
    let solver = a.set_up("").unwrap();
    let (b, mut x) = ([vec![0.0; a.n], a.rhs(), vec![0.0; a.n]].concat(), vec![1.0; 3 * a.n]);
    let report = solver.solve(&b, &mut x).unwrap();
    let (alone, expected) = a.run(&solver, &a.rhs());
    assert_eq!((report.column, report.history), (1, alone.history));
    assert_eq!(x, [vec![0.0; a.n], expected, vec![0.0; a.n]].concat());
    assert_refused(solver.solve(&b[1..], &mut x[1..]), Status::BadArgument, "1199");
    assert_refused(solver.apply(&b[..400], &mut x), Status::BadArgument, "1200");
}

#[test]
fn progress_is_heard_at_every_iteration_and_can_cancel() {
    let a = System::poisson(&[20, 20]);
    let (mut solver, b, mut x) = (a.set_up("").unwrap(), a.rhs(), vec![0.0; a.n]);
    let mut heard = Vec::new();
    let outcome = solver.solve_with_progress(&b, &mut x, |progress| {
        assert_eq!(progress.iteration, heard.len());
        heard.push(progress.relative_residual);
        if progress.iteration < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let error = outcome.unwrap_err();
    let report = error.report().unwrap();
    assert_eq!(
        (error.status(), report.iterations, &report.history),
        (Status::Cancelled, 3, &heard)
    );
    assert!((a.relative_residual(&b, &x) / report.relative_residual - 1.0).abs() < 1e-10);

    solver.set_options(&"initial_guess=true tol=0 abs_tol=1e-3".parse().unwrap());
    let resumed = solver.solve(&b, &mut x).unwrap();
    assert!(resumed.history[0] == report.relative_residual && resumed.residual <= 1e-3);
}

#[test]
fn the_preconditioner_alone_is_linear_and_symmetric() {
    let a = System::gallery("fem3d:12");
    let solver = a.set_up("precision=double cycle=w").unwrap();
    let (u, v) = (random(a.n, 1), random(a.n, 2));
    let sum: Vec<_> = u.iter().zip(&v).map(|(u, v)| u + v).collect();
    let mut results = vec![0.0; 3 * a.n];
    solver.apply(&[&u[..], &v, &sum].concat(), &mut results).unwrap();
    let (of_u, of_v, of_sum) = (&results[..a.n], &results[a.n..2 * a.n], &results[2 * a.n..]);
    assert!((dot(&v, of_u) / dot(&u, of_v) - 1.0).abs() < 1e-10);
    assert!(
        distance(&of_u.iter().zip(of_v).map(|(u, v)| u + v).collect::<Vec<_>>(), of_sum) < 1e-13
    );

    let varying = a.set_up("cycle=k").unwrap();
    assert_refused(
        varying.apply_transposed(&u, &mut results[..a.n]),
        Status::Unsuitable,
        "transpose",
    );
    assert_refused(a.set_up("cycle=k krylov=minres"), Status::Unsuitable, "linear");
    assert_refused(a.set_up("block_size=7"), Status::BadOption, "divide");
}

#[test]
fn a_summary_counts_what_is_there() {
    let a = System::new(
        3,
        [(0, 0, 1.0), (0, 1, -1.0), (1, 0, 2.0), (1, 1, 1.0), (2, 2, 5.0), (2, 0, 0.0)],
    );
    let s = a.matrix().inspect().unwrap();
    assert_eq!((s.order, s.entries, s.symmetric, s.symmetric_pattern), (3, 5, false, true));
    assert_eq!((s.positive_diagonal, s.positive_off_diagonal, s.negative_off_diagonal), (3, 1, 1));
    assert_eq!((s.dominant_rows, s.zero_sum_rows, s.fixed_rows, s.longest_row), (2, 1, 1, 2));
    let refusal =
        |a: &System| a.matrix().inspect().unwrap().mi20_refusal.map(|r| (r.flag, r.reason));
    assert!(refusal(&a).is_some_and(|(flag, reason)| flag == -12 && reason.starts_with("row 1 ")));
    assert_eq!(refusal(&a.scaled(-1.0)).unwrap().0, -3);
    assert_eq!(refusal(&System::new(2, [(0, 0, 1.0), (1, 0, 1.0)])).unwrap().0, -2);
    assert_eq!(refusal(&System::poisson(&[5, 5])), None);
}

#[test]
fn arbitrary_small_problems_never_panic_or_lie() {
    let sizes = [0.0, 1.0, -1.0, 2.0, 0.5, 1e-9, 1e9, 4.0, -1.0, 1e-150, 1e150];
    let options = [
        "",
        "preset=hsl",
        "fill=0",
        "drop=0.1 pivoting=partial",
        "preconditioner=direct",
        "precision=single coarse_size=1",
        "krylov=bicg",
        "krylov=minres",
    ];
    for seed in 0..4000 {
        let mut draws = random(200, seed).into_iter();
        let mut below =
            |limit: usize| ((draws.next().unwrap() + 1.0) * 0.5 * limit as f64) as usize;
        let (n, kinds, has_diagonal) = (1 + below(7), 2 + below(sizes.len() - 1), below(2) == 0);
        let mut entries: Vec<_> =
            (0..below(20)).map(|_| (below(n), below(n), sizes[below(kinds)])).collect();
        entries.extend((0..n).filter(|_| has_diagonal).map(|i| (i, i, 3.0)));
        entries.sort_by_key(|entry| (entry.0, entry.1));
        entries.dedup_by_key(|entry| (entry.0, entry.1));
        let (a, mut x) = (System::new(n, entries), vec![0.0; n]);
        let b: Vec<_> = (0..n).map(|_| sizes[below(5)]).collect();
        let Ok(solver) = a.set_up(options[below(options.len())]) else { continue };
        if solver.solve(&b, &mut x).is_ok_and(|report| report.status == Status::Success) {
            // The order of a sum can matter where terms cancel.
            let terms =
                a.map(|entry| entry.2.abs()).times(&x.iter().map(|x| x.abs()).collect::<Vec<_>>());
            let rounding = 1e-15 * terms.iter().sum::<f64>();
            assert!(a.relative_residual(&b, &x) <= 1e-8 + rounding, "seed {seed}");
        }
    }
}
