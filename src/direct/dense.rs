//! Dense LU with partial pivoting.

use super::{Error, check_limit};
use crate::kernels::simd::vectorised;
use crate::kernels::{Csr, memory};

/// Columns eliminated together, so that their pivot rows stay in cache while the rest is updated.
const PANEL: usize = 32;

/// PA = LU.
#[derive(Debug)]
pub(crate) struct DenseLu {
    /// By rows: L below the diagonal, U on and above it.
    factors: Vec<f64>,
    /// Step k exchanged row k with this one.
    swaps: Vec<usize>,
}

impl DenseLu {
    /// Factors `a` in at most `limit` bytes. As in LAPACK, only an exactly zero pivot is an error.
    pub fn new(a: &Csr<f64>, limit: usize) -> Result<Self, Error> {
        let n = a.rows();
        let entries = n.saturating_mul(n);
        check_limit(entries.saturating_mul(size_of::<f64>()), limit)?;
        let mut lu = Self { factors: memory::zeroed(entries)?, swaps: memory::zeroed(n)? };
        for i in 0..n {
            a.row(i).entries().for_each(|(j, value)| lu.factors[i * n + j] = value);
        }
        for start in (0..n).step_by(PANEL) {
            let end = n.min(start + PANEL);
            (start..end).try_for_each(|k| lu.eliminate_in_panel(k, end))?;
            lu.update_right_of_panel(start, end);
        }
        Ok(lu)
    }

    fn eliminate_in_panel(&mut self, k: usize, end: usize) -> Result<(), Error> {
        let n = self.rank();
        let size = |i: usize| self.factors[i * n + k].abs();
        let best = (k..n).fold(k, |best, i| if size(i) > size(best) { i } else { best });
        if size(best) == 0.0 {
            return Err(Error::ZeroPivot { place: k });
        }
        self.swaps[k] = best;
        (0..n).for_each(|j| self.factors.swap(k * n + j, best * n + j));
        let (above, below) = self.factors.split_at_mut((k + 1) * n);
        let pivot_row = &above[k * n..];
        for row in below.chunks_exact_mut(n) {
            let multiplier = row[k] / pivot_row[k];
            row[k] = multiplier;
            subtract_multiple(&mut row[k + 1..end], multiplier, &pivot_row[k + 1..end]);
        }
        Ok(())
    }

    fn update_right_of_panel(&mut self, start: usize, end: usize) {
        let n = self.rank();
        for i in start + 1..n {
            let (above, below) = self.factors.split_at_mut(i * n);
            let (multipliers, row) = below[..n].split_at_mut(end);
            vectorised!((start..end.min(i)).filter(|&k| multipliers[k] != 0.0).for_each(|k| {
                subtract_multiple(row, multipliers[k], &above[k * n + end..(k + 1) * n]);
            }));
        }
    }

    /// The order of the matrix, since a singular one is refused.
    pub fn rank(&self) -> usize {
        self.swaps.len()
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.factors) + size_of_val(&*self.swaps)
    }

    /// x = A⁻¹x.
    pub fn solve(&self, x: &mut [f64]) {
        let n = self.rank();
        assert_eq!(x.len(), n);
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let row = |i: usize| &self.factors[i * n..(i + 1) * n];
        self.swaps.iter().enumerate().for_each(|(k, &other)| x.swap(k, other));
        for i in 0..n {
            x[i] -= dot(&row(i)[..i], x);
        }
        for i in (0..n).rev() {
            x[i] = (x[i] - dot(&row(i)[i + 1..], &x[i + 1..])) / row(i)[i];
        }
    }
}

#[inline(always)]
fn subtract_multiple(row: &mut [f64], multiplier: f64, pivot_row: &[f64]) {
    row.iter_mut().zip(pivot_row).for_each(|(entry, above)| *entry -= multiplier * above);
}
