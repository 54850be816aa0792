use super::*;
use crate::testing::{
    Dense, Random, assert_close, same_bits_everywhere, solve_dense, sparse, times, times_vector,
    transposed,
};

fn factored(a: &Csr<f64>, epsilon: f64) -> SparseLu {
    let mut lu = SparseLu::analyse(a).unwrap();
    lu.factorize(a, &row_scales(a).unwrap(), epsilon, DEFAULT_LIMIT).unwrap();
    lu
}

fn solved(lu: &SparseLu, b: &[f64]) -> Vec<f64> {
    let mut x = b.to_vec();
    lu.solve(&mut x, &mut vec![f64::NAN; b.len()]);
    x
}

fn solved_transposed(lu: &SparseLu, b: &[f64]) -> Vec<f64> {
    let mut x = b.to_vec();
    lu.solve_transposed(&mut x, &mut vec![f64::NAN; b.len()]);
    x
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
fn assert_solves_consistent_system(a: &Csr<f64>, lu: &SparseLu, tolerance: f64) {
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
        let lu = factored(&sparse(&a), f64::EPSILON);
        assert_eq!(lu.rank(), n);
        assert_close(&solved(&lu, &b), &solve_dense(&a, &b), 1e-10);
        assert_close(&solved_transposed(&lu, &b), &solve_dense(&transposed(&a), &b), 1e-10);
        let by_dense_lu = same_bits_everywhere(|| {
            let mut x = b.clone();
            DenseLu::new(&sparse(&a), DEFAULT_LIMIT).unwrap().solve(&mut x);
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
            let lu = factored(&a, epsilon);
            assert_eq!(lu.rank(), a.rows() - copies);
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
        let mut lu = SparseLu::analyse(&a).unwrap();
        lu.factorize(&a, &vec![rank as f64; n], f64::EPSILON, DEFAULT_LIMIT).unwrap();
        assert_eq!(lu.rank(), rank, "seed {seed}");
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
        let a = sparse(&vec![vec![value]]);
        let mut lu = SparseLu::analyse(&a).unwrap();
        lu.factorize(&a, &[1.0], f64::EPSILON, DEFAULT_LIMIT).unwrap();
        assert_eq!((lu.rank(), solved(&lu, &[1.0])), (0, vec![0.0]));
    }
}

#[test]
fn scaling_by_a_power_of_two_changes_no_digit() {
    let a = neumann_grids(9, 2, |value| value);
    let b = Random::new(2).vector::<f64>(a.rows());
    for scale in [2.0_f64.powi(-600), 2.0_f64.powi(600)] {
        let x = solved(&factored(&a.map(|value| value * scale).unwrap(), f64::EPSILON), &b);
        let unscaled: Vec<f64> = x.iter().map(|x| x * scale).collect();
        assert_eq!(unscaled, solved(&factored(&a, f64::EPSILON), &b));
    }
}

#[test]
fn a_penalty_row_does_not_make_its_neighbours_noise() {
    let a: Dense = vec![vec![1e30, -1.0, 0.0], vec![-1.0, 2.0, -1.0], vec![0.0, -1.0, 2.0]];
    let x = [1.0, 2.0, 3.0];
    assert_close(&solved(&factored(&sparse(&a), f64::EPSILON), &times_vector(&a, &x)), &x, 1e-15);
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
    let lu = factored(&a, f64::EPSILON);
    assert!(lu.rank() == n && lu.bytes() < 64 * n);
    assert_solves_consistent_system(&a, &lu, 1e-14);
    assert!(matches!(DenseLu::new(&a, DEFAULT_LIMIT), Err(Error::Limit { .. })));
}

#[test]
fn the_limit_is_checked_against_a_true_estimate() {
    let a = neumann_grids(30, 1, |value| value);
    let mut lu = factored(&a, f64::EPSILON);
    let (needed, scales) = (lu.estimated_bytes(), row_scales(&a).unwrap());
    assert!(lu.bytes().abs_diff(needed + 40 * a.rows()) < needed / 10);
    let outcome = lu.factorize(&a, &scales, f64::EPSILON, needed - 1);
    assert_eq!(outcome, Err(Error::Limit { needed, limit: needed - 1 }));
    assert!(lu.bytes() < needed / 4, "the old factors are gone");
}

#[test]
fn dense_lu_names_an_exactly_zero_pivot() {
    let a = sparse(&vec![vec![1.0, 2.0, 0.0], vec![2.0, 4.0, 1.0], vec![4.0, 8.0, 1.0]]);
    assert_eq!(DenseLu::new(&a, DEFAULT_LIMIT).unwrap_err(), Error::ZeroPivot { place: 1 });
}
