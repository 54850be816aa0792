use super::*;

/// The cycles from their definitions, on dense copies of a multigrid's matrices.
struct Naive {
    a: Vec<Dense>,
    p: Vec<Dense>,
    cycle: Cycle,
    symmetric: bool,
}

fn plus(x: &[f64], factor: f64, y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| x + factor * y).collect()
}

fn smooth(a: &Dense, smoothing: Smoothing, forward: bool, b: &[f64], x: &mut [f64]) {
    for _ in 0..smoothing.sweeps {
        let r = residual(a, b, x);
        match smoothing.smoother {
            Smoother::GaussSeidel => gauss_seidel(a, b, x, forward),
            Smoother::Jacobi { damping } => {
                (0..b.len()).for_each(|i| x[i] += damping * r[i] / a[i][i])
            }
            _ => {
                (0..b.len()).for_each(|i| x[i] += r[i] / a[i].iter().map(|v| v.abs()).sum::<f64>())
            }
        }
    }
}

impl Naive {
    fn cycle(&self, level: usize, b: &[f64]) -> Vec<f64> {
        let (a, mut x) = (&self.a[level], vec![0.0; b.len()]);
        let Some(p) = self.p.get(level) else {
            match self.cycle.coarse_solver {
                CoarseSolver::Jacobi { iterations: sweeps, damping } => {
                    smooth(
                        a,
                        Smoothing { smoother: Smoother::Jacobi { damping }, sweeps },
                        true,
                        b,
                        &mut x,
                    );
                }
                CoarseSolver::GaussSeidel { iterations } => {
                    (0..2 * iterations).for_each(|k| gauss_seidel(a, b, &mut x, k % 2 == 0));
                }
                CoarseSolver::SparseLu | CoarseSolver::DenseLu => x = solve_dense(a, b),
            }
            return x;
        };
        smooth(a, self.cycle.pre, false, b, &mut x);
        let coarse_b = times_vector(&transposed(p), &residual(a, b, &x));
        let coarse_x = match self.cycle.shape {
            Shape::W if level + 1 < self.p.len() => self.iterate(level + 1, 2, &coarse_b),
            Shape::K if level + 1 < self.p.len() => self.project(level + 1, &coarse_b),
            _ => self.cycle(level + 1, &coarse_b),
        };
        x = plus(&x, 1.0, &times_vector(p, &coarse_x));
        smooth(a, self.cycle.post, true, b, &mut x);
        x
    }

    fn iterate(&self, level: usize, count: usize, b: &[f64]) -> Vec<f64> {
        let step =
            |x: Vec<f64>, _| plus(&x, 1.0, &self.cycle(level, &residual(&self.a[level], b, &x)));
        (0..count).fold(vec![0.0; b.len()], step)
    }

    /// The best combination of one or two cycles' results.
    fn project(&self, level: usize, b: &[f64]) -> Vec<f64> {
        let a = &self.a[level];
        let best = |directions: &Dense| {
            let images: Dense = directions.iter().map(|d| times_vector(a, d)).collect();
            let tests = if self.symmetric { directions } else { &images };
            let weights = solve_dense(&times(tests, &transposed(&images)), &times_vector(tests, b));
            times_vector(&transposed(directions), &weights)
        };
        let mut directions = vec![self.cycle(level, b)];
        let r = residual(a, b, &best(&directions));
        if vector::norm(&r) > 0.25 * vector::norm(b) {
            directions.push(self.cycle(level, &r));
        }
        best(&directions)
    }
}

fn applied(
    a: &Dense,
    setup: &Setup,
    cycle: &Cycle,
    extras: Extras<'_, f64>,
    b: &[f64],
) -> (Multigrid<f64>, Vec<f64>) {
    let multigrid = Multigrid::build(&square(a), setup, cycle, extras).unwrap();
    let mut x = vec![f64::NAN; b.len()];
    multigrid.apply(b, &mut x).unwrap();
    (multigrid, x)
}

#[test]
fn the_published_three_by_three_case() {
    let a = vec![vec![1.0, -2.0, 0.0], vec![-3.0, 4.0, 0.0], vec![0.0, 0.0, 5.0]];
    let (hierarchy, mut x) = (mi20(&a, &Setup::MI20), [0.0; 3]);
    hierarchy.apply(&Cycle::MI20, &[1.0; 3], &mut x).unwrap();
    assert_eq!((hierarchy.ending(), x), (Ending::Complete, [-15.65625, -11.4921875, 0.2]));
}

#[test]
fn each_cycle_matches_its_recursive_definition() {
    let smoothers = [Smoother::GaussSeidel, Smoother::Jacobi { damping: 0.7 }, Smoother::L1Jacobi];
    let coarse_solvers = [
        CoarseSolver::SparseLu,
        CoarseSolver::DenseLu,
        CoarseSolver::GaussSeidel { iterations: 2 },
        CoarseSolver::Jacobi { iterations: 3, damping: 0.6 },
    ];
    let mut random = Random::new(9);
    for (trial, shape) in (0..36).zip([Shape::V, Shape::W, Shape::K].into_iter().cycle()) {
        let symmetric = trial % 2 == 0;
        let mut a = laplacian(40, 5);
        (1..200).for_each(|i| a[i][i - 1] *= if symmetric { 1.0 } else { 0.9 });
        let mut smoothing = |least| Smoothing {
            smoother: smoothers[random.below(3)],
            sweeps: least + random.below(3),
        };
        let (pre, post) = (smoothing(trial / 18), smoothing(1 - trial / 18));
        let (coarse_solver, levels) = (coarse_solvers[random.below(4)], random.below(3) * 2);
        let cycle = Cycle {
            shape,
            pre,
            post,
            coarse_solver,
            levels,
            repeats: 1 + random.below(2),
            ..Cycle::MI20
        };
        let (b, extras) = (random.vector(200), Extras { symmetric, ..Extras::default() });
        let (multigrid, x) = applied(&a, &aggregation(trial % 4 < 2, 1), &cycle, extras, &b);
        let depth = multigrid.sizes().len();
        let a = (0..depth).map(|level| dense(&multigrid.matrix(level).unwrap())).collect();
        let p =
            (1..depth).map(|level| dense(&multigrid.prolongation(level - 1).unwrap())).collect();
        assert_close(&x, &Naive { a, p, cycle, symmetric }.iterate(0, cycle.repeats, &b), 1e-9);
    }
}

#[test]
fn linear_cycles_are_symmetric_and_contract_for_symmetric_matrices() {
    let (a, mut random) = (random_diffusion(3, 150, true), Random::new(4));
    let (u, v) = (random.vector::<f64>(150), random.vector::<f64>(150));
    let energy = |e: &[f64]| vector::dot(e, &times_vector(&a, e));
    let smoothers = [
        Smoother::GaussSeidel,
        Smoother::Jacobi { damping: 0.8 },
        Smoother::L1Jacobi,
        Smoother::Chebyshev,
        Smoother::Ilu,
    ];
    for (smoother, sweeps) in smoothers.into_iter().flat_map(|s| [(s, 1), (s, 2), (s, 9)]) {
        for (setup, shape) in [(Setup::MI20, Shape::V), (aggregation(true, 1), Shape::W)] {
            let smoothing = Smoothing { smoother, sweeps };
            let cycle = Cycle { shape, pre: smoothing, post: smoothing, ..Cycle::MI20 };
            let extras = Extras { symmetric: true, ..Extras::default() };
            let m = |b: &[f64]| applied(&a, &setup, &cycle, extras, b).1;
            assert_close(&[vector::dot(&u, &m(&v))], &[vector::dot(&v, &m(&u))], 1e-10);
            assert!(energy(&plus(&u, -1.0, &m(&times_vector(&a, &u)))) < 0.1 * energy(&u));
        }
    }
}

#[test]
fn single_precision_is_close_at_any_scale_and_after_an_update() {
    let (a, b) = (laplacian(12, 12), Random::new(2).vector::<f64>(144));
    let (setup, cycle) = recommend(1);
    let extras = Extras { symmetric: true, ..Extras::default() };
    let single = Extras { single_precision: true, ..extras };
    let exact = applied(&a, &setup, &cycle, extras, &b).1;
    let (mut updated, unscaled) = applied(&a, &setup, &cycle, single, &b);
    assert!(updated.is_single());
    assert_close(&unscaled, &exact, 1e-5);
    for (scale_a, scale_b) in
        [(300, 0), (-300, 300), (0, -300)].map(|(a, b)| (2_f64.powi(a), 2_f64.powi(b)))
    {
        let scaled = |x: &[f64], scale: f64| Vec::from_iter(x.iter().map(|x| x * scale));
        let (a, b) =
            (Vec::from_iter(a.iter().map(|row| scaled(row, scale_a))), scaled(&b, scale_b));
        let mut x = applied(&a, &setup, &cycle, single, &b).1;
        assert_eq!(scaled(&x, scale_a / scale_b), unscaled);
        updated = updated.updated(&square(&a), true, true).unwrap();
        updated.apply(&b, &mut x).unwrap();
        assert_eq!(scaled(&x, scale_a / scale_b), unscaled);
    }

    let mut wide = a;
    wide[0][0] = 1e60;
    updated = updated.updated(&square(&wide), true, true).unwrap();
    assert!(!updated.is_single() && !applied(&wide, &setup, &cycle, single, &b).0.is_single());
}
