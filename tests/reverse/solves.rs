//! What the controls do.

use crate::client::*;

fn defaults_and_solutions<T: Precision>() {
    for routine in ROUTINES {
        let mut client = Client::<T>::new(routine, 1, 1);
        T::initialise(&mut client);
        assert_eq!(*client.icntl, [6, 6, 0, 0, 0, -1, 0, 0]);
        let breakdown = if routine == Mi24 { 0.0 } else { T::EPSILON };
        assert_eq!(client.cntl[..4], [T::EPSILON.sqrt(), 0.0, breakdown, 0.0].map(T::from_f64));
    }
    for [n, m] in [[1, 1], [2, 9], [7, 40], [60, 1], [60, 5]] {
        for mut client in every_client::<T>(n, m) {
            assert_eq!(client.run()[..2], [1, 0], "{:?}, N = {n}, M = {m}", client.routine);
            assert!(client.checked_residual() <= T::EPSILON.sqrt() * norm(&client.b));
            assert_eq!(client.info[2..], [0, 0]);
        }
    }
}

#[test]
fn the_defaults_solve_in_both_precisions() {
    defaults_and_solutions::<f64>();
    defaults_and_solutions::<f32>();
}

#[test]
fn only_the_chosen_preconditioners_are_asked_for() {
    for mut client in every_client::<f64>(20, 4) {
        let mut asked = [false; 5];
        while client.step() {
            asked[client.iact as usize] = true;
        }
        let choice = client.icntl[2];
        let expected = if client.routine == Mi24 {
            [choice % 2 == 1, choice >= 2]
        } else {
            [choice > 0, false]
        };
        assert_eq!(asked[3..], expected);
    }
}

#[test]
fn the_tolerance_is_relative_to_the_residual_of_the_guess_or_absolute() {
    for mut client in every_client::<f64>(40, 5) {
        client.cntl[0] = 1e-4;
        client.run();
        let rough = client.checked_residual();
        assert!((1e-7..=1e-4).contains(&(rough / norm(&client.b))));

        client.set_b(&client.b.clone());
        (client.iact, client.icntl[4]) = (0, 1);
        let mut absolute = client.clone();
        assert_eq!(client.run()[..2], [1, 0]);
        assert!(client.checked_residual() <= 1e-4 * rough);

        absolute.cntl[1] = 1.01 * rough;
        assert_eq!(absolute.run(), [1, 0, 0]);
    }
}

#[test]
fn a_zero_b_or_an_exact_guess_takes_no_iteration() {
    for mut client in every_client::<f64>(9, 3) {
        let mut zero = client.clone();
        zero.set_b(&[0.0; 9]);
        assert_eq!((zero.run(), zero.column(2), zero.resid), ([1, 0, 0], vec![0.0; 9], 0.0));

        client.set_b(&client.a.times(&[1.0; 9]));
        client.set_column(2, &[1.0; 9]);
        client.icntl[4] = 1;
        assert_eq!((client.run(), client.column(2)), ([1, 0, 0], vec![1.0; 9]));
    }
}

#[test]
fn a_caller_who_tests_sees_each_iterate_and_its_residual() {
    for size in [1.0, 1e-60] {
        for mut client in every_client::<f64>(40, 2) {
            client.set_b(&client.b.iter().map(|b| b * size).collect::<Vec<_>>());
            client.icntl[3] = 1;
            client.cntl[..2].fill(f64::NAN);
            for k in 0..5 {
                let iterations = if client.routine == Mi24 { 2 * k } else { k + 1 };
                assert_eq!(client.run(), [1, 0, iterations]);
                client.checked_residual();
            }
            assert!(client.resid < 0.05 * norm(&client.b));
        }
    }
}

#[test]
fn a_caller_who_is_never_satisfied_reaches_the_limit() {
    for n in [1, 12] {
        for mut client in every_client::<f64>(n, 5) {
            (client.icntl[3], client.icntl[5]) = (1, 300);
            assert!((0..400).any(|_| client.run()[0] == -1));
            let limit = if client.routine == Mi24 { -5 } else { -4 };
            assert_eq!(client.info[..2], [limit, 300], "{:?}", client.routine);
            assert!(client.checked_residual() < 1e-14);
        }
    }
}

fn scaling_changes_nothing<T: Precision>(exponent: i32) {
    for client in every_client::<T>(30, 4) {
        let plain = client.clone().run();
        for [of_a, of_b] in [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]] {
            let [of_a, of_b] = [of_a, of_b].map(|sign| 2_f64.powi(sign * exponent));
            let mut scaled = client.clone();
            scaled.a = client.a.scaled(of_a);
            scaled.set_b(&client.b.iter().map(|b| b * of_b).collect::<Vec<_>>());
            assert_eq!(scaled.run(), plain, "{:?}: {of_a:e} A, {of_b:e} b", client.routine);
            scaled.checked_residual();
        }
    }
}

#[test]
fn scaling_a_or_b_leaves_the_iterations_alone() {
    scaling_changes_nothing::<f64>(300);
    scaling_changes_nothing::<f32>(90);
}
