//! A small instance of each kind of field system: what `auto` chooses, and what that costs.

use harrow::{Hints, Report, Status, gallery};

use crate::system::{System, assert_refused, distance, random};

/// The entries that the methods store and that their iterations read, for each entry of A.
fn work(report: &Report) -> f64 {
    (1.0 + report.method.operator_complexity) * (1 + report.iterations) as f64
}

fn solved(a: &System, options: &str) -> Report {
    a.solves_for(options, &a.times(&random(a.n, 2))).0
}

/// The bounds are about a third above what is seen.
#[test]
fn each_family_gets_its_method_at_once() {
    let table = [
        ("mass3d:20", "jacobi", 60, 125.0),
        ("heat3d:20", "jacobi", 25, 50.0),
        ("hubs:20000", "jacobi", 40, 80.0),
        ("stretched3d:32", "classical", 30, 100.0),
        ("upwind3d:24", "aggregation", 30, 80.0),
        ("hierarchical2d:20", "direct", 3, 20.0),
        ("dg2d:30", "direct", 3, 25.0),
        ("supg2d:80", "direct", 3, 25.0),
        ("helmholtz2d:80", "direct", 3, 20.0),
        ("plate2d:60", "direct", 3, 20.0),
        ("curlcurl3d:10", "direct", 3, 25.0),
        ("truss2d:50", "direct", 3, 25.0),
        ("oseen2d:40", "direct", 3, 35.0),
        ("stokes3d:20", "saddle_point", 30, 75.0),
        ("darcy3d:24", "saddle_point", 15, 35.0),
        ("twophase3d:28", "cpr", 8, 25.0),
    ];
    let fault = |(name, family, iterations, most_work): (&str, &str, usize, f64)| {
        let report = solved(&System::gallery(name), "");
        let runs = report.attempts.iter().filter(|attempt| attempt.iterations > 0).count();
        let is_cheap = report.iterations <= iterations && work(&report) <= most_work;
        let is_right = report.method.family == family && runs == 1 && is_cheap;
        (!is_right).then(|| format!("{name}: work {}\n{report}", work(&report)))
    };
    let faults: Vec<_> = table.into_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn each_method_can_be_asked_for() {
    for (name, options, most) in [
        ("hierarchical2d:20", "preconditioner=aggregation smooth_vector=relaxed", 40),
        ("stokes2d:24", "preconditioner=saddle_point", 30),
        ("stokes2d:24", "preconditioner=saddle_point schur=commutator", 30),
        ("oseen2d:24", "preconditioner=saddle_point", 150),
        ("darcy3d:8", "preconditioner=saddle_point", 20),
        ("twophase3d:8", "preconditioner=cpr", 10),
        ("upwind3d:10", "preconditioner=gauss_seidel", 40),
        ("plate2d:30", "preconditioner=direct precision=single", 6),
    ] {
        let report = solved(&System::gallery(name), options);
        assert!(
            report.iterations <= most && options.contains(report.method.family),
            "{name}\n{report}"
        );
    }
    let poisson = System::poisson(&[9, 9]);
    assert_refused(poisson.set_up("preconditioner=saddle_point"), Status::Unsuitable, "constrain");
    assert_refused(poisson.set_up("preconditioner=cpr"), Status::Unsuitable, "pressure");
}

#[test]
fn a_few_hubs_do_not_make_a_circuit_an_expander() {
    const CELLS: usize = 6000;
    // A chain, each of whose cells leaks to one of 20 lines and to one of 19 others.
    let links =
        |i: usize| [(i, i + 1, 1.0), (i, CELLS + 1 + i % 20, 1e-6), (i, CELLS + 21 + i % 19, 1e-6)];
    let both_ways = |(i, j, g): (usize, usize, f64)| [(i, i, g), (j, j, g), (i, j, -g), (j, i, -g)];
    let entries = (0..CELLS).flat_map(links).flat_map(both_ways).chain([(0, 0, 1.0)]);
    let report = solved(&System::new(CELLS + 40, entries), "");
    assert!(report.attempts.iter().all(|tried| !tried.method.contains("Jacobi")), "{report}");
}

#[test]
fn a_triangular_matrix_takes_one_sweep() {
    let lower = System::poisson(&[50, 50]).map(|(i, j, v)| if j <= i { v.min(2.0) } else { 0.0 });
    for a in [lower.transposed(), lower] {
        let report = solved(&a, "");
        assert_eq!((report.method.family, report.iterations), ("gauss_seidel", 1));
    }
}

/// `a` with unknown i renamed and in other units, or left out.
fn renamed(
    a: &System,
    name: impl Fn(usize) -> Option<usize>,
    unit: impl Fn(usize) -> f64,
) -> System {
    let entries =
        a.entries().filter_map(|(i, j, v)| Some((name(i)?, name(j)?, unit(i) * v * unit(j))));
    System::new((0..a.n).filter_map(&name).count(), entries)
}

#[test]
fn a_saddle_point_is_found_in_any_order_and_units() {
    for name in ["stokes3d:10", "darcy3d:10"] {
        let a = System::gallery(name);
        let (keys, mut places) = (random(a.n, 4), (0..a.n).collect::<Vec<_>>());
        places.sort_by(|&i, &j| keys[i].total_cmp(&keys[j]));
        let mut units = vec![1e-3; a.n];
        a.entries().filter(|e| e.0 == e.1 && e.2 > 0.0).for_each(|e| units[e.0] = 30.0);
        let other = renamed(&a, |i| Some(places[i]), |i| units[i]).scaled(-1.0);
        let [plain, other] = [a, other].map(|a| solved(&a, "preconditioner=saddle_point"));
        assert!(other.iterations <= 2 * plain.iterations, "{name}\n{plain}\n{other}");
    }
}

#[test]
fn unknowns_in_other_units_are_found_a_smooth_vector() {
    let (a, powers) = (System::poisson(&[16, 16, 16]), random(16 * 16 * 16, 5));
    let scaled = renamed(&a, Some, |i| 30_f64.powf(powers[i]));
    let report = solved(&scaled, "memory_limit=1K");
    let constant = solved(&scaled, "preconditioner=aggregation smooth_vector=constant");
    assert!(report.method.preconditioner.starts_with("adaptive"), "{report}");
    assert!(3 * report.iterations < 2 * constant.iterations, "{report}\n{constant}");
}

#[test]
fn a_diffusion_that_was_scaled_to_a_unit_diagonal_keeps_its_pace() {
    let (a, mut roots) = (System::gallery("porous3d:24"), vec![0.0; 24 * 24 * 24]);
    a.entries().filter(|e| e.0 == e.1).for_each(|(i, _, value)| roots[i] = value.sqrt());
    let scaled = solved(&renamed(&a, Some, |i| 1.0 / roots[i]), "memory_limit=1K");
    assert!(scaled.iterations <= 3 * solved(&a, "").iterations, "{scaled}");
}

#[test]
fn the_nodes_of_an_elastic_body_are_found_by_node_or_by_component() {
    let a = System::gallery("elasticity3d:10");
    let by_component = renamed(&a, |i| Some(i % 3 * (a.n / 3) + i / 3), |_| 1.0);
    let [told, blind] = ["block_size=3", "block_size=1"]
        .map(|option| solved(&a, &format!("preconditioner=aggregation {option}")).iterations);
    for a in [&a, &by_component] {
        let diagnosis = a.matrix().inspect().unwrap().diagnosis;
        assert!(diagnosis[0].starts_with("3 unknowns at each node"), "{diagnosis:?}");
        let found = solved(a, "preconditioner=aggregation");
        assert!(found.iterations <= told + 2 && told < blind, "{told} and {blind}\n{found}");
    }
    for side in [8, 9, 12, 15] {
        let a = System::gallery(&format!("elasticity3d:{side}"));
        let by_component = renamed(&a, |i| Some(i % 3 * (a.n / 3) + i / 3), |_| 1.0);
        let diagnosis = by_component.matrix().inspect().unwrap().diagnosis;
        assert_eq!(diagnosis[0], "3 unknowns at each node, numbered by component", "{side}");
    }
    let scalar = System::gallery("stencil27:12").matrix().inspect().unwrap();
    assert!(scalar.diagnosis.iter().all(|finding| !finding.contains("node")));
}

#[test]
fn coordinates_are_as_good_as_the_rigid_body_modes() {
    let problem = gallery::generate("elasticity3d:8").unwrap();
    let a = System::from_csr(&problem.offsets, &problem.columns, &problem.values);
    let (modes, n) = (&problem.near_null_space, a.n);
    // Of the rotations, those that move a component give the other two coordinates, up to sign.
    let moving = |k: usize, c: usize| (0..n / 3).any(|node| modes[k * n + 3 * node + c] != 0.0);
    let along = |axis: usize, node: usize| {
        let (k, c) = (3..6)
            .flat_map(|k| (0..3).map(move |c| (k, c)))
            .find(|&(k, c)| c != axis && moving(k, axis) && moving(k, c))
            .unwrap();
        let sign = (modes[k * n + n - 3 + c] - modes[k * n + c]).signum();
        1e6 + sign * modes[k * n + 3 * node + c]
    };
    let points: Vec<_> = (0..n).map(|k| along(k % 3, k / 3)).collect();
    let repeated: Vec<_> = points.chunks(3).flat_map(|point| point.repeat(3)).collect();
    let run = |hints| a.run(&a.set_up_with("", hints).unwrap(), &problem.rhs);
    let (given, expected) = run(Hints::default().near_null_space(modes));
    for points in [&points, &repeated] {
        let (report, x) = run(Hints::default().coordinates(3, points));
        assert!(report.iterations <= given.iterations + 1 && distance(&x, &expected) < 1e-6);
        assert_eq!(report.method.levels[1].rows, given.method.levels[1].rows);
    }
    let refused =
        |dimension, points| a.set_up_with("", Hints::default().coordinates(dimension, points));
    assert_refused(refused(4, &points), Status::BadArgument, "2 or 3");
    assert_refused(refused(3, &points[3..]), Status::BadArgument, "a point for each node");
    assert_refused(refused(3, &[f64::NAN; 3]), Status::NotFinite, "coordinates");
}
