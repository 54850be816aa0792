use super::*;

#[test]
fn the_published_tridiagonal_case_has_its_levels() {
    let hierarchy = mi20(&laplacian(10, 1), &Setup::MI20);
    assert_eq!(rows_of(&hierarchy), [10, 5, 2, 1]);
    let coarse_points = |level| {
        let p = dense(&hierarchy.prolongation(level).unwrap());
        Vec::from_iter((1..=p.len()).filter(|i| p[i - 1].contains(&1.0)))
    };
    assert_eq!([0, 1, 2].map(coarse_points), [vec![2, 4, 6, 8, 10], vec![2, 4], vec![1]]);
}

#[test]
fn every_coarse_matrix_is_the_galerkin_product() {
    let setups = [
        Setup::MI20,
        classical(|c| c.steps = 2),
        aggregation(true, 1),
        aggregation(false, 1),
        aggregation(true, 2),
    ];
    for (seed, setup) in (0..10).zip(setups.into_iter().cycle()) {
        let hierarchy = mi20(&random_diffusion(seed, 120, seed < 5), &setup);
        assert!(hierarchy.sizes().len() > 1);
        for level in 0..hierarchy.sizes().len() - 1 {
            let (a, p) = (
                dense(&hierarchy.matrix(level).unwrap()),
                dense(&hierarchy.prolongation(level).unwrap()),
            );
            let coarse = dense(&hierarchy.matrix(level + 1).unwrap());
            assert_close(&coarse.concat(), &times(&transposed(&p), &times(&a, &p)).concat(), 1e-12);
        }
    }
}

#[test]
fn each_rule_ends_the_coarsening() {
    let ends = |a: &Dense, setup: Setup| {
        let hierarchy = mi20(a, &setup);
        (rows_of(&hierarchy), hierarchy.ending())
    };
    let line = laplacian(10, 1);
    assert_eq!(
        ends(&line, Setup { max_levels: 1, ..Setup::MI20 }),
        (vec![10, 5], Ending::Complete)
    );
    assert_eq!(
        ends(&line, Setup { max_points: 2, ..Setup::MI20 }),
        (vec![10, 5, 2], Ending::Complete)
    );
    assert_eq!(ends(&line, classical(|c| c.steps = 2)), (vec![10, 2, 1], Ending::Complete));
    let strict = Setup { reduction: 0.5, ..Setup::MI20 };
    assert_eq!(ends(&laplacian(3, 3), strict), (vec![9], Ending::Stagnated { rows: 5 }));
    assert_eq!(
        ends(&vec![vec![1.0, 0.0], vec![0.0, 2.0]], Setup::MI20),
        (vec![2], Ending::Complete)
    );

    let mut indefinite = line.clone();
    indefinite[5][5] = 0.5;
    assert_eq!(ends(&indefinite, Setup::MI20), (vec![10, 5], Ending::Uncoarsenable { row: 2 }));

    let mut positive = line;
    positive[9][8] = 1.0;
    let refused = Hierarchy::build(&square::<f64>(&positive), &Setup::MI20);
    assert_eq!(refused.err(), Some(SetupError::Uncoarsenable { row: 9 }));
    assert!(ends(&positive, classical(|c| c.failure = Failure::AllRows)).0.len() > 1);
}

#[test]
fn a_dense_border_keeps_the_hierarchy_sparse() {
    let grid = gallery::csr::<f64>("poisson2d:60");
    let n = grid.rows();
    for (border, setup) in
        [1e-3, 1.0].into_iter().flat_map(|b| [(b, Setup::MI20), (b, aggregation(true, 1))])
    {
        let a = Csr::from_rows((n + 1, n + 1), 0, |i, out| {
            out.reserve(n + 1)?;
            if i < n {
                grid.row(i).entries().for_each(|(j, v)| out.push(j, v + f64::from(i == j)));
                out.push(n, -border);
            } else {
                (0..=n).for_each(|j| {
                    out.push(j, if j == n { 2.0 * border * n as f64 } else { -border })
                });
            }
            Ok(())
        });
        let a = Square::new(a.unwrap()).unwrap();
        let hierarchy = Hierarchy::build(&a, &setup).unwrap();
        assert!(hierarchy.sizes().map(|size| size.entries).sum::<usize>() < 4 * a.entry_count());
        assert!(cg_iterations(&a, |r, z| hierarchy.apply(&Cycle::MI20, r, z).unwrap()) < 15);
    }
}

#[test]
fn what_remains_of_a_singular_component_is_not_inverted() {
    let (grid, line) = (laplacian(10, 10), laplacian(7, 1));
    let mut a: Dense = grid.iter().map(|row| [&row[..], &[0.0; 7]].concat()).collect();
    a.extend(line.iter().map(|row| [&[0.0; 100], &row[..]].concat()));
    for (i, row) in a.iter_mut().enumerate() {
        row[i] -= row.iter().sum::<f64>();
        row.iter_mut().for_each(|value| *value *= 0.1);
    }
    for setup in [Setup::MI20, Setup { max_points: 1, ..aggregation(true, 1) }] {
        let hierarchy = mi20(&a, &setup);
        assert_eq!(hierarchy.ending(), Ending::Complete);
        let precondition = |r: &[f64], z: &mut [f64]| {
            hierarchy.apply(&Cycle::MI20, r, z).unwrap();
            assert!(vector::norm(z) < 1e3 * vector::norm(r));
        };
        assert!(cg_iterations(&square(&a), precondition) < 15);
    }
}

#[test]
fn the_tentative_prolongation_holds_the_rigid_body_modes() {
    let beam = gallery::generate("elasticity3d:5").unwrap();
    let extras = Extras { near_null_space: &beam.near_null_space, ..Extras::default() };
    let setup = Setup { max_levels: 1, ..aggregation(false, 3) };
    let multigrid = Multigrid::build(&problem("elasticity3d:5"), &setup, &Cycle::MI20, extras);
    let p = dense(&multigrid.unwrap().prolongation(0).unwrap());
    assert!(3 * p[0].len() < p.len());
    for mode in beam.near_null_space.chunks(beam.order()) {
        assert_close(&times_vector(&p, &times_vector(&transposed(&p), mode)), mode, 1e-12);
    }
}

#[test]
fn iterations_stay_flat_as_the_grid_is_refined() {
    for names in [["poisson2d:16", "poisson2d:160"], ["poisson3d:8", "poisson3d:32"]] {
        let [coarse, fine] = names.map(|name| {
            let hierarchy = Hierarchy::build(&problem(name), &Setup::MI20).unwrap();
            cg_iterations(&problem(name), |r, z| hierarchy.apply(&Cycle::MI20, r, z).unwrap())
        });
        assert!(fine <= coarse + 1 && fine <= 7, "{names:?}: {coarse} and {fine}");
    }
}

#[test]
fn set_up_and_cycle_give_the_same_bits_everywhere() {
    for name in ["fem3d:20", "convdiff3d:28"] {
        let a = problem(name);
        let b = Random::new(1).vector::<f64>(a.rows());
        for (setup, cycle) in [(Setup::MI20, Cycle::MI20), recommend(1)] {
            same_bits_everywhere(|| {
                let extras = Extras { single_precision: true, ..Extras::default() };
                let mut x = vec![0.0; b.len()];
                Multigrid::build(&a, &setup, &cycle, extras).unwrap().apply(&b, &mut x).unwrap();
                x
            });
        }
    }
}
