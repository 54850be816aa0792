//! Every error and warning.

use crate::client::*;

/// Asserts that `spoil` gets `code`, and that nothing changes but IACT and INFO.
#[track_caller]
fn assert_refused(routine: Routine, code: i32, spoil: impl Fn(&mut Client<f64>)) {
    let mut client = Client::new(routine, 5, 3);
    spoil(&mut client);
    let before = client.clone();
    assert_eq!(client.run()[..2], [-1, code]);
    (client.iact, client.info) = (before.iact, before.info.clone());
    assert_eq!(format!("{client:?}"), format!("{before:?}"));
}

#[test]
fn bad_sizes_and_controls_are_refused_with_nothing_changed() {
    for routine in ROUTINES {
        assert_refused(routine, -1, |client| client.n = 0);
        assert_refused(routine, -1, |client| client.n = i32::MIN);
        assert_refused(routine, if routine == Mi24 { -3 } else { -2 }, |client| client.ldw = 4);
        assert_refused(routine, -901, |client| client.cntl[1] = f64::NAN);
        assert_refused(routine, -904, |client| client.iact = 2);
    }
    assert_refused(Mi24, -2, |client| client.m = 0);
    assert_refused(Mi24, -4, |client| client.ldh = 3);
    assert_refused(Mi24, -4, |client| client.m = i32::MAX);
    assert_refused(Mi24, -902, |client| (client.m, client.ldh) = (i32::MAX - 1, i32::MAX));
    assert_refused(Mi26, -901, |client| client.cntl[2] = f64::INFINITY);
}

#[test]
fn a_tolerance_out_of_range_is_replaced_by_the_default() {
    for routine in ROUTINES {
        let iterations = Client::<f64>::new(routine, 30, 4).run()[2];
        for tolerance in [0.0, f64::EPSILON, 1.0, -1.0, f64::NAN] {
            let mut client = Client::new(routine, 30, 4);
            client.cntl[0] = tolerance;
            assert_eq!(client.run(), [1, 1, iterations]);
        }
    }
}

#[test]
fn the_limit_leaves_an_iterate_and_its_residual() {
    for mut client in every_client::<f64>(30, 3) {
        client.icntl[5] = 4;
        assert_eq!(client.run(), [-1, if client.routine == Mi24 { -5 } else { -4 }, 4]);
        assert!(client.checked_residual() < 0.2 * norm(&client.b));
    }
}

#[test]
fn the_default_limit_is_2n_for_gmres_and_n_for_the_others() {
    for (routine, expected) in [(Mi24, [-1, -5, 60]), (Mi21, [-1, -4, 30])] {
        let mut client = Client::<f64>::new(routine, 30, 1);
        client.a.diagonal = [2.0; 3];
        (client.a.above, client.icntl[5]) = (if routine == Mi24 { -1.0 } else { -0.5 }, 0);
        assert_eq!(client.run(), expected);
    }
}

#[test]
fn breakdowns_are_reported() {
    let skew = Matrix { below: -1.0, diagonal: [0.0; 3], above: 1.0 };
    for routine in ROUTINES {
        let mut client = Client::<f64>::new(routine, 6, 3);
        client.a = if routine == Mi24 { skew.scaled(0.0) } else { skew };
        assert_eq!(client.run()[..2], [-1, if routine == Mi24 { -5 } else { -3 }]);
        assert_eq!(client.column(2), [0.0; 6]);
    }
}

#[test]
fn only_the_normalised_curvature_depends_on_the_scale_of_a() {
    for (choice, expected) in [(0, [1, 0]), (1, [-1, -3])] {
        let mut client = Client::<f64>::new(Mi21, 30, 0);
        (client.a, client.cntl[2], client.icntl[6]) = (client.a.scaled(1e-5), 1e-3, choice);
        assert_eq!(client.run()[..2], expected);
    }
}

#[test]
fn values_that_are_not_finite_are_reported() {
    for mut client in every_client::<f64>(6, 3) {
        let mut bad_b = client.clone();
        bad_b.set_b(&[1.0, f64::NAN]);
        let x = bad_b.column(2);
        assert_eq!((bad_b.run(), bad_b.column(2)), ([-1, -901, 0], x));

        client.a.above = f64::INFINITY;
        assert_eq!(client.run()[..2], [-1, -901]);
        assert!(client.column(2).iter().all(|x| x.is_finite()));
    }
}

#[test]
fn a_tolerance_below_rounding_is_a_warning_and_no_success() {
    for routine in ROUTINES {
        let mut client = Client::<f32>::new(routine, 100, 100);
        client.a = Matrix { below: -1.0, diagonal: [2.001; 3], above: -1.0 };
        client.set_b(&[1.0; 100]);
        (client.cntl[0], client.icntl[5]) = (2e-7, 5000);
        let [iact, code, iterations] = client.run();
        assert!([iact, code] == [1, 31] && iterations < 400, "{routine:?}: {code}, {iterations}");
        let ratio = f64::from(client.resid) / norm(&client.residual());
        assert!((0.3..4.0).contains(&ratio), "{routine:?}: {ratio}");
    }
}
