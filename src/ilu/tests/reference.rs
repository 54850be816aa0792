//! Comparisons with NAG's published factor and with a naive dense elimination.

use super::*;
use crate::testing::{assert_close, transposed};

fn nag_matrix() -> Dense {
    let rows = [[0, 1, 1, 0], [-1, 0, 2, 2], [3, 0, 0, -2], [1, -2, 1, 1]];
    rows.iter().map(|row| row.map(f64::from).to_vec()).collect()
}

fn dense_factor<T: Real>(factors: &Factors<T>, n: usize) -> Vec<T> {
    let mut c = vec![T::ZERO; n * n];
    factors.entries().for_each(|(i, j, value)| c[i * n + j] = value);
    c
}

#[test]
fn reproduces_nags_factor() {
    fn check<T: Real>(tolerance: f64) {
        let user = settings(Fill::Level(0), Pivoting::User, false);
        let plan = Plan {
            pivots: Some([&[0, 2, 1, 3], &[1, 0, 2, 3]]),
            ..Plan::one_block(&user, NO_LIMIT)
        };
        let factors = Factors::<T>::in_blocks(&sparse(&nag_matrix()), &plan).unwrap();
        let sixths = [[6, 0, 6, 0], [0, 2, 0, -4], [0, -2, 3, 4], [-12, 2, 9, -18]];
        let expected: Vec<_> = sixths.concat().iter().map(|&c| f64::from(c) / 6.0).collect();
        assert_close(&dense_factor(&factors, 4), &expected, tolerance);
        assert_eq!((factors.entry_count(), factors.modified_pivots()), (11, &[0][..]));
    }
    check::<f64>(1e-14);
    check::<f32>(1e-5);
}

/// NAG's serial routine chose rows for sparsity and columns for stability: our rule, transposed.
#[test]
fn complete_pivoting_finds_nags_pivots_in_the_transpose() {
    let factors = factor::<f64>(
        &transposed(&nag_matrix()),
        settings(Fill::Level(0), Pivoting::Complete, false),
    );
    assert!(factors.pivots().eq([(1, 0), (0, 2), (2, 1), (3, 3)]));
}

/// Right-looking elimination of a matrix in pivot order. Gives C, with `None` where it has no entry.
fn naive(mut a: Dense, Settings { fill, modified, .. }: Settings) -> Vec<Option<f64>> {
    let (n, largest) = (a.len(), pivot::largest(a.concat()));
    let level_of = |&value: &f64| if value == 0.0 { u64::MAX } else { 0 };
    let mut level: Vec<Vec<_>> = a.iter().map(|row| row.iter().map(level_of).collect()).collect();
    let mut c = vec![None; n * n];
    for k in 0..n {
        let mut kept = [vec![], vec![]];
        for (side, other) in (k + 1..n).flat_map(|other| [(0, other), (1, other)]) {
            let (i, j) = [(other, k), (k, other)][side];
            let is_kept = match fill {
                Fill::Level(highest) => level[i][j] <= u64::from(highest),
                Fill::Drop(tolerance) => level[i][j] == 0 || a[i][j].abs() >= tolerance * largest,
            };
            if is_kept {
                kept[side].push(other);
            } else if modified {
                a[i][i] += a[i][j];
            }
        }
        c[k * n + k] = Some(1.0 / a[k][k]);
        kept[1].iter().for_each(|&j| c[k * n + j] = Some(a[k][j] / a[k][k]));
        for &i in &kept[0] {
            c[i * n + k] = Some(a[i][k] / a[k][k]);
            for &j in &kept[1] {
                a[i][j] -= a[i][k] / a[k][k] * a[k][j];
                level[i][j] = level[i][j].min(level[i][k].max(level[k][j]) + 1);
            }
        }
    }
    c
}

#[track_caller]
fn assert_matches_naive(a: &Dense, settings: Settings) {
    let (n, factors) = (a.len(), factor::<f64>(a, settings));
    let permuted_row = |(i, _): (usize, _)| factors.pivots().map(|(_, j)| a[i][j]).collect();
    let expected = naive(factors.pivots().map(permuted_row).collect(), settings);
    let pattern = (0..n * n).filter(|&place| expected[place].is_some());
    assert!(factors.entries().map(|(i, j, _)| i * n + j).eq(pattern), "{settings:?}");
    let values: Vec<_> = expected.iter().map(|value| value.unwrap_or(0.0)).collect();
    assert_close(&dense_factor(&factors, n), &values, 1e-10);
}

#[test]
fn every_kind_of_fill_equals_the_naive_elimination() {
    let mut random = Random::new(1);
    let fills = (0..4).map(Fill::Level).chain([Fill::Drop(1e-2), Fill::Drop(1e-4), Fill::COMPLETE]);
    for (fill, pivoting) in fills.flat_map(|fill| PIVOTINGS.map(|pivoting| (fill, pivoting))) {
        for (n, modified) in [(1, true), (9, false), (30, true), (45, false)] {
            assert_matches_naive(
                &dominant(n, 0.08, &mut random),
                settings(fill, pivoting, modified),
            );
        }
    }
}

#[test]
fn dense_borders_equal_the_naive_elimination() {
    let mut random = Random::new(2);
    let mut a = dominant(420, 0.002, &mut random);
    for (border, other) in [0, 7].into_iter().flat_map(|border| (10..420).map(move |j| (border, j)))
    {
        a[border][other] = random.unit().powi(15) + 1e-9;
        a[other][border] = random.unit().powi(15) + 1e-9;
    }
    for fill in [Fill::Level(0), Fill::Drop(0.05), Fill::Drop(0.01)] {
        for modified in [false, true] {
            assert_matches_naive(&a, settings(fill, Pivoting::None, modified));
        }
    }
}
