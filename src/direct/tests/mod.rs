mod properties;

use super::*;
use crate::kernels::{Csr, Real};
use crate::sparse::looks_symmetric;
use crate::testing::{
    Dense, Random, assert_close, same_bits_everywhere, solve_dense, sparse, times, times_vector,
    transposed,
};

fn problem<'a, T: Real>(a: &'a Csr<T>, noise: &'a [f64]) -> Problem<'a, T> {
    let wide = a.map(T::to_f64).unwrap();
    let rounding = |i| 1e-16 * wide.row(i).values.iter().fold(0.0, |most, v| v.abs().max(most));
    let symmetric = looks_symmetric(wide.view(), rounding);
    Problem { a: a.view(), symmetric: symmetric.unwrap(), noise }
}

fn factored<T: Real>(a: &Csr<T>, noise: &[f64]) -> Factors {
    let problem = problem(a, noise);
    problem.factorize(&problem.analyse(None).unwrap(), DEFAULT_LIMIT).unwrap()
}

fn solved_either(lu: &Factors, transposed: bool, b: &[f64]) -> Vec<f64> {
    let mut x = vec![f64::NAN; b.len()];
    lu.solve(transposed, b, &mut x, &mut vec![f64::NAN; lu.scratch_len()]);
    x
}

fn solved(lu: &Factors, b: &[f64]) -> Vec<f64> {
    solved_either(lu, false, b)
}

fn solved_transposed(lu: &Factors, b: &[f64]) -> Vec<f64> {
    solved_either(lu, true, b)
}

/// Separate square grids with zero row sums, up to the rounding that `round` does.
fn neumann_grids(side: usize, copies: usize, round: fn(f64) -> f64) -> Csr<f64> {
    let n = side * side * copies;
    let grids = Csr::from_rows((n, n), 0, |i, out| {
        let (x, y) = (i % side, i / side % side);
        let before = [(x > 0).then(|| i - 1), (y > 0).then(|| i - side)];
        let after = [(x + 1 < side).then(|| i + 1), (y + 1 < side).then(|| i + side)];
        let neighbours = after.into_iter().chain(before).flatten();
        out.reserve(5)?;
        out.push(i, round(0.1 * neighbours.clone().count() as f64));
        neighbours.for_each(|j| out.push(j, round(-0.1)));
        Ok(())
    });
    grids.unwrap()
}

#[track_caller]
fn assert_solves_consistent_system(a: &Csr<f64>, lu: &Factors, tolerance: f64) {
    let (mut b, mut product) = (vec![0.0; a.rows()], vec![0.0; a.rows()]);
    a.multiply(&Random::new(1).vector(a.rows()), &mut b);
    a.multiply(&solved(lu, &b), &mut product);
    assert_close(&product, &b, tolerance);
}

#[test]
fn both_factorizations_match_plain_elimination() {
    for (seed, n) in [1, 2, 7, 33, 70, 150].into_iter().enumerate() {
        let mut random = Random::new(seed as u64);
        let mut a = random.dense(n, n, 4.0 / n as f64);
        (0..n).for_each(|i| a[i][(i + 3) % n] += 2.0);
        let b = random.vector(n);
        let lu = factored(&sparse::<f64>(&a), &[]);
        assert_eq!(lu.nullity(), 0);
        assert_close(&solved(&lu, &b), &solve_dense(&a, &b), 1e-10);
        assert_close(&solved_transposed(&lu, &b), &solve_dense(&transposed(&a), &b), 1e-10);
        let by_dense_lu = same_bits_everywhere(|| {
            let (mut x, mut scratch) = (b.clone(), b.clone());
            DenseLu::new(&sparse(&a), DEFAULT_LIMIT).unwrap().solve(&b, &mut x, &mut scratch);
            x
        });
        assert_close(&by_dense_lu, &solve_dense(&a, &b), 1e-10);
    }
}

#[test]
fn each_neumann_component_loses_one_pivot() {
    for (side, copies) in [(2, 5000), (3, 1), (10, 7), (60, 1)] {
        let single: fn(f64) -> f64 = |value| f64::from(value as f32);
        for (round, epsilon) in [(single, f64::from(f32::EPSILON)), (|value| value, f64::EPSILON)] {
            let a = neumann_grids(side, copies, round);
            let is_single = epsilon > f64::EPSILON;
            let narrowed = || factored(&a.map(|value| value as f32).unwrap(), &[]);
            let lu = if is_single { narrowed() } else { factored(&a, &[]) };
            assert_eq!(lu.nullity(), copies);
            assert_solves_consistent_system(&a, &lu, 1e4 * epsilon);
        }
    }
}

#[test]
fn finds_the_rank_of_products_and_keeps_their_symmetry() {
    for seed in 0..60 {
        let mut random = Random::new(seed);
        let (n, rank) = (40, 25 + random.below(14));
        let (left, other) = (random.dense(n, rank, 0.6), random.dense(rank, n, 0.6));
        let mut right = transposed(&left);
        match seed % 3 {
            0 => {}
            1 => right.iter_mut().step_by(2).flatten().for_each(|value| *value = -*value),
            _ => right = other,
        }
        let a = sparse(&times(&left, &right));
        let lu = factored(&a, &vec![4.0 * f64::EPSILON * rank as f64; n]);
        assert_eq!(n - lu.nullity(), rank, "seed {seed}");
        assert_solves_consistent_system(&a, &lu, 1e-8);
        if seed % 3 < 2 {
            let b = random.vector(n);
            assert_close(&solved(&lu, &b), &solved_transposed(&lu, &b), 1e-7);
        }
    }
}

#[test]
fn a_matrix_of_noise_is_not_inverted() {
    for value in [3e-16, -3e-16, 0.0] {
        let a = sparse::<f64>(&vec![vec![value]]);
        let lu = factored(&a, &[4.0 * f64::EPSILON]);
        assert_eq!((lu.nullity(), solved(&lu, &[1.0])), (1, vec![0.0]));
    }
}

#[test]
fn scaling_by_a_power_of_two_changes_no_digit() {
    let a = neumann_grids(9, 2, |value| value);
    let b = Random::new(2).vector::<f64>(a.rows());
    for scale in [2.0_f64.powi(-600), 2.0_f64.powi(600)] {
        let x = solved(&factored(&a.map(|value| value * scale).unwrap(), &[]), &b);
        let unscaled: Vec<f64> = x.iter().map(|x| x * scale).collect();
        assert_eq!(unscaled, solved(&factored(&a, &[]), &b));
    }
}

#[test]
fn a_penalty_row_does_not_make_its_neighbours_noise() {
    let a: Dense = vec![vec![1e30, -1.0, 0.0], vec![-1.0, 2.0, -1.0], vec![0.0, -1.0, 2.0]];
    let x = [1.0, 2.0, 3.0];
    assert_close(&solved(&factored(&sparse::<f64>(&a), &[]), &times_vector(&a, &x)), &x, 1e-15);
}

#[test]
fn small_blocks_take_linear_memory() {
    let n = 60_000;
    let blocks = Csr::from_rows((n, n), 0, |i, out| {
        out.reserve(2)?;
        out.push(i, 0.01);
        out.push(i ^ 1, 3.0);
        Ok(())
    });
    let a = blocks.unwrap();
    let lu = factored(&a, &[]);
    assert!(lu.nullity() == 0 && lu.bytes() < 80 * n);
    assert_solves_consistent_system(&a, &lu, 1e-14);
    assert!(matches!(DenseLu::new(&a, DEFAULT_LIMIT), Err(Error::Limit { .. })));
}

#[test]
fn the_limit_is_checked_against_a_true_estimate() {
    let a = neumann_grids(30, 1, |value| value);
    let problem = problem(&a, &[]);
    let analysed = problem.analyse(None).unwrap();
    let needed = analysed.cost().bytes::<f64>();
    assert_eq!(
        problem.factorize(&analysed, needed).unwrap().entry_count(),
        analysed.cost().entries
    );
    let refusal = problem.factorize(&analysed, needed - 1).unwrap_err();
    assert_eq!(refusal, Error::Limit { needed, limit: needed - 1 });
}

#[test]
fn dense_lu_names_an_exactly_zero_pivot() {
    let a = sparse(&vec![vec![1.0, 2.0, 0.0], vec![2.0, 4.0, 1.0], vec![4.0, 8.0, 1.0]]);
    assert_eq!(DenseLu::new(&a, DEFAULT_LIMIT).unwrap_err(), Error::ZeroPivot { place: 1 });
}
