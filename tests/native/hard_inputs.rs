//! Ordinary inputs that are hard on solvers.

use harrow::{Matrix, Options, Solver, Status};

use crate::system::{System, assert_refused, distance, random};

#[test]
fn diagonal_and_nearly_diagonal_matrices_take_linear_memory() {
    let identity = |n| System::new(n, (0..n).map(|i| (i, i, 1.0)));
    let blocks = System::new(60_000, (0..60_000).flat_map(|i| [(i, i, 2.0), (i, i ^ 1, -1.0)]));
    let dominant = System::poisson(&[27_000]).shifted(24.0);
    let negligible = System::poisson(&[40, 40]).shifted(1e7);
    for a in [
        identity(1),
        identity(2),
        identity(3500),
        System::poisson(&[2]),
        dominant,
        negligible,
        blocks,
    ] {
        let report = a.solves("");
        assert!(report.method.bytes < 4096 + 400 * a.n && report.attempts.len() == 1, "{report}");
    }
}

#[test]
fn minus_a_takes_the_same_iterations() {
    let a = System::poisson(&[30, 30]);
    for options in ["", "preset=hsl", "preconditioner=ilu krylov=cg", "preconditioner=none"] {
        assert_eq!(a.scaled(-1.0).solves(options).iterations, a.solves(options).iterations);
    }
}

#[test]
fn a_saddle_point_is_solved_without_multigrid() {
    let a = System::gallery("stokes2d:20");
    assert_eq!(a.solves("").method.family, "direct");
    assert_eq!(a.solves("krylov=minres").method.family, "jacobi");
    a.solves("preconditioner=direct");
    let first =
        (0..a.n).find(|&i| a.entries().all(|e| (e.0, e.1) != (i, i) || e.2 == 0.0)).unwrap();
    assert_refused(a.set_up("preset=hsl"), Status::Unsuitable, &format!("row {first} "));
}

#[test]
fn one_triangle_needs_its_flag() {
    let a = System::poisson(&[20, 20]);
    let (b, mut x) = (a.rhs(), vec![0.0; a.n]);
    let lower = System::new(a.n, a.entries().filter(|&(i, j, _)| j <= i));
    for half in [lower.transposed(), lower] {
        assert_refused(half.set_up("krylov=cg"), Status::Unsuitable, "one triangle");
        assert!(half.solves("").method.notes.concat().contains("triangular"));
        let solver =
            Solver::new(&half.matrix().symmetric_triangle(), &"krylov=cg".parse().unwrap());
        solver.unwrap().solve(&b, &mut x).unwrap();
        assert_eq!(x, a.solves_for("krylov=cg", &b).1);
    }
}

#[test]
fn a_dense_border_keeps_memory_linear() {
    let grid = System::poisson(&[300, 300]).shifted(1.0);
    let n = grid.n;
    let border = (0..n).flat_map(|i| [(i, n, -0.5), (n, i, -0.5)]).chain([(n, n, n as f64)]);
    let report = System::new(n + 1, grid.entries().chain(border)).solves("");
    assert!(report.method.bytes < 600 * n && report.attempts.len() == 1, "{report}");
}

#[test]
fn scale_does_not_change_the_iterations() {
    let problems = ["poisson2d:70", "convdiff3d:16", "stokes2d:12"].map(System::gallery);
    for a in problems.iter().chain([&System::neumann(&[20, 20])]) {
        let iterations = a.solves("").iterations;
        for scale in [2.0_f64.powi(-300), 2.0_f64.powi(300)] {
            let b: Vec<_> = a.rhs().iter().map(|b| b * scale).collect();
            assert_eq!(a.solves_for("", &b).0.iterations, iterations);
            assert_eq!(a.scaled(scale).solves_for("", &a.rhs()).0.iterations, iterations);
            assert_eq!(a.scaled(scale).solves_for("", &b).0.iterations, iterations);
        }
    }
}

#[test]
fn solves_that_are_over_at_once() {
    let a = System::poisson(&[20, 20]);
    for krylov in ["cg", "gmres", "bicgstab", "minres", "bicg", "none"] {
        let solver = a.set_up(&format!("krylov={krylov} initial_guess=true")).unwrap();
        let mut x = random(a.n, 1);
        assert_eq!(solver.solve(&a.rhs(), &mut x).unwrap().iterations, 0);
        let report = solver.solve(&vec![0.0; a.n], &mut x).unwrap();
        assert!(report.iterations == 0 && report.relative_residual == 0.0 && x == vec![0.0; a.n]);
        let doubling = System::new(9, (0..9).flat_map(|i| [(i, i, 1.0), (i, 8 - i, 0.25)]));
        let options = format!("preconditioner=none krylov={krylov}");
        assert!(doubling.solves(&options).iterations <= 2 || krylov == "none");
    }
}

#[test]
fn the_limit_in_the_middle_of_a_cycle_gives_the_best_x() {
    let a = System::gallery("convdiff3d:12");
    let solver = a.set_up("preconditioner=jacobi restart=5 max_iterations=8").unwrap();
    let (report, x) = a.run(&solver, &a.rhs());
    assert_eq!((report.status, report.iterations), (Status::IterationLimit, 8));
    let residual = a.relative_residual(&a.rhs(), &x);
    assert!(
        (residual / report.relative_residual - 1.0).abs() < 1e-10 && residual < report.history[7]
    );
}

#[test]
fn a_method_that_does_not_suit_never_claims_a_false_success() {
    let indefinite = System::poisson(&[20, 20]).shifted(-1.0);
    let solver = indefinite.set_up("krylov=cg").unwrap();
    let mut x = vec![0.0; indefinite.n];
    assert_refused(solver.solve(&indefinite.rhs(), &mut x), Status::Breakdown, "positive definite");
    for a in [indefinite, System::gallery("convdiff3d:8"), System::gallery("stokes2d:8")] {
        for krylov in ["cg", "minres", "bicg", "bicgstab", "none"] {
            a.run(&a.set_up(&format!("krylov={krylov}")).unwrap(), &a.rhs());
        }
    }
}

#[test]
fn a_tolerance_below_rounding_stops_soon() {
    for name in ["poisson2d:70", "convdiff3d:16", "stokes2d:12"] {
        let a = System::gallery(name);
        for tolerance in ["tol=1e-20", "tol=0"] {
            let (report, _) = a.run(&a.set_up(tolerance).unwrap(), &a.rhs());
            assert_eq!(report.status, Status::RoundingLimit, "{report}");
            assert!(report.iterations < 120 && report.relative_residual < 1e-13, "{report}");
        }
    }
}

#[test]
fn nan_and_infinity_are_named_and_x_is_left_alone() {
    let a = System::poisson(&[5]);
    for bad in [f64::NAN, f64::NEG_INFINITY] {
        let spoilt = a.map(|(i, j, value)| if (i, j) == (2, 3) { bad } else { value });
        assert_refused(spoilt.set_up(""), Status::NotFinite, "row 2, column 3");
        let (solver, mut x) = (a.set_up("initial_guess=true").unwrap(), [7.0; 10]);
        let mut b = [1.0; 10];
        b[8] = bad;
        assert_refused(solver.solve(&b, &mut x), Status::NotFinite, "b holds");
        assert_refused(solver.apply(&b, &mut x), Status::NotFinite, "element 9");
        assert_refused(solver.solve(&x, &mut b), Status::NotFinite, "guess");
        assert_eq!(x, [7.0; 10]);
    }
    let tiny = Solver::new(&Matrix::csr(1, &[0, 1], &[0], &[1e-300]), &Options::default());
    assert_refused(tiny.unwrap().solve(&[1e300], &mut [0.0]), Status::NotFinite, "overflow");
}

#[test]
fn any_thread_count_gives_the_same_bits() {
    for (name, options) in [
        ("fem3d:24", ""),
        ("convdiff3d:28", ""),
        ("stokes2d:60", ""),
        ("poisson3d:28", "block_rows=5000"),
    ] {
        let a = System::gallery(name);
        let solve = |threads| a.solves_for(&format!("{options} threads={threads}"), &a.rhs()).1;
        let serial = solve(1);
        assert!([2, 3, 32].into_iter().all(|threads| solve(threads) == serial), "{name}");
    }
}

#[test]
fn threads_that_share_a_solver_get_the_serial_result() {
    let a = System::gallery("poisson3d:20");
    for options in ["", "preconditioner=ilu"] {
        let solver = a.set_up(options).unwrap();
        let apply = |seed| {
            let mut x = vec![0.0; a.n];
            solver.apply(&random(a.n, seed), &mut x).map(|()| x).unwrap()
        };
        let together = std::thread::scope(|scope| {
            let threads: Vec<_> = (0..8).map(|seed| scope.spawn(move || apply(seed))).collect();
            threads.into_iter().map(|thread| thread.join().unwrap()).collect::<Vec<_>>()
        });
        assert!((0..8).zip(together).all(|(seed, x)| distance(&x, &apply(seed)) == 0.0));
    }
}
