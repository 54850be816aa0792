//! What must hold of any factorization.

use super::*;
use crate::gallery;
use crate::testing::{assert_close, same_bits_everywhere, solve_dense, times_vector, transposed};

#[test]
fn complete_fill_is_the_exact_factorization_under_every_pivoting() {
    let mut random = Random::new(3);
    for (n, pivoting) in [2, 17, 40].into_iter().flat_map(|n| PIVOTINGS.map(|p| (n, p))) {
        let mut a = dominant(n, 0.15, &mut random);
        if matches!(pivoting, Pivoting::Partial | Pivoting::Complete) {
            a.rotate_left(1);
        }
        for (fill, modified) in [(Fill::COMPLETE, false), (Fill::Drop(0.0), true)] {
            let settings = settings(fill, pivoting, modified);
            assert_close(
                &preconditioner(&factor::<f64>(&a, settings)).concat(),
                &a.concat(),
                1e-13,
            );
            assert_close(&preconditioner(&factor::<f32>(&a, settings)).concat(), &a.concat(), 1e-5);
        }
    }
}

#[test]
fn partial_pivoting_keeps_the_columns_and_bounds_the_multipliers() {
    let a = Random::new(4).dense(40, 40, 0.3);
    let factors = factor::<f64>(&a, settings(Fill::Level(1), Pivoting::Partial, false));
    assert!(factors.pivots().map(|(_, j)| j).eq(0..40));
    assert!(factors.entries().all(|(i, j, value)| j >= i || value.abs() <= 1.0));
}

#[test]
fn the_modified_form_preserves_row_sums() {
    let mut random = Random::new(5);
    for fill in [Fill::Level(0), Fill::Level(1), Fill::Drop(0.02)] {
        for pivoting in PIVOTINGS {
            let (a, ones) = (dominant(35, 0.1, &mut random), [1.0; 35]);
            let m = preconditioner(&factor::<f64>(&a, settings(fill, pivoting, true)));
            assert_close(&times_vector(&m, &ones), &times_vector(&a, &ones), 1e-13);
        }
    }
}

#[test]
fn the_solves_invert_the_preconditioner_and_its_transpose() {
    let mut random = Random::new(6);
    for pivoting in PIVOTINGS {
        let mut a = dominant(30, 0.15, &mut random);
        if matches!(pivoting, Pivoting::Partial | Pivoting::Complete) {
            a.rotate_left(7);
        }
        let factors = factor::<f64>(&a, settings(Fill::Level(1), pivoting, false));
        let (m, b, mut x) = (preconditioner(&factors), random.vector(30), [f64::NAN; 30]);
        assert_close(&solved(&factors, &b), &solve_dense(&m, &b), 1e-11);
        factors.solve_transposed(&b, &mut x);
        assert_close(&x, &solve_dense(&transposed(&m), &b), 1e-11);
    }
}

#[test]
fn blocks_equal_separate_factorizations() {
    let mut random = Random::new(7);
    let mut a = dominant(47, 0.25, &mut random);
    a[10][10] = 0.0;
    let each = [
        settings(Fill::Drop(1e-2), Pivoting::Complete, true),
        settings(Fill::Level(1), Pivoting::None, false),
        settings(Fill::Level(0), Pivoting::User, true),
        settings(Fill::COMPLETE, Pivoting::Partial, false),
        settings(Fill::Drop(1e-3), Pivoting::None, false),
    ];
    let mut order = vec![u32::MAX; 47];
    order.splice(20..30, shuffled(10, &mut Random::new(5)).iter().map(|i| i + 20));
    for all in [&each[..], &[Settings::default()]] {
        let plan = Plan {
            block_rows: 10,
            settings: all,
            pivots: Some([&order, &order]),
            memory_limit: NO_LIMIT,
        };
        let whole = Factors::<f64>::in_blocks(&sparse(&a), &plan).unwrap();
        let (mut entries, mut pivots, mut counts) = (vec![], vec![], vec![]);
        for (rows, settings) in plan.blocks(0..47) {
            let block = a[rows.clone()].iter().map(|row| row[rows.clone()].to_vec()).collect();
            let (alone, first) = (factor::<f64>(&block, settings), rows.start);
            entries.extend(alone.entries().map(|(i, j, value)| (first + i, first + j, value)));
            pivots.extend(alone.pivots().map(|(i, j)| (first + i, first + j)));
            counts.extend_from_slice(alone.modified_pivots());
        }
        assert!(whole.entries().eq(entries) && whole.pivots().eq(pivots));
        assert_eq!((whole.modified_pivots(), &counts[..]), (&counts[..], &[0, 1, 0, 0, 0][..]));
    }
}

#[test]
fn large_matrices_give_the_same_bits_everywhere() {
    let a = gallery::csr::<f64>("convdiff3d:26");
    let n = a.rows();
    let ones = vec![1.0; n];
    let reversed = |i: usize| (i / 676 * 676 + 675 - i % 676) as u32;
    let order: Vec<_> = (0..n).map(reversed).collect();
    for (block_rows, pivoting) in
        [(n, Pivoting::None), (676, Pivoting::User), (5000, Pivoting::Complete)]
    {
        let settings = &[settings(Fill::Level(0), pivoting, true)];
        let plan =
            Plan { block_rows, settings, pivots: Some([&order, &order]), memory_limit: NO_LIMIT };
        let in_block =
            |i: usize| a.row(i).entries().filter(move |(j, _)| j / block_rows == i / block_rows);
        let row_sums: Vec<f64> = (0..n).map(|i| in_block(i).map(|entry| entry.1).sum()).collect();
        let x = same_bits_everywhere(|| solved(&Factors::in_blocks(&a, &plan).unwrap(), &row_sums));
        assert_close(&x, &ones, 1e-9);
    }
}
