//! The sparse LU as a preconditioner, for matrices of any scaling.

use super::traits::{Preconditioner, Size};
use crate::direct::{SparseLu, row_scales};
use crate::kernels::{Csr, OutOfMemory, Real, Square, memory};
use crate::solver::pool::{Pool, sized};
use crate::solver::report::Error;
use crate::sparse::matching::{Matching, maximum_product};

/// The factors, in double precision, of the matrix with large entries brought to its diagonal and
/// scaled to one.
pub(crate) struct Exact {
    lu: SparseLu,
    matching: Matching,
    scratch: Pool<Vec<f64>>,
}

impl Exact {
    /// If `keep_diagonal`, the diagonal is positive, and the scaling preserves symmetry.
    pub fn new<T: Real>(
        a: &Square<'_, T>,
        keep_diagonal: bool,
        limit: usize,
    ) -> Result<Self, Error> {
        let (n, rows) = (a.rows(), a.try_clone()?);
        let matching = if keep_diagonal {
            let scales = || memory::collect(a.diagonal().iter().map(|d| d.to_f64().sqrt().recip()));
            let row_of_column = memory::collect(0..n as u32)?;
            Matching { row_of_column, row_scales: scales()?, column_scales: scales()? }
        } else {
            maximum_product(&rows)?
        };
        let scaled = Csr::from_rows((n, n), rows.entry_count(), |k, out| {
            let i = matching.row_of_column[k] as usize;
            out.reserve(rows.row(i).len())?;
            for (j, value) in rows.row(i).entries() {
                out.push(j, value.to_f64() * matching.row_scales[i] * matching.column_scales[j]);
            }
            Ok(())
        })?;
        drop(rows);
        let mut lu = SparseLu::analyse(&scaled)?;
        lu.factorize(&scaled, &row_scales(&scaled)?, T::EPSILON.to_f64(), limit)?;
        Ok(Self { lu, matching, scratch: Pool::default() })
    }

    /// Twice the likely size of the factors of `a`, and never so little that it is worth saving.
    pub fn generous_bytes<T: Real>(a: &Square<'_, T>) -> Result<usize, Error> {
        const TRIFLE: usize = 8 << 20;
        let analysed = SparseLu::analyse(&a.try_clone()?.map(T::to_f64)?)?;
        Ok(analysed.estimated_bytes().saturating_mul(2).max(TRIFLE))
    }

    pub fn zero_pivots(&self) -> usize {
        self.matching.row_scales.len() - self.lu.rank()
    }

    pub fn entry_count(&self) -> usize {
        self.lu.entry_count()
    }

    pub fn bytes(&self) -> usize {
        let Matching { row_of_column, row_scales, .. } = &self.matching;
        self.lu.bytes() + size_of_val(&**row_of_column) + 2 * size_of_val(&**row_scales)
    }

    /// x = A⁻¹b or x = A⁻ᵀb.
    pub fn solve<T: Real>(
        &self,
        transposed: bool,
        b: &[T],
        x: &mut [T],
    ) -> Result<(), OutOfMemory> {
        let Matching { row_of_column, row_scales, column_scales } = &self.matching;
        // The place in b or x, and the scale, of each row or column of the factored matrix.
        let side = |is_row: bool, k: usize| {
            let i = row_of_column[k] as usize;
            if is_row { (i, row_scales[i]) } else { (k, column_scales[k]) }
        };
        self.scratch.with(|scratch| {
            let (y, scratch) = sized(scratch, 2 * b.len())?.split_at_mut(b.len());
            for (k, y) in y.iter_mut().enumerate() {
                let (i, scale) = side(!transposed, k);
                *y = b[i].to_f64() * scale;
            }
            if transposed {
                self.lu.solve_transposed(y, scratch)
            } else {
                self.lu.solve(y, scratch)
            }
            for (k, y) in y.iter().enumerate() {
                let (i, scale) = side(transposed, k);
                x[i] = T::from_f64(y * scale);
            }
            Ok(())
        })
    }
}

impl<T: Real> Preconditioner<T> for Exact {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        Ok(Exact::solve(self, transposed, b, x)?)
    }

    fn description(&self) -> String {
        "sparse LU".into()
    }

    fn size(&self) -> Size {
        Size {
            bytes: self.bytes(),
            factor_entries: Some(self.entry_count()),
            modified_pivots: self.zero_pivots(),
            ..Size::default()
        }
    }
}
