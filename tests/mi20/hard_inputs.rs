//! Ordinary inputs of the kinds that break solvers.

use crate::client::double::{Handle, control, method};
use crate::client::{Control, FORMS, METHODS, SolveControl, single};
use crate::matrix::{Matrix, norm};

const GMRES: (i32, i32) = (2, 1);

/// Asserts that each method truly solves Ax = b, and returns their iterations.
#[track_caller]
fn solves_with(a: &Matrix, b: &[f64], control: Control<f64>, methods: &[(i32, i32)]) -> Vec<i32> {
    let handle = Handle::new(a, control);
    assert!(handle.info.flag >= 0, "{:?}", handle.info);
    let mut iterations = Vec::new();
    for &choice in methods {
        let (x, info) = handle.solve(b, &method(choice));
        assert!(info.flag == 0 && a.residual(b, &x) <= 1.5e-8 * norm(b), "{choice:?}: {info:?}");
        iterations.push(info.iterations);
    }
    iterations
}

#[track_caller]
fn solves(a: &Matrix) -> Vec<i32> {
    solves_with(a, &a.rhs(), control(), &METHODS)
}

#[test]
fn singular_up_to_rounding() {
    let a = Matrix::neumann(&[12, 10, 12]).map(|_, _, value| 0.1 * value);
    solves(&a);

    let (b, handle) = (a.rhs(), single::Handle::new(&a, single::control()));
    let narrow: Vec<_> = b.iter().map(|&b| b as f32).collect();
    for choice in METHODS {
        let (x, info) = handle.solve(&narrow, &single::method(choice));
        let x: Vec<_> = x.into_iter().map(f64::from).collect();
        assert!(info.flag == 0 && a.residual(&b, &x) <= 3.5e-4 * norm(&b), "{choice:?}: {info:?}");
    }
}

#[test]
fn singular_and_disconnected() {
    solves(&Matrix::neumann(&[10, 10]).beside(&Matrix::neumann(&[7])));
}

#[test]
fn a_system_with_no_solution_is_not_a_success() {
    let a = Matrix::neumann(&[30, 30]);
    let (b, handle) =
        (a.rhs().iter().map(|b| b + 1.0).collect::<Vec<_>>(), Handle::new(&a, control()));
    for choice in METHODS {
        let (x, info) = handle.solve(&b, &method(choice));
        assert!(info.flag < 0 && x.iter().all(|x| x.is_finite()), "{choice:?}: {info:?}");
    }
}

#[test]
fn nothing_or_little_to_coarsen() {
    for n in [1, 2, 3500] {
        solves(&Matrix((0..n).map(|i| vec![(i, 1.0)]).collect()));
    }
    // Multigrid alone needs more than the default limit of 2n iterations here.
    solves_with(&Matrix::poisson(&[2]), &[1.0, 3.0], control(), &METHODS[1..]);
    solves(&Matrix::poisson(&[27_000]).shifted(24.0));
    solves(&Matrix((0..60_000).map(|i| vec![(i, 2.0), (i ^ 1, -1.0)]).collect()));
}

#[test]
fn a_negative_matrix_is_refused() {
    let a = Matrix::poisson(&[30, 30]).map(|_, _, value| -value);
    assert_eq!(Handle::new(&a, control()).info.flag, -3);
}

#[test]
fn layout_order_base_and_stored_zeros_change_no_bit() {
    let a = Matrix::convection(&[13, 11]);
    let expected = Handle::new(&a, control()).precondition(&a.rhs());
    let mut untidy = a.clone();
    for (i, row) in untidy.0.iter_mut().enumerate() {
        row.push(((i + 50) % a.order(), 0.0));
        let turn = i % row.len();
        row.rotate_left(turn);
    }
    for form in FORMS {
        for (base, f_arrays) in [(0, 0), (1, 1), (1, -7)] {
            let (mut outer, mut inner, values) = untidy.arrays(form);
            outer.iter_mut().chain(&mut inner).for_each(|index| *index += base);
            let control = Control { f_arrays, ..control() };
            let handle = Handle::from_arrays(form, a.order(), (&outer, &inner, &values), control);
            assert_eq!(handle.precondition(&a.rhs()), expected, "{form:?} from {base}");
        }
    }
}

#[test]
fn the_converting_routines_sum_duplicates_and_drop_strays() {
    let a = Matrix::convection(&[6, 5]);
    let expected = Handle::new(&a, control()).precondition(&a.rhs());
    let mut halves = a.clone().map(|_, _, value| value / 2.0);
    halves.0.iter_mut().for_each(|row| row.extend([&row[..], &[(0, 77.0)]].concat()));
    for form in &FORMS[1..] {
        let (outer, mut inner, values) = halves.arrays(*form);
        let strays = inner.iter_mut().zip(&values).filter(|(_, value)| **value == 77.0);
        strays.zip([-1, 30, i32::MIN, i32::MAX].iter().cycle()).for_each(|((j, _), to)| *j = *to);
        let handle = Handle::from_arrays(*form, a.order(), (&outer, &inner, &values), control());
        assert_eq!(handle.precondition(&a.rhs()), expected, "{form:?}");
    }
}

#[test]
fn dirichlet_rows_left_in_the_matrix() {
    let on_boundary = |i: usize| [i % 32, i / 32].iter().any(|place| matches!(place, 0 | 31));
    let identity_rows = Matrix::poisson(&[32, 32])
        .map(|i, j, value| if on_boundary(i) { 1e-5 * f64::from(i == j) } else { value });
    let iterations = |a: &Matrix| solves_with(a, &a.rhs(), control(), &[GMRES])[0];
    assert!(iterations(&identity_rows) <= iterations(&Matrix::poisson(&[30, 30])) + 2);

    let penalty = |i, j, value| if i == j && on_boundary(i) { 1e30 } else { value };
    iterations(&Matrix::poisson(&[32, 32]).map(penalty));
}

#[test]
fn a_dense_row_and_column() {
    let mut a = Matrix::poisson(&[300, 300]).shifted(1.0);
    let n = a.order();
    a.0.iter_mut().for_each(|row| row.push((n, -0.5)));
    a.0.push([(n, n as f64)].into_iter().chain((0..n).map(|j| (j, -0.5))).collect());
    solves_with(&a, &a.rhs(), control(), &[GMRES]);
}

#[test]
fn scale_changes_no_iteration_count() {
    let a = Matrix::poisson(&[20, 20]);
    let expected = solves(&a);
    let lenient = Control { err_tol: f64::MAX, ..control() };
    for (of_a, of_b) in [(300, 0), (-300, 0), (0, 300), (0, -300), (300, 300), (-300, 300)] {
        let scaled = a.clone().map(|_, _, value| value * 2_f64.powi(of_a));
        let b: Vec<_> = a.rhs().iter().map(|b| b * 2_f64.powi(of_b)).collect();
        assert_eq!(solves_with(&scaled, &b, lenient, &METHODS), expected, "{of_a}, {of_b}");
    }
}

#[test]
fn nothing_left_to_do() {
    let a = Matrix::poisson(&[8, 8]);
    let (handle, zero, ones) = (Handle::new(&a, control()), vec![0.0; 64], vec![1.0; 64]);
    assert_eq!(handle.precondition(&zero), zero);
    for choice in METHODS {
        let (x, info) = handle.solve(&zero, &method(choice));
        assert_eq!((info.flag, info.iterations, info.residual, &x), (0, 0, 0.0, &zero));
        let (mut x, guess) = (ones.clone(), SolveControl { init_guess: true, ..method(choice) });
        let info = handle.call(Some(&a.times(&ones)), &mut x, Some(&guess));
        assert_eq!((info.flag, info.iterations, &x), (0, 0, &ones));
    }
    // An exact preconditioner closes the Krylov space at once.
    assert_eq!(solves_with(&a, &a.rhs(), Control { levels: 0, ..control() }, &METHODS), [1; 6]);
}

#[test]
fn the_limit_leaves_the_best_solution_and_its_true_residual() {
    let a = Matrix::poisson(&[30, 30]);
    let (b, handle) = (a.rhs(), Handle::new(&a, control()));
    for choice in METHODS {
        let (x, info) = handle.solve(&b, &SolveControl { max_its: 2, ..method(choice) });
        assert_eq!((info.flag, info.iterations), (-200, 2));
        assert!(
            (info.residual / a.residual(&b, &x) - 1.0).abs() < 1e-6
                && info.residual < 0.01 * norm(&b)
        );
    }
}

#[test]
fn the_wrong_method_never_succeeds_falsely() {
    let indefinite = Matrix::poisson(&[16, 16]).shifted(-1.0);
    for a in [indefinite, Matrix::convection(&[16, 16])] {
        let (b, handle) = (a.rhs(), Handle::new(&a, control()));
        for choice in METHODS {
            let (x, info) = handle.solve(&b, &method(choice));
            let truthful = match info.flag {
                0 => a.residual(&b, &x) <= 1.5e-8 * norm(&b),
                flag => (-202..=-200).contains(&flag) && x.iter().all(|x| x.is_finite()),
            };
            assert!(truthful, "{choice:?}: {info:?}");
        }
    }
}

#[test]
fn a_tolerance_below_rounding_stops_soon() {
    let a = Matrix::poisson(&[40, 40]);
    let (b, handle) = (vec![1.0; 1600], Handle::new(&a, control()));
    for choice in METHODS {
        let (x, info) = handle.solve(&b, &SolveControl { rel_tol: 3e-16, ..method(choice) });
        assert!(info.flag == 31 && info.iterations < 60, "{choice:?}: {info:?}");
        assert!((0.5..2.0).contains(&(info.residual / a.residual(&b, &x))));
    }
}

#[test]
fn the_two_vectors_may_be_one() {
    let a = Matrix::poisson(&[15, 15]);
    let (b, handle) = (a.rhs(), Handle::new(&a, control()));
    let guessing = SolveControl { init_guess: true, ..method(GMRES) };
    for method in METHODS.map(method).iter().chain([&guessing]).map(Some).chain([None]) {
        let (mut apart, mut together) = (b.clone(), b.clone());
        let info = handle.call(Some(&b), &mut apart, method);
        assert_eq!((handle.call(None, &mut together, method), together), (info, apart));
    }
}

#[test]
fn host_threads_get_the_serial_result_from_their_own_handles_or_a_shared_one() {
    let a = Matrix::poisson(&[24, 24, 24]);
    let b = a.rhs();
    let results = |handle: &Handle| (handle.precondition(&b), handle.solve(&b, &method(GMRES)));
    let expected = results(&Handle::new(&a, control()));
    let shared = Handle::new(&a, control());
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| {
                assert!(results(&shared) == expected);
                assert!(results(&Handle::new(&a, control())) == expected);
            });
        }
    });
}

#[test]
fn a_solve_outlasts_a_cycle_that_diverges() {
    let p = harrow::gallery::generate("supg2d:80").unwrap();
    let entry = |k: usize| (p.columns[k] as usize, p.values[k]);
    let a = Matrix(p.offsets.windows(2).map(|row| (row[0]..row[1]).map(entry).collect()).collect());
    let iterations = solves_with(&a, &p.rhs, control(), &[GMRES, (2, -1), (3, 1)]);
    assert!((41..45).contains(&iterations[0]), "{iterations:?}");

    let handle = Handle::new(&a, control());
    for (choice, max_its) in [(GMRES, 30), (GMRES, 40), ((0, 1), 50)] {
        let (_, info) = handle.solve(&p.rhs, &SolveControl { max_its, ..method(choice) });
        assert!(info.flag <= -200 && info.iterations <= max_its, "{info:?}");
    }
}
