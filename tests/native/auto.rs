//! What `preset=auto` chooses, and what it does when that fails.

use harrow::{Hints, Status, gallery};

use crate::system::{System, random};

#[test]
fn multigrid_solves_the_diffusion_problems_at_the_first_attempt() {
    let names = [
        "poisson2d:100",
        "poisson3d:20",
        "stencil27:16",
        "aniso2d:100",
        "jumps3d:24",
        "convdiff3d:20",
        "fem3d:16",
    ];
    for name in names {
        let a = System::gallery(name);
        for report in [a.solves(""), a.solves_in_single("")] {
            assert!(
                report.attempts.len() == 1 && report.method.levels.len() > 1,
                "{name}\n{report}"
            );
            assert_eq!(report.method.krylov == "cg", name != "convdiff3d:20");
        }
    }
}

fn iterations_with_modes(name: &str) -> usize {
    let problem = gallery::generate(name).unwrap();
    let a = System::from_csr(&problem.offsets, &problem.columns, &problem.values);
    let hints = Hints::default().near_null_space(&problem.near_null_space);
    let solver = a.set_up_with(&format!("block_size={}", problem.block_size), hints).unwrap();
    let (report, _) = a.run(&solver, &problem.rhs);
    assert!(report.converged() && report.attempts.len() == 1, "{report}");
    println!("{name}: {} iterations", report.iterations);
    report.iterations
}

#[test]
fn iterations_hardly_grow_under_refinement() {
    for sizes in [["poisson3d:30", "poisson3d:60"], ["elasticity3d:10", "elasticity3d:24"]] {
        let [coarse, fine] = sizes.map(iterations_with_modes);
        assert!(10 * fine <= 14 * coarse, "{sizes:?}: {coarse} and then {fine}");
    }
}

#[test]
#[ignore = "large; run by `make test-matrices`"]
fn large_problems() {
    let [coarse, fine] = ["poisson3d:30", "poisson3d:150"].map(iterations_with_modes);
    assert!(10 * fine <= 14 * coarse, "{coarse} and then {fine}");
    let stokes = System::gallery("stokes2d:260");
    assert!(stokes.n >= 200_000);
    println!("stokes2d:260\n{}", stokes.solves(""));
}

/// It passes for a diffusion, but has waves in one corner.
fn partly_indefinite(side: usize) -> System {
    let is_in_corner = |i: usize| 3 * (i % side) < side && 3 * (i / side) < side;
    System::poisson(&[side, side]).map(|(i, j, v)| v - f64::from(i == j && is_in_corner(i)))
}

#[test]
fn a_stronger_method_takes_over_and_is_kept() {
    let a = partly_indefinite(70);
    let solver = a.set_up("").unwrap();
    assert!(solver.method().levels.len() > 1);
    let (report, _) = a.run(&solver, &a.rhs());
    assert!(report.converged() && report.method.levels.len() == 1, "{report}");
    assert!(report.iterations < 40 && report.method.reason.contains("multigrid"), "{report}");
    assert_eq!(report.attempts.iter().map(|a| a.iterations).sum::<usize>(), report.iterations);
    let (again, _) = a.run(&solver, &random(a.n, 5));
    assert!(again.converged() && again.attempts.len() == 1, "{again}");
}

#[test]
fn the_sparse_lu_comes_early_when_it_is_small() {
    let helmholtz = System::poisson(&[120, 120]).shifted(-0.5);
    let (report, _) = helmholtz.solves_for("", &random(helmholtz.n, 3));
    assert!(report.method.family == "direct" && report.method.bytes < 20 << 20, "{report}");
    assert_eq!(report.attempts.len(), 1);
}

#[test]
fn a_named_method_is_not_replaced() {
    let helmholtz = System::poisson(&[40, 40]).shifted(-1.0);
    let solver = helmholtz.set_up("preconditioner=classical max_iterations=100").unwrap();
    let (report, _) = helmholtz.run(&solver, &helmholtz.rhs());
    assert!(!report.converged() && report.method.family == "classical", "{report}");
}

#[test]
fn methods_beyond_the_memory_limit_are_reported_and_passed_over() {
    let helmholtz = System::poisson(&[40, 40]).shifted(-1.0);
    let solver = helmholtz.set_up("memory_limit=1K max_iterations=200").unwrap();
    let (report, _) = helmholtz.run(&solver, &helmholtz.rhs());
    assert_eq!((report.status, report.iterations), (Status::IterationLimit, 200), "{report}");
    let exact = report.attempts.iter().find(|attempt| attempt.method == "sparse LU").unwrap();
    assert!(exact.outcome.contains("limit"));
    let stokes = System::gallery("stokes2d:12");
    assert_eq!(stokes.solves("memory_limit=1K").method.family, "saddle_point");
    let shift = System::new(400, (0..400).map(|i| (i, (i + 1) % 400, 1.0)));
    assert_eq!(shift.set_up("memory_limit=1K").unwrap_err().status(), Status::MemoryLimit);
}

#[test]
fn random_matrices_of_wild_scaling_are_solved() {
    for seed in 0..60 {
        let n = 5 + 7 * seed as usize;
        let (places, values, scales) =
            (random(4 * n, seed), random(4 * n, seed + 99), random(2 * n, seed + 7));
        let entry = |k: usize| {
            let (i, anywhere) = (k / 4, ((places[k] + 1.0) * 0.5 * n as f64) as usize);
            let j = if k.is_multiple_of(4) { (i + seed as usize % 3) % n } else { anywhere };
            let decades = (seed % 4) as f64 * 2.0 * (scales[i] + scales[n + j]);
            (i, j, values[k] * 10.0_f64.powf(decades))
        };
        let a = System::new(n, (0..4 * n).map(entry));
        a.solves("");
        a.solves("preconditioner=direct");
    }
}

#[test]
fn unknowns_in_random_order_are_renumbered() {
    let is_renumbered = |report: &harrow::Report| report.to_string().contains("renumbered");
    let ordered = System::poisson(&[47, 47, 47]);
    let (keys, mut places) = (random(ordered.n, 4), (0..ordered.n).collect::<Vec<_>>());
    places.sort_by(|&i, &j| keys[i].total_cmp(&keys[j]));
    let shuffled =
        System::new(ordered.n, ordered.entries().map(|(i, j, v)| (places[i], places[j], v)));
    let (plain, mut solver) = (ordered.solves(""), shuffled.set_up("").unwrap());
    let b = shuffled.rhs();
    for a in [&shuffled, &shuffled.shifted(0.1)] {
        solver.update(&a.matrix()).unwrap();
        let (report, x) = a.run(&solver, &b);
        assert!(is_renumbered(&report) && !is_renumbered(&plain), "{report}");
        assert!(report.converged() && report.iterations <= plain.iterations + 3, "{report}");
        let mut together = vec![0.0; 4 * a.n];
        solver.solve(&b.repeat(4), &mut together).unwrap();
        assert!(together == x.repeat(4));
    }
}
