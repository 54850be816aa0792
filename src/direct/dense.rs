//! faer's dense LU with partial pivoting, where a caller asks for LAPACK's behaviour.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor;
use faer::{MatMut, Par};

use super::{Error, check_limit};
use crate::kernels::dense::room_for_faer;
use crate::kernels::{Csr, OutOfMemory, Real, memory};

/// PA = LU.
#[derive(Debug)]
pub(crate) struct DenseLu {
    /// By columns: L below the diagonal, U on and above it.
    factors: Vec<f64>,
    /// The row of A in each row of PA.
    rows: Vec<usize>,
}

impl DenseLu {
    /// Factors `a` in at most `limit` bytes. As in LAPACK, only an exactly zero pivot is an error.
    pub fn new(a: &Csr<f64>, limit: usize) -> Result<Self, Error> {
        let n = a.rows();
        let entries = n.saturating_mul(n);
        check_limit(entries.saturating_mul(size_of::<f64>()), limit)?;
        let mut factors = memory::zeroed(entries)?;
        for i in 0..n {
            a.row(i).entries().for_each(|(j, value)| factors[j * n + i] = value);
        }
        let (mut rows, mut inverse) = (memory::zeroed(n)?, memory::zeroed(n)?);
        let request = factor::lu_in_place_scratch::<usize, f64>(n, n, Par::Seq, Default::default());
        let failure = OutOfMemory { bytes: request.size_bytes() };
        let mut scratch = MemBuffer::try_new(request).map_err(|_| failure)?;
        room_for_faer()?;
        let (matrix, stack) =
            (MatMut::from_column_major_slice_mut(&mut factors, n, n), MemStack::new(&mut scratch));
        factor::lu_in_place(matrix, &mut rows, &mut inverse, Par::Seq, stack, Default::default());
        match (0..n).find(|&k| factors[k * n + k] == 0.0) {
            Some(place) => Err(Error::ZeroPivot { place }),
            None => Ok(Self { factors, rows }),
        }
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.factors) + size_of_val(&*self.rows)
    }

    /// x = A⁻¹b, with as much `scratch` as `x`. faer's solves could need its buffer on any thread.
    pub fn solve<T: Real>(&self, b: &[T], x: &mut [T], scratch: &mut [f64]) {
        let (n, y) = (self.rows.len(), &mut scratch[..b.len()]);
        y.iter_mut().zip(&self.rows).for_each(|(y, &i)| *y = b[i].to_f64());
        let subtract = |y: &mut [f64], column: &[f64], solved: f64| {
            y.iter_mut().zip(column).for_each(|(y, entry)| *y -= entry * solved);
        };
        for (k, column) in self.factors.chunks_exact(n.max(1)).enumerate() {
            let solved = y[k];
            subtract(&mut y[k + 1..], &column[k + 1..], solved);
        }
        for (k, column) in self.factors.chunks_exact(n.max(1)).enumerate().rev() {
            let solved = y[k] / column[k];
            x[k] = T::from_f64(solved);
            subtract(&mut y[..k], column, solved);
        }
    }
}
