use super::*;
use crate::testing::{assert_close, solve_dense, times_vector};

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

#[test]
fn every_method_agrees_with_elimination() {
    let (symmetric, windy) = (definite(7), grid(7, 0.2, |_| 0.03));
    let b = Random::new(1).vector::<f64>(49);
    for settings in every_setting(1e-11, 900) {
        let needs_symmetry = METHODS[..3].contains(&settings.method);
        for a in [&symmetric, &windy].into_iter().take(if needs_symmetry { 1 } else { 2 }) {
            let (outcome, x) = Model::new(a).solve(&settings, &b);
            assert_eq!(outcome.stop, Stop::Converged, "{settings:?}");
            assert_close(&x, &solve_dense(a, &b), 1e-9);
        }
    }
}

/// The x in the k-th Krylov space of PA and Pb whose residual is orthogonal to `test` of it.
fn projected(
    a: &Dense,
    p: &Dense,
    b: &[f64],
    k: usize,
    test: impl Fn(&[f64]) -> Vec<f64>,
) -> Vec<f64> {
    let next = |v: &Vec<f64>| Some(times_vector(p, &times_vector(a, v)));
    let basis: Dense = std::iter::successors(Some(times_vector(p, b)), next).take(k).collect();
    let tests: Dense = basis.iter().map(|v| test(v)).collect();
    let row = |t: &Vec<f64>| basis.iter().map(|v| dot(t, &times_vector(a, v))).collect();
    let y = solve_dense(&tests.iter().map(row).collect(), &times_vector(&tests, b));
    times_vector(&transposed(&basis), &y)
}

#[test]
fn iterates_minimise_what_their_method_promises() {
    let (a, b) = (definite(6), Random::new(2).vector::<f64>(36));
    let mut model = Model::<f64>::new(&a);
    let p = diagonal(&model.weights);
    for method in METHODS {
        let weightings = match method {
            Method::Cg | Method::FlexibleCg | Method::BiCg => vec![],
            Method::Gmres { side: Side::Right, .. } | Method::FlexibleGmres { .. } => vec![&a],
            Method::Minres => vec![&a, &p],
            Method::Gmres { side: Side::Left, .. } => vec![&a, &p, &p],
            _ => continue,
        };
        let test = |v: &[f64]| weightings.iter().fold(v.to_vec(), |v, m| times_vector(m, &v));
        let (outcome, x) = model.solve(&Settings::new(method, 1e-12, 4), &b);
        assert_eq!((outcome.stop, outcome.iterations), (Stop::IterationLimit, 4));
        assert_close(&x, &projected(&a, &p, &b, 4, test), 1e-8);
        if !matches!(method, Method::Gmres { side: Side::Left, .. }) {
            assert_close(&model.history[4..], &[outcome.residual], 1e-10);
        }
    }
}

#[test]
fn nothing_is_applied_needlessly() {
    let (mut model, b) = (Model::<f64>::new(&definite(6)), Random::new(3).vector(36));
    let gmres = Method::Gmres { restart: 99, side: Side::Right };
    let flexible = Method::FlexibleGmres { restart: 99 };
    for (method, extra) in
        [(Method::Cg, [1, 0]), (gmres, [1, 1]), (flexible, [1, 0]), (Method::Stationary, [0, 0])]
    {
        let k = model.solve(&Settings::new(method, 1e-6, 500), &b).0.iterations;
        assert_eq!(
            [model.products, model.applications],
            extra.map(|extra| k + extra),
            "{method:?}"
        );
    }
}

#[test]
fn vectors_are_few_lazy_and_reused() {
    let (mut model, b) = (Model::<f64>::new(&definite(12)), Random::new(4).vector(144));
    let (mut x, mut workspace) = (vec![0.0; 144], Workspace::default());
    solve(&mut model, &Settings::new(Method::Cg, 1e-8, 99), &b, &mut x, &mut workspace).unwrap();
    assert_eq!(workspace.bytes(), 3 * 144 * 8);

    let settings =
        Settings::new(Method::Gmres { restart: usize::MAX, side: Side::Right }, 1e-8, 99);
    let first = solve(&mut model, &settings, &b, &mut x, &mut workspace).unwrap();
    let (k, solution) = (first.iterations, x.clone());
    assert_eq!(first.stop, Stop::Converged);
    assert_eq!(solve(&mut model, &settings, &b, &mut x, &mut workspace), Ok(first));
    assert_eq!((workspace.bytes(), x), (((k + 2) * 144 + k * (k + 3)) * 8, solution));
}

#[test]
fn flexible_methods_bear_a_varying_preconditioner() {
    let (mut model, b) = (Model::<f64>::new(&definite(10)), Random::new(5).vector(100));
    model.noise = Some(Random::new(6));
    let gmres = Method::Gmres { restart: 99, side: Side::Right };
    for pair in [[Method::FlexibleCg, Method::Cg], [Method::FlexibleGmres { restart: 99 }, gmres]] {
        let [flexible, rigid] = pair.map(|m| model.solve(&Settings::new(m, 1e-9, 400), &b).0);
        assert!(flexible.stop == Stop::Converged && flexible.iterations < rigid.iterations);
    }
}

#[test]
fn minres_solves_an_indefinite_system() {
    let mut model = Model::<f64>::new(&grid(8, 0.0, |_| -0.13));
    let outcome =
        model.solve(&Settings::new(Method::Minres, 1e-10, 200), &Random::new(7).vector(64));
    assert_eq!(outcome.0.stop, Stop::Converged);
}

/// Classical Gram-Schmidt loses orthogonality here, and with it termination in n steps.
#[test]
fn full_gmres_ends_in_n_steps_on_an_ill_conditioned_matrix() {
    let entries: Vec<f64> = (0..80).map(|i| 0.75_f64.powi(i)).collect();
    let mut model = Model::<f64>::new(&diagonal(&entries));
    let method = Method::Gmres { restart: 200, side: Side::Right };
    let settings = Settings { preconditioned: false, ..Settings::new(method, 1e-13, 80) };
    assert_eq!(model.solve(&settings, &entries).0.stop, Stop::Converged);
}

#[test]
fn a_solve_can_be_cancelled_or_given_up() {
    let (mut model, b) = (Model::<f64>::new(&definite(8)), Random::new(8).vector(64));
    for (settings, cancel_at) in every_setting(1e-10, 99).zip([0, 3, 5].into_iter().cycle()) {
        model.cancel_at = cancel_at;
        let outcome = model.solve(&settings, &b).0;
        assert_eq!((outcome.stop, outcome.iterations), (Stop::Cancelled, cancel_at));
    }
    // GMRES makes no progress on a cyclic shift until its last step.
    let mut shift = diagonal(&[1.0; 30]);
    shift.rotate_left(1);
    let settings = Settings { patience: Some(12), ..Settings::new(METHODS[4], 1e-8, 999) };
    let outcome = Model::<f64>::new(&shift).solve(&settings, &shift[0]).0;
    assert_eq!((outcome.stop, outcome.iterations), (Stop::Stagnated, 12));
}

#[test]
fn the_tape_holds_all_that_a_machine_knows() {
    let (mut model, b) = (Model::<f64>::new(&definite(6)), Random::new(9).vector(36));
    for settings in every_setting(0.0, 900) {
        let (outcome, expected) = model.solve(&settings, &b);
        let (mut x, mut columns, mut spare, mut table) = (vec![0.0; 36], vec![], vec![], vec![]);
        let mut v = Vectors {
            b: Some(&b),
            x: &mut x,
            columns: Columns::Owned(&mut columns),
            spare: Some(Columns::Owned(&mut spare)),
            table: Table::Owned(&mut table),
            ranks: &Alone,
        };
        let mut machine = Machine::new(&settings);
        let stop = loop {
            match machine.step(&settings, &mut v).unwrap() {
                Request::Apply(operation) => driver::apply(&mut model, operation, &mut v).unwrap(),
                Request::Finished(stop) => break stop,
                Request::Iterated | Request::Checked => {}
            }
            let mut tape = Tape::blank(64);
            machine.transcribe(&mut tape, true);
            tape.rewind();
            machine = Machine::new(&settings);
            machine.transcribe(&mut tape, true);
        };
        assert_eq!((stop, machine.iterations(), x), (outcome.stop, outcome.iterations, expected));
    }
}
