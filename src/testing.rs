//! What the unit tests share: seeded random data, dense references and comparisons.

pub(crate) use crate::gallery::random::Random;
use crate::kernels::{Csr, Real, Square, simd, threads};

/// A dense matrix by rows.
pub type Dense = Vec<Vec<f64>>;

impl Random {
    /// Entries uniform in [-1, 1).
    pub fn vector<T: Real>(&mut self, len: usize) -> Vec<T> {
        (0..len).map(|_| T::from_f64(2.0 * self.unit() - 1.0)).collect()
    }

    /// Each entry is uniform in [-1, 1) with probability `density`, and otherwise zero.
    pub fn dense(&mut self, rows: usize, cols: usize, density: f64) -> Dense {
        let mut entry = || if self.unit() < density { 2.0 * self.unit() - 1.0 } else { 0.0 };
        (0..rows).map(|_| (0..cols).map(|_| entry()).collect()).collect()
    }
}

/// The nonzero entries of `a`, with ascending columns.
pub fn sparse<T: Real>(a: &Dense) -> Csr<T> {
    let cols = a.first().map_or(0, Vec::len);
    let matrix = Csr::from_rows((a.len(), cols), 0, |i, out| {
        out.reserve(cols)?;
        a[i].iter().enumerate().for_each(|(j, &v)| out.push_if(v != 0.0, j, T::from_f64(v)));
        Ok(())
    });
    matrix.unwrap()
}

pub fn square<T: Real>(a: &Dense) -> Square<'static, T> {
    Square::new(sparse(a)).unwrap()
}

pub fn dense<T: Real>(a: &Csr<T>) -> Dense {
    let mut dense = vec![vec![0.0; a.cols()]; a.rows()];
    for (i, row) in dense.iter_mut().enumerate() {
        a.row(i).entries().for_each(|(j, value)| row[j] += value.to_f64());
    }
    dense
}

pub fn transposed(a: &Dense) -> Dense {
    (0..a.first().map_or(0, Vec::len)).map(|j| a.iter().map(|row| row[j]).collect()).collect()
}

pub fn times_vector(a: &Dense, x: &[f64]) -> Vec<f64> {
    a.iter().map(|row| row.iter().zip(x).map(|(a, x)| a * x).sum()).collect()
}

pub fn times(a: &Dense, b: &Dense) -> Dense {
    let columns = transposed(b);
    a.iter().map(|row| times_vector(&columns, row)).collect()
}

/// b − Ax.
pub fn residual(a: &Dense, b: &[f64], x: &[f64]) -> Vec<f64> {
    b.iter().zip(times_vector(a, x)).map(|(b, ax)| b - ax).collect()
}

/// One textbook sweep.
pub fn gauss_seidel(a: &Dense, b: &[f64], x: &mut [f64], forward: bool) {
    for step in 0..b.len() {
        let i = if forward { step } else { b.len() - 1 - step };
        x[i] += (b[i] - a[i].iter().zip(&*x).map(|(a, x)| a * x).sum::<f64>()) / a[i][i];
    }
}

/// Gaussian elimination with partial pivoting.
pub fn solve_dense(a: &Dense, b: &[f64]) -> Vec<f64> {
    let n = b.len();
    let mut rows: Dense = a.iter().zip(b).map(|(row, &b)| [&row[..], &[b]].concat()).collect();
    for k in 0..n {
        let best = (k..n).max_by(|&i, &j| rows[i][k].abs().total_cmp(&rows[j][k].abs())).unwrap();
        rows.swap(k, best);
        let pivot_row = rows[k].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|&(i, _)| i != k) {
            let factor = row[k] / pivot_row[k];
            row.iter_mut().zip(&pivot_row).for_each(|(entry, above)| *entry -= factor * above);
        }
    }
    (0..n).map(|i| rows[i][n] / rows[i][i]).collect()
}

/// Asserts that the two agree to `tolerance` times the largest expected magnitude.
#[track_caller]
pub fn assert_close<T: Real>(actual: &[T], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    let limit = tolerance * expected.iter().fold(0.0, |most, x| x.abs().max(most));
    for (i, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        assert!((actual.to_f64() - expected).abs() <= limit, "at {i}: {actual}, not {expected}");
    }
}

/// Runs `compute` on each instruction set and at several thread counts, asserts that the results
/// are identical, and returns one.
#[track_caller]
pub fn same_bits_everywhere<T: Real>(mut compute: impl FnMut() -> Vec<T>) -> Vec<T> {
    let first = threads::with_count(Some(1), &mut compute);
    simd::for_each_instruction_set(|| assert!(compute() == first, "instruction sets differ"));
    for count in [2, 3, 32] {
        assert!(threads::with_count(Some(count), &mut compute) == first, "{count} threads differ");
    }
    first
}
