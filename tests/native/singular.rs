//! Singular systems, consistent or not.

use harrow::{Hints, Matrix, Options, Solver, Status};

use crate::system::{System, assert_refused, distance, dot, random};

#[test]
fn a_matrix_that_is_singular_up_to_rounding() {
    let a = System::neumann(&[12, 10, 12]).scaled(0.1);
    for options in
        ["", "null_space=none", "preset=hsl", "preconditioner=direct", "precision=single"]
    {
        let reports = [a.solves(options), a.solves_in_single(options)];
        for report in reports {
            assert!(report.iterations < 25, "{options}\n{report}");
            assert_eq!(report.method.null_vectors, usize::from(options != "null_space=none"));
        }
    }
}

#[test]
fn each_floating_component_has_a_null_vector() {
    let two = System::neumann(&[10, 10]).beside(&System::neumann(&[7]));
    assert_eq!(two.solves("").method.null_vectors, 2);
    let mixed = System::poisson(&[9, 9]).beside(&two).beside(&System::neumann(&[1]));
    let (report, x) = mixed.solves_for("", &mixed.rhs());
    assert_eq!(report.method.null_vectors, 3);
    assert!(x[81..181].iter().sum::<f64>().abs() < 1e-12);

    let pair = |k| [(k, k, 1.0), (k, k + 1, -1.0), (k + 1, k, -1.0), (k + 1, k + 1, 1.0)];
    let pairs = System::new(20_000, (0..20_000).step_by(2).flat_map(pair));
    assert_eq!(pairs.solves("").method.null_vectors, 10_000);
}

#[test]
fn one_anchored_row_makes_a_matrix_regular() {
    for anchor in [0, 200, 399] {
        let anchored =
            |(i, j, value)| if (i, j) == (anchor, anchor) { value + 1e-3 } else { value };
        let (report, _) = System::neumann(&[20, 20]).map(anchored).solves_for("", &[1.0; 400]);
        assert_eq!(report.method.null_vectors, 0);
    }
}

#[test]
fn an_inconsistent_system_is_no_success() {
    let (a, b) = (System::neumann(&[30, 30]), random(900, 2));
    let (report, x) = a.run(&a.set_up("").unwrap(), &b);
    assert_eq!(report.status, Status::Inconsistent);
    let least_possible = b.iter().sum::<f64>().abs() / 30.0 / dot(&b, &b).sqrt();
    for residual in [report.relative_residual, a.relative_residual(&b, &x)] {
        assert!((residual / least_possible - 1.0).abs() < 1e-6);
    }
    for options in ["", "preconditioner=direct", "preconditioner=ilu", "preset=hsl"] {
        let (report, _) = a.run(&a.set_up(&format!("null_space=none {options}")).unwrap(), &b);
        assert!(report.status.code() < 0 && report.relative_residual <= 1.0, "{report}");
    }
}

#[test]
fn a_given_null_space_projects_b_and_says_so() {
    let (a, b, ones) = (System::neumann(&[30, 30]), random(900, 2), [3.0; 900]);
    let mean = b.iter().sum::<f64>() / 900.0;
    let projected: Vec<_> = b.iter().map(|b| b - mean).collect();
    let given = a.set_up_with("", Hints::default().null_space(&ones));
    for solver in [given.unwrap(), a.set_up("null_space=constant").unwrap()] {
        let (report, x) = a.run(&solver, &b);
        assert!(report.status == Status::Projected && report.converged());
        assert!(a.relative_residual(&projected, &x) <= 1e-8 && dot(&x, &ones).abs() < 1e-9);
        assert_eq!(a.run(&solver, &projected).0.status, Status::Success);
        let (report, x) = a.run(&solver, &[0.1; 900]);
        assert!(report.status == Status::Projected && dot(&x, &x) < 1e-20, "{report}");
    }
}

#[test]
fn a_null_space_need_not_be_constant() {
    let weights: Vec<_> = random(400, 3).iter().map(|w| 2.0 + w).collect();
    let a = System::neumann(&[20, 20]).map(|(i, j, value)| value * weights[i] * weights[j]);
    let vector: Vec<_> = weights.iter().map(|w| 1.0 / w).collect();
    let solver = a.set_up_with("", Hints::default().null_space(&vector)).unwrap();
    let (report, x) = a.run(&solver, &random(400, 4));
    assert!(report.status == Status::Projected && dot(&x, &vector).abs() < 1e-10, "{report}");
}

#[test]
fn an_unsymmetric_matrix_has_another_left_null_space() {
    let weights = random(400, 3);
    let a = System::neumann(&[20, 20]).map(|(i, _, value)| value * (2.0 + weights[i]));
    let (report, x) = a.solves_for("", &a.rhs());
    assert!(report.method.null_vectors == 1 && x.iter().sum::<f64>().abs() < 1e-10);
    a.transposed().solves("");
    assert!(a.run(&a.set_up("").unwrap(), &[1.0; 400]).0.status.code() < 0);
}

#[test]
fn a_false_null_space_is_refused() {
    let a = System::neumann(&[10]);
    let with = |vectors: &[f64]| a.set_up_with("", Hints::default().null_space(vectors));
    assert_refused(with(&random(10, 1)), Status::BadArgument, "not in the null space");
    assert_refused(with(&[1.0; 20]), Status::BadArgument, "2 of 2 is zero or depends");
    assert_refused(with(&[1.0; 11]), Status::BadArgument, "multiple");
    assert_refused(with(&[f64::NAN; 10]), Status::NotFinite, "null space");
    assert_refused(
        System::poisson(&[10]).set_up("null_space=constant"),
        Status::BadArgument,
        "null",
    );
}

#[test]
fn the_zero_matrix() {
    let matrix = Matrix::<f64>::csr(3, &[0; 4], &[0; 0], &[]);
    let (solver, mut x) = (Solver::new(&matrix, &Options::default()).unwrap(), [1.0; 3]);
    assert!(solver.solve(&[0.0; 3], &mut x).unwrap().converged());
    assert_refused(solver.solve(&[1.0; 3], &mut x), Status::Inconsistent, "singular");
    assert_eq!(distance(&x, &[0.0; 3]), 0.0);
}
