//! Sparse LU that copes with singular matrices: its two stages and its solves.
//!
//! The ordering is faer's. The elimination is not, because faer's cannot drop a dependent row or
//! stop at a memory limit, and aborts the process when some of its allocations fail.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;

use super::elimination::{Problem, eliminate};
use super::factors::{ENTRY_BYTES, Factors};
use super::{Error, check_limit};
use crate::kernels::{Csr, OutOfMemory, memory};

/// Up to this order, finding a good ordering costs more than it saves.
const NOT_WORTH_ORDERING: usize = 24;

/// A row that depends on earlier ones is left out, and an unknown with no pivot is set to zero. So
/// a solve applies a generalised inverse, which is symmetric if the matrix is.
#[derive(Debug)]
pub(crate) struct SparseLu {
    order: Vec<usize>,
    estimated_entries: usize,
    factors: Option<Factors>,
}

impl SparseLu {
    /// Orders the rows of a square matrix by approximate minimum degree on the pattern of A + Aᵀ.
    pub fn analyse(a: &Csr<f64>) -> Result<Self, Error> {
        let n = a.rows();
        assert_eq!(a.cols(), n);
        let mut order = memory::collect(0..n)?;
        let estimated_entries =
            if n <= NOT_WORTH_ORDERING { a.entry_count() } else { minimum_degree(a, &mut order)? };
        Ok(Self { order, estimated_entries, factors: None })
    }

    /// The memory that the factors will need if the pivots stay on the diagonal.
    pub fn estimated_bytes(&self) -> usize {
        self.estimated_entries.saturating_mul(ENTRY_BYTES)
    }

    /// Factors a matrix of the analysed order in at most `limit` bytes. Row i was formed from
    /// entries of size `scales[i]` in arithmetic of precision `epsilon`, and a pivot that is
    /// rounding noise on that scale counts as zero.
    pub fn factorize(
        &mut self,
        a: &Csr<f64>,
        scales: &[f64],
        epsilon: f64,
        limit: usize,
    ) -> Result<(), Error> {
        assert!(a.rows() == self.order.len() && scales.len() == a.rows());
        self.factors = None;
        check_limit(self.estimated_bytes(), limit)?;
        let symmetric = looks_symmetric(a, scales, epsilon)?;
        let expected_entries = self.estimated_entries;
        let problem = Problem { a, scales, epsilon, symmetric, expected_entries, limit };
        let mut factors = eliminate(&problem, &self.order)?;
        if symmetric && !factors.is_principal()? {
            // The independent rows of a symmetric matrix meet their own columns in a regular block.
            let independent = memory::collect(factors.steps.iter().map(|step| step.row as usize))?;
            drop(factors);
            factors = eliminate(&problem, &independent)?;
        }
        self.factors = Some(factors);
        Ok(())
    }

    /// The number of pivots that are not noise.
    pub fn rank(&self) -> usize {
        self.factors.as_ref().map_or(0, |factors| factors.steps.len())
    }

    /// The entries of L and U, with the pivots.
    pub fn entry_count(&self) -> usize {
        let off_diagonal = |f: &Factors| f.lower.values.len() + f.upper.values.len();
        self.rank() + self.factors.as_ref().map_or(0, off_diagonal)
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.order) + self.factors.as_ref().map_or(0, Factors::bytes)
    }

    /// x = A⁻¹x, with as much `scratch` as `x`.
    pub fn solve(&self, x: &mut [f64], scratch: &mut [f64]) {
        let Factors { steps, lower, upper } = self.factored(x);
        for (k, step) in steps.iter().enumerate() {
            scratch[k] = x[step.row as usize] - lower.row_times(k, scratch);
        }
        x.fill(0.0);
        for (k, step) in steps.iter().enumerate().rev() {
            x[step.column as usize] = (scratch[k] - upper.row_times(k, x)) / step.pivot;
        }
    }

    /// x = A⁻ᵀx, with as much `scratch` as `x`.
    pub fn solve_transposed(&self, x: &mut [f64], scratch: &mut [f64]) {
        let Factors { steps, lower, upper } = self.factored(x);
        for (k, step) in steps.iter().enumerate() {
            scratch[k] = x[step.column as usize] / step.pivot;
            upper.subtract_row(k, scratch[k], x);
        }
        x.fill(0.0);
        for (k, step) in steps.iter().enumerate().rev() {
            x[step.row as usize] = scratch[k];
            lower.subtract_row(k, scratch[k], scratch);
        }
    }

    fn factored(&self, x: &[f64]) -> &Factors {
        assert_eq!(x.len(), self.order.len());
        self.factors.as_ref().expect("a solve comes after a factorization")
    }
}

/// Writes the ordering, and returns the number of entries that it leads to in L and U.
pub(crate) fn minimum_degree<T: Copy>(
    a: &Csr<T>,
    order: &mut [usize],
) -> Result<usize, OutOfMemory> {
    let n = a.rows();
    let columns = memory::collect(a.columns().iter().map(|&j| j as usize))?;
    let pattern = SymbolicSparseColMatRef::new_unsorted_checked(n, n, a.offsets(), None, &columns);
    let request = amd::order_maybe_unsorted_scratch::<usize>(n, columns.len());
    let failure = OutOfMemory { bytes: request.size_bytes() };
    let mut scratch = MemBuffer::try_new(request).map_err(|_| failure)?;
    let (inverse, stack) = (&mut memory::zeroed(n)?, MemStack::new(&mut scratch));
    let count = amd::order_maybe_unsorted(order, inverse, pattern, amd::Control::default(), stack);
    Ok((2.0 * count.map_err(|_| failure)?.n_div) as usize)
}

/// Compares Av with Aᵀv for one irregular v, which needs neither a transpose nor sorted rows.
fn looks_symmetric(a: &Csr<f64>, scales: &[f64], epsilon: f64) -> Result<bool, OutOfMemory> {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
    let v = |i: usize| 1.0 + (i as f64 * GOLDEN_RATIO).fract();
    let mut sums = memory::collect(scales.iter().map(|&scale| (0.0, scale)))?;
    for i in 0..a.rows() {
        for (j, value) in a.row(i).entries().filter(|&(j, _)| j != i) {
            sums[i] = (sums[i].0 + value * v(j), sums[i].1 + value.abs());
            sums[j] = (sums[j].0 - value * v(i), sums[j].1 + value.abs());
        }
    }
    Ok(sums.iter().all(|(difference, size)| difference.abs() <= 64.0 * epsilon * size))
}
