//! The factors, the pivot rule and the two preconditioning operations.

use crate::client::{Call, Dense, Factors, Random, assert_close};

fn product_of_factors(factors: &Factors) -> Dense {
    let (n, entries) = (factors.n as usize, factors.entries());
    let mut product = vec![vec![0.0; n]; n];
    for &(i, k, lower) in entries.iter().filter(|entry| entry.1 <= entry.0) {
        product[i][k] += lower;
        let upper_row = entries.iter().filter(|entry| entry.0 == k && entry.1 > k);
        upper_row.for_each(|&(_, j, upper)| product[i][j] += lower * upper);
    }
    product
}

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

/// Every second matrix has its rows shuffled.
fn random_matrices() -> impl Iterator<Item = Dense> {
    let mut random = Random(1);
    (0..200).map(move |case| {
        let mut a = random.matrix(1 + case % 23, case % 5);
        random.shuffle(&mut a[..(case % 2) * (1 + case % 23)]);
        a
    })
}

#[test]
fn lu_equals_qa_on_its_pattern_but_for_the_pivots_that_were_changed() {
    let mut changed_in_all = 0;
    for (a, threshold) in random_matrices().zip([1e-4, 1e-4, 0.1].into_iter().cycle()) {
        let (n, factors) =
            (a.len(), Call { cntl: [threshold, 1.0], ..Call::from_dense(&a) }.factorize());
        let qa: Vec<_> = (0..n).map(|i| &a[factors.original(i)]).collect();
        assert!((0..n).all(|row| (0..n).any(|i| factors.original(i) == row)));
        assert!((0..n).any(|i| a[i][i] == 0.0) || (0..n).all(|i| factors.original(i) == i));
        let pattern = (0..n * n).map(|k| (k / n, k % n)).filter(|&(i, j)| qa[i][j] != 0.0);
        assert!(factors.entries().into_iter().map(|(i, j, _)| (i, j)).eq(pattern.clone()));

        let lu = product_of_factors(&factors);
        let changed: Vec<_> =
            pattern.filter(|&(i, j)| (lu[i][j] - qa[i][j]).abs() > 1e-9).collect();
        assert!(changed.iter().all(|(i, j)| i == j));
        let count = changed.len() as i32;
        assert_eq!(*factors.info, [count.min(1), 0, 0, 0, factors.ifptr[n] - 1, count]);
        changed_in_all += count;
    }
    assert!(changed_in_all > 0);
}

#[test]
fn the_operations_are_the_inverse_of_lu_and_its_transpose() {
    let mut random = Random(2);
    for a in random_matrices() {
        let (n, factors) = (a.len(), Call::from_dense(&a).factorize());
        let (u, v) = (random.vector(n), random.vector(n));
        let y = factors.apply(0, &u);
        let size = dot(&y, &y).sqrt();
        for (i, row) in product_of_factors(&factors).iter().enumerate() {
            assert!((dot(row, &y) - u[factors.original(i)]).abs() < 1e-10 * size);
        }
        // Compilers differ in which nonzero value is true.
        for trans in [1, -1] {
            assert!((dot(&v, &y) - dot(&factors.apply(trans, &v), &u)).abs() < 1e-10 * size);
        }
    }
}

#[test]
fn y_and_z_may_be_one_array() {
    let mut random = Random(3);
    let mut a = random.matrix(20, 3);
    random.shuffle(&mut a);
    let (factors, z) = (Call::from_dense(&a).factorize(), random.vector(20));
    for trans in [0, 1] {
        let (mut y, mut w) = (z.clone(), [0.0; 20]);
        let both = y.as_mut_ptr();
        // SAFETY: the vectors have length N.
        unsafe { factors.apply_raw(trans, both, both, w.as_mut_ptr()) };
        assert_eq!(y, factors.apply(trans, &z));
    }
}

#[test]
fn the_pivot_rule_is_followed_to_the_letter() {
    let first_pivot = |pivot: f64, right: f64, below: f64, cntl| {
        let factors =
            Call { cntl, ..Call::from_dense(&[[pivot, right], [below, 1e9]]) }.factorize();
        (factors.factor[0], factors.info[5])
    };
    let default = [1e-4, 1.0];
    assert_eq!(first_pivot(-1e-3, 30.0, -20.0, default), (20.0, 1));
    assert_eq!(first_pivot(-1e-3, 30.0, 5.0, default), (-1e-3, 0));
    assert_eq!(first_pivot(-1e-3, 5.0, 30.0, default), (-1e-3, 0));
    assert_eq!(first_pivot(0.25, 1.0, 1.0, [0.25, 1.0]), (0.25, 0));
    // The absolute threshold applies after the increase, and the two count once.
    assert_eq!(first_pivot(1e-5, 1e-5, 1e-5, [1e-4, 7.0]), (7.0, 1));
    assert_eq!(first_pivot(1e-12, 1e-5, 1e-6, [1e-4, 7.0]), (7.0, 1));
    assert_eq!(first_pivot(1e-5, 0.0, 0.0, [1e-4, 2e-8]), (2e-8, 1));
    assert_eq!(first_pivot(1e-5, 0.0, 0.0, [1e-4, 1e-8]), (1.0, 1));
}

#[test]
fn the_maxima_are_those_of_the_active_matrix() {
    // The first step leaves a zero pivot with 4 to its right and 3 below, where A has 9 and 8.
    let factors =
        Call::from_dense(&[[1.0, 1.0, 1.0], [5.0, 5.0, 9.0], [5.0, 8.0, 1.0]]).factorize();
    assert_eq!((factors.factor[4], factors.info[5]), (3.0, 1));
}

#[test]
fn a_zero_pivot_is_replaced_even_with_no_threshold() {
    let factors = Call { cntl: [0.0, 2.0], ..Call::from_dense(&[[1.0; 2]; 2]) }.factorize();
    assert_eq!((&factors.factor[..], factors.info[5]), (&[1.0, 1.0, 1.0, 2.0][..], 1));
}

/// These are large enough to be shared between threads, and have runs of like rows, or none.
#[test]
fn large_solves_equal_plain_substitution_from_any_host_thread() {
    for name in ["convdiff3d:30", "aniso2d:70", "stencil27:26", "fem3d:10"] {
        assert_equals_plain_substitution(name);
    }
}

fn assert_equals_plain_substitution(name: &str) {
    let problem = harrow::gallery::generate(name).unwrap();
    let factors = Call::from_csr(&problem.offsets, &problem.columns, &problem.values).factorize();
    let (entries, mut expected) = (factors.entries(), problem.rhs.clone());
    for &(i, j, value) in entries.iter().filter(|entry| entry.1 <= entry.0) {
        expected[i] = if j < i { expected[i] - value * expected[j] } else { expected[i] / value };
    }
    for &(i, j, value) in entries.iter().rev().filter(|entry| entry.1 > entry.0) {
        expected[i] -= value * expected[j];
    }
    let y = factors.apply(0, &problem.rhs);
    assert_close(&y, &expected, 1e-13);
    std::thread::scope(|scope| {
        (0..4).for_each(|_| drop(scope.spawn(|| assert!(factors.apply(0, &problem.rhs) == y))));
    });
}

/// At this size, quadratic time would not finish and recursion would overflow the stack.
#[test]
fn a_dense_border_and_a_long_augmenting_path_are_no_burden() {
    let n = 200_000;
    let border = (1..=n).map(|j| (j, if j == 1 { f64::from(n) } else { -1.0 })).collect();
    let arrow: Vec<_> =
        [border].into_iter().chain((2..=n).map(|i| vec![(1, -1.0), (i, 2.0)])).collect();
    assert_eq!(*Call::new(&arrow).factorize().info, [0, 0, 0, 0, 3 * n - 2, 0]);

    let chain: Vec<_> =
        (1..n).map(|i| vec![(i, 2.0), (i + 1, 1.0)]).chain([vec![(1, 1.0)]]).collect();
    let factors = Call::new(&chain).factorize();
    assert!(factors.iw[..n as usize].iter().copied().eq([n].into_iter().chain(1..n)));
}
