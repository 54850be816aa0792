use super::*;
use crate::kernels::{Csr, Pattern};
use crate::testing::{Dense, Random, sparse};

/// The best sum of `weight` over all permutations that begin at `row` and avoid the `used` columns.
fn best_sum(a: &Dense, weight: fn(f64) -> f64, row: usize, used: u32) -> f64 {
    let free = (0..a.len()).filter(|j| used >> j & 1 == 0);
    let sums = free.map(|j| weight(a[row][j]) + best_sum(a, weight, row + 1, used | 1 << j));
    sums.reduce(f64::max).unwrap_or(0.0)
}

fn small_matrices() -> impl Iterator<Item = Dense> {
    let mut random = Random::new(7);
    (0..400).map(move |case| {
        let a = random.dense(1 + case % 7, 1 + case % 7, 0.2 + 0.1 * (case % 5) as f64);
        a.iter().map(|row| row.iter().map(|value| value.powi(7)).collect()).collect()
    })
}

fn rank(a: &Dense) -> usize {
    best_sum(a, |value| f64::from(value != 0.0), 0, 0) as usize
}

#[test]
fn the_transversal_is_as_large_as_any() {
    for a in small_matrices() {
        let (n, csr) = (a.len(), sparse::<f64>(&a));
        let (mut rows, mut work) = (vec![0; n], vec![9; TRANSVERSAL_WORK * n]);
        match_largest_entries(|i| csr.row(i), &mut rows);
        assert_eq!(extend_transversal(|i| csr.row(i).columns, &mut rows, &mut work), rank(&a));
        let on_entries = (0..n).filter(|&j| rows[j] != UNMATCHED && a[rows[j] as usize][j] != 0.0);
        let distinct: std::collections::BTreeSet<_> = on_entries.map(|j| rows[j]).collect();
        assert_eq!(distinct.len(), rank(&a));
    }
}

#[test]
fn one_path_may_pass_through_every_row() {
    let n = 300_000;
    let chain = Pattern::from_rows((n, n), n, |i, out| {
        out.reserve(2)?;
        out.push(i % (n - 1), ());
        out.push_if(i + 1 < n, (i + 1) % n, ());
        Ok(())
    })
    .unwrap();
    let (mut rows, mut work) = (vec![UNMATCHED; n], vec![0; TRANSVERSAL_WORK * n]);
    assert_eq!(extend_transversal(|i| chain.row(i).columns, &mut rows, &mut work), n);
    assert!((0..n).all(|j| rows[j] as usize == (j + n - 1) % n));
}

#[test]
fn the_weighted_matching_has_the_greatest_product_and_scales_it_to_one() {
    for a in small_matrices() {
        let (n, matching) = (a.len(), maximum_product(&sparse::<f64>(&a)).unwrap());
        let row = |j: usize| matching.row_of_column[j] as usize;
        assert!((0..n).all(|i| (0..n).any(|j| row(j) == i)));
        assert_eq!((0..n).filter(|&j| a[row(j)][j] != 0.0).count(), rank(&a));
        if rank(&a) == n {
            let product: f64 = (0..n).map(|j| a[row(j)][j].abs().ln()).sum();
            assert!(product > best_sum(&a, |value| value.abs().ln(), 0, 0) - 1e-5);
            let scaled = |i: usize, j: usize| {
                a[i][j].abs() * matching.row_scales[i] * matching.column_scales[j]
            };
            assert!((0..n).all(|j| scaled(row(j), j) > 1.0 - 1e-5));
            assert!((0..n).all(|i| (0..n).all(|j| scaled(i, j) < 1.0 + 1e-5)));
        }
    }
}

#[test]
fn scalings_stay_moderate_along_a_chain() {
    let bidiagonal = Csr::from_rows((3000, 3000), 0, |i, out| {
        out.reserve(2)?;
        out.push(i, 1.0_f32);
        out.push_if(i > 0, i.saturating_sub(1), 2.0);
        Ok(())
    });
    let matching = maximum_product(&bidiagonal.unwrap()).unwrap();
    assert!(matching.row_of_column.into_iter().eq(0..3000));
    assert!(
        matching.row_scales.iter().chain(&matching.column_scales).all(|s| (0.1..10.0).contains(s))
    );
}
