use super::*;

fn scaled(a: &Dense, factor: f64) -> Dense {
    a.iter().map(|row| row.iter().map(|a| a * factor).collect()).collect()
}

fn scaling_changes_nothing<T: Real>(exponent: i32, tolerance: f64) {
    let (a, b) = (definite(6), Random::new(1).vector::<T>(36));
    for settings in every_setting(tolerance, 500) {
        // Applied on both sides, this preconditioner scales as the inverse square of A.
        let twice = matches!(settings.method, Method::Gmres { side: Side::Both, .. });
        let e = if twice { exponent / 2 } else { exponent };
        let plain = Model::new(&a).solve(&settings, &b).0;
        assert_eq!(plain.stop, Stop::Converged, "{settings:?}");
        for (of_a, of_b) in [(e, 0), (-e, 0), (0, e), (0, -e), (e, e), (-e, -e)] {
            let b: Vec<T> = b.iter().map(|&b| b * T::from_f64(2_f64.powi(of_b))).collect();
            let outcome = Model::new(&scaled(&a, 2_f64.powi(of_a))).solve(&settings, &b).0;
            let same = (outcome.stop, outcome.iterations) == (plain.stop, plain.iterations);
            assert!(same, "2^{of_a} A, 2^{of_b} b: {outcome:?}, {settings:?}");
        }
    }
}

#[test]
fn scaling_a_or_b_leaves_the_iterations_alone() {
    scaling_changes_nothing::<f64>(300, 1e-9);
    scaling_changes_nothing::<f32>(90, 1e-4);
}

#[test]
fn norms_whose_squares_are_out_of_range_are_served() {
    for (settings, size) in every_setting(1e-8, 500).zip([1e-290, 1e290, 1e200].into_iter().cycle())
    {
        let outcome = Model::new(&definite(4)).solve(&settings, &[size; 16]).0;
        assert_eq!(outcome.stop, Stop::Converged, "{settings:?}");
    }
}

#[test]
fn solved_problems_take_no_iterations() {
    let (mut model, exact) = (Model::<f64>::new(&definite(5)), Random::new(2).vector(25));
    let b = model.times(&exact);
    let rounded: Vec<f64> = b.iter().map(|b| b.next_up()).collect();
    for settings in every_setting(1e-8, 99) {
        let (outcome, x) = model.solve(&settings, &[0.0; 25]);
        assert_eq!((outcome.stop, outcome.iterations, x), (Stop::Converged, 0, vec![0.0; 25]));
        for (b, stop) in [(&b, Stop::Converged), (&rounded, Stop::Rounding)] {
            let mut x = exact.clone();
            let outcome = model.solve_from(&Settings { first_guess: true, ..settings }, b, &mut x);
            assert_eq!((outcome.stop, outcome.iterations, &x), (stop, 0, &exact));
        }
    }
}

#[test]
fn a_space_that_closes_early_gives_the_solution() {
    for entries in [&[3.0][..], &[1.0; 9], &[2.0, 5.0], &[2.0, 5.0, 2.0, 5.0, 5.0]] {
        for settings in every_setting(1e-13, 99) {
            let b = vec![1.0; entries.len()];
            let outcome = Model::new(&diagonal(entries)).solve(&settings, &b).0;
            assert!(outcome.stop == Stop::Converged && outcome.iterations <= 2, "{settings:?}");
        }
    }
}

#[test]
fn the_limit_returns_the_best_iterate() {
    let mut model = Model::<f64>::new(&grid(9, 1.0, |i| if i % 9 == 0 { 0.5 } else { 0.0 }));
    let b = Random::new(3).vector(81);
    for method in [METHODS[4], Method::BiCg, Method::BiCgStab, Method::Stationary] {
        for limit in 1..10 {
            let outcome = model.solve(&Settings::new(method, 1e-12, limit), &b).0;
            assert_eq!((outcome.stop, outcome.iterations), (Stop::IterationLimit, limit));
            let least = model.history.iter().copied().fold(f64::INFINITY, f64::min);
            assert!(outcome.residual <= least * (1.0 + 1e-9), "{method:?} at {limit}");
        }
    }
}

fn rounding_is_recognised<T: Real>(a: &Dense) {
    let mut model = Model::<T>::new(a);
    let b = model.times(&Random::new(4).vector(a.len()));
    let epsilon = T::EPSILON.to_f64();
    for settings in every_setting(100.0 * epsilon, 5000) {
        let attainable = model.solve(&settings, &b).0;
        assert_eq!(attainable.stop, Stop::Converged, "{settings:?}");
        for relative_tolerance in [epsilon / 100.0, 0.0] {
            let outcome = model.solve(&Settings { relative_tolerance, ..settings }, &b).0;
            assert_eq!(outcome.stop, Stop::Rounding, "{outcome:?}, {settings:?}");
            assert!(outcome.residual <= 20.0 * epsilon * outcome.first_residual, "{settings:?}");
            assert!(outcome.iterations <= 2 * attainable.iterations, "{outcome:?}, {settings:?}");
        }
    }
}

#[test]
fn a_tolerance_below_rounding_stops_soon() {
    rounding_is_recognised::<f64>(&definite(10));
    rounding_is_recognised::<f32>(&definite(10));
}

fn singular_systems<T: Real>(tolerance: f64) {
    let (mut model, mut random) = (Model::<T>::new(&grid(9, 0.0, |_| 0.0)), Random::new(5));
    let consistent = model.times(&random.vector(81));
    let inconsistent: Vec<T> = random.vector::<T>(81).iter().map(|b| b.abs()).collect();
    for settings in every_setting(tolerance, 600).filter(|s| s.method != Method::Stationary) {
        assert_eq!(model.solve(&settings, &consistent).0.stop, Stop::Converged, "{settings:?}");
        let outcome = model.solve(&settings, &inconsistent).0;
        assert!(!matches!(outcome.stop, Stop::Converged | Stop::Rounding), "{settings:?}");
        assert!(outcome.residual <= 1e3 * outcome.first_residual, "{outcome:?}, {settings:?}");
        let outcome = model.solve(&Settings { relative_tolerance: 0.0, ..settings }, &consistent).0;
        assert_eq!(outcome.stop, Stop::Rounding, "{outcome:?}, {settings:?}");
    }
}

#[test]
fn singular_systems_are_solved_only_if_consistent() {
    singular_systems::<f64>(1e-9);
    singular_systems::<f32>(1e-4);
}

#[test]
fn each_breakdown_is_named() {
    let stop = |a: &Dense, method, weight| {
        let mut model = Model::<f64>::new(a);
        model.weights[1] = weight;
        model.solve(&Settings::new(method, 1e-8, 99), &[1.0, 2.0]).0.stop
    };
    let (identity, skew) = (diagonal(&[1.0, 1.0]), vec![vec![0.0, 1.0], vec![-1.0, 0.0]]);
    assert_eq!(stop(&diagonal(&[1.0, -1.0]), Method::Cg, 1.0), Breakdown::IndefiniteMatrix.into());
    for method in [Method::Cg, Method::Minres] {
        assert_eq!(stop(&identity, method, -1.0), Breakdown::IndefinitePreconditioner.into());
    }
    for method in [Method::BiCg, Method::BiCgStab] {
        assert_eq!(stop(&skew, method, 1.0), Breakdown::Orthogonal.into());
    }
    for method in [Method::Minres, METHODS[4]] {
        assert_eq!(stop(&diagonal(&[0.0, 0.0]), method, 1.0), Breakdown::Singular.into());
    }
    assert_eq!(stop(&identity, Method::Stationary, 9.0), Stop::Diverged);
}

#[test]
fn badly_scaled_rows_cause_no_breakdown() {
    let mut random = Random::new(6);
    let sizes: Vec<f64> = (0..64).map(|_| 10_f64.powf(8.0 * random.unit())).collect();
    let mut a = definite(8);
    (0..64 * 64).for_each(|k| a[k / 64][k % 64] *= sizes[k / 64] * sizes[k % 64]);
    let mut model = Model::<f32>::new(&a);
    let b = model.times(&sizes.iter().map(|size| (1.0 / size) as f32).collect::<Vec<_>>());
    for method in [Method::Cg, Method::FlexibleCg, Method::Minres, Method::BiCg, Method::BiCgStab] {
        let breakdown_tolerance = f64::from(f32::EPSILON).sqrt();
        let settings = Settings { breakdown_tolerance, ..Settings::new(method, 1e-4, 200) };
        assert_eq!(model.solve(&settings, &b).0.stop, Stop::Converged, "{method:?}");
    }
}

/// `Model::solve_from` asserts what is owed.
#[test]
fn no_matrix_gets_a_false_success() {
    let mut random = Random::new(7);
    for round in 0..60 {
        let n = 1 + random.below(9);
        let (a, b) = (random.dense(n, n, 0.5), random.vector::<f32>(n));
        for settings in every_setting(1e-4, 40) {
            let settings = Settings { first_guess: round % 2 == 0, ..settings };
            let outcome = Model::new(&a).solve_from(&settings, &b, &mut random.vector(n));
            assert!(outcome.iterations <= 40);
        }
    }
}

#[test]
fn values_that_are_not_finite_end_the_solve() {
    for (settings, bad) in
        every_setting(1e-8, 99).zip([f64::NAN, f64::INFINITY].into_iter().cycle())
    {
        let (mut model, mut x) = (Model::<f64>::new(&definite(2)), [7.0; 4]);
        let b = [1.0, bad, 1.0, 1.0];
        let outcome = solve(&mut model, &settings, &b, &mut x, &mut Workspace::default()).unwrap();
        assert_eq!((outcome.stop, x), (Stop::NotFinite, [7.0; 4]));

        model.weights[2] = bad;
        let outcome = model.solve(&Settings { preconditioned: true, ..settings }, &[1.0; 4]).0;
        assert!(outcome.stop == Stop::NotFinite && outcome.iterations <= 1, "{settings:?}");
    }
}
