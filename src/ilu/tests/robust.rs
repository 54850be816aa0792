//! The ready-made preconditioner.

use super::*;
use crate::kernels::vector::dot;
use crate::testing::{assert_close, times_vector};

/// Rows out of order, and rows and columns of very different sizes.
fn disguised(n: usize, random: &mut Random) -> Dense {
    let a = dominant(n, 0.1, random);
    let mut sizes = || (0..n).map(|_| 10.0_f64.powf(6.0 * random.unit())).collect::<Vec<_>>();
    let (rows, columns) = (sizes(), sizes());
    let row = |i: usize| (0..n).map(|j| a[i][j] * rows[i] * columns[j]).collect();
    shuffled(n, random).into_iter().map(|i| row(i as usize)).collect()
}

#[test]
fn the_top_rung_nearly_inverts_a_disguised_matrix() {
    let mut random = Random::new(11);
    for n in [1, 2, 60] {
        let (a, expected) = (disguised(n, &mut random), random.vector(n));
        let (robust, mut x) =
            (Robust::new(&sparse(&a), RUNGS - 1, NO_LIMIT).unwrap(), vec![0.0; n]);
        let b = times_vector(&a, &expected);
        robust.solve(&b, &mut x);
        assert_close(&times_vector(&a, &x), &b, 1e-5);
    }
}

#[test]
fn the_two_solves_are_transposes_and_ignore_the_scale_of_the_matrix() {
    let mut random = Random::new(12);
    let a = sparse::<f64>(&disguised(50, &mut random));
    let (u, v) = (random.vector(50), random.vector(50));
    for rung in 0..RUNGS {
        let [mut x, mut y, mut z] = [[0.0; 50]; 3];
        let robust = Robust::new(&a, rung, NO_LIMIT).unwrap();
        robust.solve(&u, &mut x);
        robust.solve_transposed(&v, &mut y);
        assert_close(&[dot(&x, &v)], &[dot(&u, &y)], 1e-10);
        let scale = 2.0_f64.powi(301);
        Robust::new(&a.map(|value| value * scale).unwrap(), rung, NO_LIMIT)
            .unwrap()
            .solve(&u, &mut z);
        assert_eq!(z.map(|z| z * scale), x);
    }
}

#[test]
fn structurally_singular_matrices_give_finite_solves() {
    let mut random = Random::new(13);
    for case in 0..60 {
        let a = sparse::<f32>(&random.dense(12, 12, 0.04 * (case % 5) as f64));
        let (robust, mut x) = (Robust::new(&a, case % RUNGS, NO_LIMIT).unwrap(), [0.0; 12]);
        robust.solve(&[1.0; 12], &mut x);
        assert!(x.iter().all(|x| x.is_finite()));
    }
}

/// An undetected last pivot of rounding noise would swamp every solve with the null vector.
#[test]
fn the_null_pivot_of_a_singular_matrix_is_replaced() {
    let mut a = Random::new(14).dense(60, 60, 0.2);
    (0..60).for_each(|i| a[i][i] -= a[i].iter().sum::<f64>());
    assert_eq!(Robust::new(&sparse::<f64>(&a), RUNGS - 1, NO_LIMIT).unwrap().modified_pivots(), 1);
}
