//! New values on the same pattern.

use harrow::{Solver, Status};

use crate::system::{System, assert_refused, random};

#[test]
fn an_update_solves_the_new_matrix_on_the_old_levels() {
    let a = System::gallery("fem3d:14");
    let changed = [
        a.shifted(0.01).scaled(1e40),
        a.scaled(-1.0),
        a.map(|(i, j, v)| if i < j { 0.99 * v } else { v }),
    ];
    for options in ["", "preset=hsl", "fill=1", "preconditioner=direct"] {
        let mut solver = a.set_up(options).unwrap();
        let rows = |solver: &Solver<f64>| {
            solver.method().levels.iter().map(|l| l.rows).collect::<Vec<_>>()
        };
        let before = rows(&solver);
        for (k, new) in changed.iter().enumerate() {
            solver.update(&new.matrix()).unwrap();
            let (report, _) = new.run(&solver, &new.rhs());
            assert!(
                report.converged() && report.iterations <= new.solves(options).iterations + 3,
                "{report}"
            );
            assert!(k == 2 || rows(&solver) == before);
        }
    }
}

#[test]
fn an_update_follows_a_change_of_kind_and_survives_bad_input() {
    let a = System::poisson(&[20, 20]);
    let mut solver = a.set_up("").unwrap();
    assert_refused(solver.update(&System::poisson(&[9]).matrix()), Status::BadMatrix, "order 400");
    assert_refused(solver.update(&a.scaled(f64::NAN).matrix()), Status::NotFinite, "row 0");
    assert!(a.run(&solver, &a.rhs()).0.converged());
    let pinned = a.map(|(i, j, value)| if i % 50 == 0 && i != j { 0.0 } else { value });
    for new in [System::neumann(&[20, 20]), pinned, a.shifted(-4.0), a] {
        solver.update(&new.matrix()).unwrap();
        assert!(new.run(&solver, &new.rhs()).0.converged());
    }
}

/// Updates, solves about as fast as a new solver would, and says whether the coarse levels stayed.
#[track_caller]
fn keeps_levels(solver: &mut Solver<f64>, new: &System, options: &str) -> bool {
    solver.update(&new.matrix()).unwrap();
    let (report, _) = new.run(solver, &new.rhs());
    let fresh = new.solves(options).iterations;
    assert!(report.converged() && report.iterations <= fresh + 2 + fresh / 8, "{fresh}\n{report}");
    report.method.notes.iter().any(|note| note.contains("coarse matrices were kept"))
}

/// Multiplies each connection of a symmetric matrix by a factor, and keeps the row sums.
fn reweighted(a: &System, factor: impl Fn(usize, usize) -> f64) -> System {
    let change = |(i, j, v): (usize, usize, f64)| (factor(i.min(j), i.max(j)) - 1.0) * v;
    let mut sums = vec![0.0; a.n];
    a.entries().filter(|&(i, j, _)| i != j).for_each(|entry| sums[entry.0] += change(entry));
    a.map(|(i, j, v)| if i == j { v - sums[i] } else { v + change((i, j, v)) })
}

#[test]
fn coarse_levels_are_kept_only_while_they_serve() {
    for options in ["", "precision=double", "cycle=k"] {
        for a in [System::poisson(&[90, 90]), System::neumann(&[20, 20, 20])] {
            let noise = random(a.n, 3);
            let keeps = |new: System| keeps_levels(&mut a.set_up(options).unwrap(), &new, options);
            assert!(keeps(a.scaled(3e7)));
            assert!(keeps(reweighted(&a, |i, _| 1.0 + 0.05 * noise[i])));
            assert!(keeps(reweighted(&a, |i, _| 1.0 + 0.2 * i as f64 / a.n as f64).scaled(0.3)));
            assert!(!keeps(reweighted(&a, |i, _| if i == 4000 { 2.0 } else { 1.0 })));
            // Under 2 per cent of the diagonal, but many times the least eigenvalue.
            assert!(!keeps(a.shifted(0.05)));
        }
    }
}

#[test]
fn small_changes_add_up_until_the_coarse_levels_are_formed_again() {
    let a = System::poisson(&[90, 90]);
    let mut solver = a.set_up("").unwrap();
    let kept = [1, 2, 3, 4, 5].map(|step| {
        let new = reweighted(&a, |i, _| 1.1_f64.powf(f64::from(step) * i as f64 / a.n as f64));
        keeps_levels(&mut solver, &new, "")
    });
    assert_eq!(kept, [true, true, true, false, true]);
}

/// Updates, and solves with the levels and the iterations of a new solver.
#[track_caller]
fn assert_as_new(solver: &mut Solver<f64>, new: &System) {
    solver.update(&new.matrix()).unwrap();
    let ((report, _), fresh) = (new.run(solver, &new.rhs()), new.solves(""));
    assert!(report.method.levels == fresh.method.levels, "{report}\n{fresh}");
    assert!(report.converged() && report.iterations <= fresh.iterations + 1, "{report}\n{fresh}");
}

#[test]
fn a_matrix_of_another_character_is_planned_afresh() {
    let k = System::poisson(&[14, 14, 14]);
    for step in [1e-5, 1e-2] {
        let mut solver = k.scaled(step).shifted(1.0).set_up("").unwrap();
        assert_as_new(&mut solver, &k.scaled(10.0).shifted(1.0));
    }
    let grid = System::poisson(&[60, 60]);
    let [along, across] =
        [1, 60].map(|stride| reweighted(&grid, |i, j| if j - i == stride { 1e3 } else { 1.0 }));
    assert_as_new(&mut along.set_up("").unwrap(), &across);
}

#[test]
fn multigrid_returns_after_a_matrix_that_needed_more() {
    let k = System::poisson(&[60, 60]);
    for shift in [-1.5, -0.2] {
        let (mut solver, waves) = (k.set_up("").unwrap(), k.shifted(shift));
        solver.update(&waves.matrix()).unwrap();
        assert!(waves.run(&solver, &waves.rhs()).0.converged());
        for _ in 0..2 {
            assert_as_new(&mut solver, &k);
        }
    }
}

#[test]
fn a_coarsening_that_has_become_slow_is_made_again() {
    // Too few rows change to be noticed, but each cut makes an aggregate wrong.
    let grid = System::poisson(&[100, 100]);
    let island = |i: usize| [i % 100, i / 100].iter().all(|at| at % 25 == 12 || at % 25 == 13);
    let new = reweighted(&grid, |i, j| if island(i) && island(j) { 1e8 } else { 1.0 });
    let mut solver = grid.set_up("").unwrap();
    let usual = grid.run(&solver, &grid.rhs()).0.iterations;
    solver.update(&new.matrix()).unwrap();
    let (report, fresh) = (new.run(&solver, &new.rhs()).0, new.solves(""));
    assert!(report.converged() && report.method.family == fresh.method.family, "{report}");
    assert!(report.iterations <= fresh.iterations + 2 * usual + 20, "{report}\n{fresh}");
}
