//! Ordinary matrices that a careless guess calls singular, or solved when they are not.

use harrow::{Hints, Matrix, Report, Solver, Status, gallery};

use crate::system::{System, assert_refused, distance, dot, random};

/// Gaussian elimination with partial pivoting, after each row is divided by its largest entry.
fn eliminate(a: &System, b: &[f64]) -> Vec<f64> {
    let n = a.n;
    let mut rows: Vec<_> = b.iter().map(|&b| [vec![0.0; n], vec![b]].concat()).collect();
    a.entries().for_each(|(i, j, value)| rows[i][j] += value);
    for row in &mut rows {
        let largest = row[..n].iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        row.iter_mut().for_each(|value| *value /= largest);
    }
    for k in 0..n {
        let best = (k..n).max_by(|&i, &j| rows[i][k].abs().total_cmp(&rows[j][k].abs())).unwrap();
        rows.swap(k, best);
        let (above, below) = rows.split_at_mut(k + 1);
        for row in below.iter_mut().filter(|row| row[k] != 0.0) {
            let factor = row[k] / above[k][k];
            row[k..].iter_mut().zip(&above[k][k..]).for_each(|(to, from)| *to -= factor * from);
        }
    }
    let mut x = vec![0.0; n];
    for k in (0..n).rev() {
        x[k] = (rows[k][n] - dot(&rows[k][k + 1..n], &x[k + 1..])) / rows[k][k];
    }
    x
}

fn dense<const N: usize>(rows: [[f64; N]; N]) -> System {
    System::new(N, (0..N * N).map(|k| (k / N, k % N, rows[k / N][k % N])))
}

fn wavy(n: usize) -> Vec<f64> {
    (1..=n).map(|i| 1.0 + (i as f64).sin()).collect()
}

#[track_caller]
fn assert_finds(a: &System, b: &[f64], expected: &[f64], options: &str) -> Report {
    let (report, x) = a.solves_for(options, b);
    let error = distance(&x, expected);
    assert!(error < 1e-5 && report.estimated_error < 1e-4, "{options}: {error:e}\n{report}");
    report
}

#[track_caller]
fn assert_regular(a: &System, b: &[f64]) {
    let expected = eliminate(a, b);
    for options in ["", "preconditioner=direct"] {
        assert_eq!(assert_finds(a, b, &expected, options).method.null_vectors, 0);
    }
    assert_refused(a.set_up("null_space=constant"), Status::BadArgument, "not in the null space");
}

#[test]
fn small_matrices_with_one_large_diagonal_entry() {
    let two = dense([[1e4, 1.0], [1.0, 0.0]]);
    assert_finds(&two, &[1.0; 2], &[1.0, -9999.0], "");
    assert_regular(&two, &[1.0; 2]);
    assert_regular(&dense([[1e4, 1.0, 0.0], [1.0, 1.0, -1.0], [0.0, -1.0, 1.0]]), &[1.0; 3]);
    // A circuit: two nodes, joined and earthed by large conductances, and a voltage source.
    assert_regular(&dense([[2e4, -1.0, 1.0], [-1.0, 1e4, 0.0], [1.0, 0.0, 0.0]]), &[0.0, 0.0, 5.0]);
    assert_finds(&dense([[2.0, 0.0], [0.0, 0.0]]), &[4.0, 0.0], &[2.0, 0.0], "");
}

#[test]
fn darcy_flow_in_any_units() {
    for resistance in [1.0, 1e4, 1e9] {
        let a = System::mixed(12, &System::identity(264).scaled(resistance), 1.0 / resistance);
        let b: Vec<_> = (0..a.n).map(|i| f64::from(i >= a.n - 12)).collect();
        let ((report, x), expected) = (a.run(&a.set_up("").unwrap(), &b), eliminate(&a, &b));
        // Pressures of 1e11 cannot be rounded to a residual of 1e-8.
        let status = if resistance < 1e9 { Status::Success } else { Status::RoundingLimit };
        assert!(report.status == status && report.method.null_vectors == 0, "{report}");
        for part in [0..264, 264..a.n] {
            assert!(distance(&x[part.clone()], &expected[part]) < 1e-5, "{report}");
        }
        assert_finds(&a, &a.times(&wavy(a.n)), &wavy(a.n), "");
    }
}

#[test]
fn stokes_flow_with_a_short_time_step() {
    let viscous = System::poisson(&[11, 12]).beside(&System::poisson(&[12, 11]));
    let a = System::mixed(12, &viscous.scaled(1e-3).shifted(1e4), 1e-4);
    assert_regular(&a, &[random(264, 1), vec![0.0; 144]].concat());
}

#[test]
fn penalty_rows_that_are_coupled_to_each_other() {
    let pairs = System::new(100, (0..100).flat_map(|i| [(i, i, 1e20), (i, i ^ 1, 1e16)]));
    let a = pairs.beside(&System::poisson(&[20, 20]));
    for options in ["", "preconditioner=jacobi", "preconditioner=ilu", "preconditioner=direct"] {
        assert_finds(&a, &a.times(&wavy(a.n)), &wavy(a.n), options);
    }
}

#[test]
fn a_penalty_times_the_mass_matrix_of_the_boundary() {
    for size in [1e4, 1e6, 1e10, 1e20] {
        let mass = System::poisson(&[24]).map(|(i, j, _)| size * if i == j { 4.0 } else { 1.0 });
        let a = System::new(576, System::neumann(&[24, 24]).entries().chain(mass.entries()));
        let b: Vec<_> = System { n: 576, ..mass }.times(&[1.0; 576]);
        let b: Vec<_> = b.iter().map(|b| b + 1e-3).collect();
        let report = assert_finds(&a, &b, &eliminate(&a, &b), "");
        assert!(report.attempts.len() == 1 && report.iterations < 45, "{report}");
    }
}

#[test]
fn interior_rows_far_smaller_than_those_of_the_boundary() {
    let is_inside = |&(i, ..): &(usize, usize, f64)| (40..1560).contains(&i);
    let interior = System::neumann(&[40, 40]).scaled(-1e-8);
    let ends =
        (0..40).flat_map(|i| [(i, i, 1.0), (i + 1560, i + 1560, 1.0), (i + 1560, i + 1520, -1.0)]);
    let a = System::new(1600, interior.entries().filter(is_inside).chain(ends));
    assert_finds(&a, &a.times(&wavy(a.n)), &wavy(a.n), "");
}

#[test]
fn a_decaying_solution_is_not_chased_to_nothing() {
    let graded = |i: usize| 1e4_f64.powf((i / 60) as f64 / 60.0);
    let a = System::poisson(&[60, 60]).shifted(1.0).map(|(i, j, v)| v * graded(i.min(j)));
    let b: Vec<_> = (0..a.n).map(|i| f64::from(i == 90)).collect();
    for options in ["", "preconditioner=aggregation"] {
        let (local, spread) = (a.solves_for(options, &b).0, a.solves(options));
        assert!(local.iterations <= spread.iterations * 5 / 4 + 2, "{local}\n{spread}");
    }
}

#[test]
fn rows_in_other_units_get_cg_and_the_same_iterations() {
    let a = System::gallery("jumps3d:20");
    let (b, powers) = (random(a.n, 2), random(a.n, 3));
    let (plain, expected) = a.solves_for("", &b);
    let mut by_diagonal = vec![0.0; a.n];
    a.entries().filter(|e| e.0 == e.1).for_each(|(i, _, value)| by_diagonal[i] = 1.0 / value);
    let signed = powers.iter().map(|power| 1e2_f64.powf(*power).copysign(power.sin())).collect();
    for scales in [by_diagonal, signed] {
        let scaled = a.map(|(i, _, value)| scales[i] * value);
        let b: Vec<_> = b.iter().zip(&scales).map(|(b, scale)| b * scale).collect();
        let report = assert_finds(&scaled, &b, &expected, "");
        assert!(
            report.method.krylov == "cg" && report.iterations <= plain.iterations + 3,
            "{report}"
        );

        let solver = scaled.set_up("precision=double").unwrap();
        let (mut of_b, mut of_powers) = (vec![0.0; a.n], vec![0.0; a.n]);
        solver.apply(&b, &mut of_b).unwrap();
        solver.apply_transposed(&powers, &mut of_powers).unwrap();
        assert!(distance(&of_b, &expected) < 1.0);
        assert!((dot(&powers, &of_b) / dot(&b, &of_powers) - 1.0).abs() < 1e-8);
        // One entry, far from where the search begins, spoils it.
        let spoilt = scaled.map(|(i, j, v)| if (i, j) == (7000, 7001) { 1.001 * v } else { v });
        assert_ne!(spoilt.set_up("").unwrap().method().krylov, "cg");
    }
}

#[test]
fn an_unsymmetric_singular_system_blames_b() {
    const SIDE: usize = 40;
    let at_end = |place: usize| place == 0 || place == SIDE - 1;
    let along = |i: usize, j: usize| if i.abs_diff(j) == 1 { i % SIDE } else { i / SIDE };
    let grid = System::neumann(&[SIDE, SIDE]);
    let ghosts = grid.map(|(i, j, v)| {
        if i == j {
            4.0
        } else if at_end(along(i, j)) {
            2.0 * v
        } else {
            v
        }
    });
    // No scaling makes this one symmetric. Each link is made stronger one way, round a square.
    let turn =
        |i: usize| [(i, i + 1), (i + 1, i + SIDE + 1), (i + SIDE + 1, i + SIDE), (i + SIDE, i)];
    let weight = |i: usize| [i % SIDE, i / SIDE].map(|at| if at_end(at) { 0.5 } else { 1.0 });
    let left: Vec<f64> = (0..grid.n).map(|i| weight(i)[0] * weight(i)[1]).collect();
    let eddies = (0..grid.n - 2 * SIDE).step_by(10).flat_map(turn);
    let eddies = eddies.flat_map(|(i, j)| [(i, i, 1.0 / left[i]), (i, j, -1.0 / left[i])]);
    let stirred = System::new(grid.n, ghosts.entries().chain(eddies));

    for a in [ghosts, stirred] {
        assert!(distance(&a.transposed().times(&left), &vec![0.0; a.n]) < 1e-12);
        let b: Vec<_> = a.rhs().iter().map(|b| b + 1e-3).collect();
        let least = dot(&left, &b).abs() / (dot(&left, &left) * dot(&b, &b)).sqrt();
        let (report, x) = a.run(&a.set_up("").unwrap(), &b);
        assert!(report.status == Status::Inconsistent && report.attempts.len() <= 2, "{report}");
        assert!(report.to_string().contains("of b lies outside the range"));
        for residual in [report.relative_residual, a.relative_residual(&b, &x)] {
            assert!((residual / least - 1.0).abs() < 1e-4, "{residual} for {least}");
        }
        let (report, x) = a.run(&a.set_up("null_space=constant").unwrap(), &b);
        assert!(report.status == Status::Projected && a.relative_residual(&b, &x) < 1.001 * least);
    }
}

#[test]
fn a_nearly_consistent_system_keeps_its_good_iterate() {
    let (a, noise) = (System::neumann(&[40, 40]), random(1600, 1));
    for mean in [1e-7, 1e-2] {
        let shift = mean - noise.iter().sum::<f64>() / 1600.0;
        let b: Vec<_> = noise.iter().map(|b| b + shift).collect();
        let (report, x) = a.run(&a.set_up("").unwrap(), &b);
        assert_eq!(report.status, Status::Inconsistent);
        assert!(report.residual < 1.01 * 40.0 * mean && dot(&x, &x) < 1e6, "{report}");
    }
}

#[test]
fn a_consistent_system_with_empty_rows_is_solved() {
    let values = random(6000, 4);
    let row = |i: usize| (i.max(2) - 2..(i + 4).min(1000)).map(move |j| (i, j));
    let entry = |(k, (i, j))| (i, j, 100.0 + 90.0 * values[k]);
    let a = System::new(1000, (0..1000).step_by(2).flat_map(row).enumerate().map(entry));
    let (report, x) = a.solves_for("", &a.times(&wavy(1000)));
    assert!(report.backward_error < 1e-8 && x.iter().all(|x| x.is_finite()));
}

#[test]
fn no_x_is_worse_than_the_first_guess() {
    let column = [1.5e-21, 9e-8, 3e-5, 3e-4];
    let toeplitz = System::new(4, (0..4).flat_map(|i| (0..=i).map(move |j| (i, j, column[i - j]))));
    let cut_short = (System::poisson(&[60, 60]), "preconditioner=jacobi max_iterations=3");
    for (a, options) in [(toeplitz.clone(), ""), (toeplitz, "preconditioner=direct"), cut_short] {
        let b = vec![1.0; a.n];
        for guess in [vec![0.0; a.n], vec![0.25; a.n]] {
            let (solver, mut x) =
                (a.set_up(&format!("initial_guess=true {options}")), guess.clone());
            let error = solver.unwrap().solve(&b, &mut x).unwrap_err();
            let residual = a.relative_residual(&b, &x);
            assert!(residual <= a.relative_residual(&b, &guess), "{options}: {error}");
            assert!((error.report().unwrap().relative_residual / residual - 1.0).abs() < 1e-6);
        }
    }
}

fn in_single(a: &System, options: &str) -> Result<Solver<f32>, harrow::Error> {
    let values: Vec<_> = a.values.iter().map(|&value| value as f32).collect();
    Solver::new(&Matrix::coordinates(a.n, &a.rows, &a.columns, &values), &options.parse()?)
}

#[test]
fn each_row_must_annihilate_a_null_vector() {
    let a = System::neumann(&[60, 60]);
    assert_refused(
        in_single(&a.shifted(0.002), "null_space=constant"),
        Status::BadArgument,
        "null",
    );
    let anchored = a.map(|(i, j, value)| if (i, j) == (9, 9) { value + 1e-9 } else { value });
    let beside_large = a.scaled(1e12).beside(&System::poisson(&[5]));
    for a in [anchored, beside_large] {
        let ones = vec![1.0; a.n];
        let solver = a.set_up_with("", Hints::default().null_space(&ones));
        assert_refused(solver, Status::BadArgument, "not in the null space");
    }
}

#[test]
fn a_guess_far_along_the_null_space_costs_nothing() {
    let a = System::neumann(&[60, 60]);
    let solver = in_single(&a, "initial_guess=true").unwrap();
    let b: Vec<_> = a.rhs().iter().map(|&b| b as f32).collect();
    let [near, far] = [0.0, 1e5].map(|guess| solver.solve(&b, &mut vec![guess; a.n]).unwrap());
    assert!(far.converged() && far.iterations <= near.iterations, "{far}");
}

#[test]
fn a_stationary_vector_comes_from_a_correction() {
    // Ten states in a ring, of which state i is left at the rate i + 1.
    let rate = |i: usize| i as f64 + 1.0;
    let a = System::new(10, (0..10).flat_map(|i| [(i, i, rate(i)), ((i + 1) % 10, i, -rate(i))]));
    let d = a.solves_for("", &a.scaled(-1.0).times(&[1.0; 10])).1;
    let flows: Vec<_> = (0..10).map(|i| rate(i) * (1.0 + d[i])).collect();
    assert!(flows[0].abs() > 0.01 && distance(&flows, &[flows[0]; 10]) < 1e-7);
}

#[test]
fn a_null_vector_serves_as_a_near_null_vector() {
    let weights: Vec<_> = random(3600, 3).iter().map(|w| 4.0_f64.powf(*w)).collect();
    let a = System::neumann(&[60, 60]).map(|(i, j, value)| value / (weights[i] * weights[j]));
    let null = Hints::default().null_space(&weights);
    let [once, twice] = [null, null.near_null_space(&weights)]
        .map(|hints| a.run(&a.set_up_with("", hints).unwrap(), &a.rhs()).0);
    assert!(once.converged() && once.attempts.len() == 1, "{once}");
    assert!(once.iterations <= twice.iterations && once.method.levels == twice.method.levels);
}

#[test]
fn only_the_span_of_the_modes_matters() {
    let problem = gallery::generate("elasticity3d:8").unwrap();
    let a = System::from_csr(&problem.offsets, &problem.columns, &problem.values);
    let local = &problem.near_null_space;
    let distant: Vec<_> = (0..local.len())
        .map(|k| {
            local[k]
                + if k < 3 * a.n { 0.0 } else { 5e6 * local[k % a.n] - 5e5 * local[a.n + k % a.n] }
        })
        .collect();
    let [near, far, repeated] = [local, &distant, &local.repeat(2)].map(|modes| {
        let solver = a.set_up_with("block_size=3", Hints::default().near_null_space(modes));
        a.run(&solver.unwrap(), &problem.rhs).0.iterations
    });
    assert!(far <= near + 1 && repeated == near, "{near}, {far}, {repeated}");
}

#[test]
fn the_error_is_estimated_and_the_backward_error_is_as_defined() {
    let (a, expected) = (System::poisson(&[50, 50]), wavy(2500));
    let b = a.times(&expected);
    for options in ["", "tol=1e-3", "preconditioner=jacobi", "preconditioner=none", "fill=0"] {
        let (report, x) = a.solves_for(options, &b);
        let ratio = report.estimated_error / distance(&x, &expected);
        assert!((0.03..30.0).contains(&ratio), "{options}: {ratio}\n{report}");
        let largest = x.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        let (ax, norms) = (a.times(&x), a.map(|entry| entry.2.abs()).times(&[1.0; 2500]));
        let of_row = |i: usize| (b[i] - ax[i]).abs() / (norms[i] * largest + b[i].abs());
        let backward = (0..a.n).map(of_row).fold(0.0, f64::max);
        assert!((report.backward_error / backward - 1.0).abs() < 1e-4);
    }
    // Hilbert's matrix of order 12 leaves x a digit or two, however small the residual.
    let hilbert =
        System::new(12, (0..144).map(|k| (k / 12, k % 12, 1.0 / (k / 12 + k % 12 + 1) as f64)));
    let (report, x) = hilbert.solves_for("preconditioner=direct", &hilbert.times(&[1.0; 12]));
    assert!(100.0 * report.estimated_error > distance(&x, &[1.0; 12]), "{report}");
}
