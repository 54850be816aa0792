//! The serial block Gauss-Seidel step that extends a preconditioner to the fixed rows, where the
//! entries between fixed and free rows may cross ranks.

use std::sync::{Arc, Mutex};

use super::Own;
use crate::Error;
use crate::kernels::{Action, Csr, Operator, Real, Transposed, memory, vector};
use crate::mpi::collective::{Outcome, locked};
use crate::mpi::coupled::{Border, Coupled};
use crate::mpi::halo::Neighbours;
use crate::mpi::share::Matrix;
use crate::solver::precondition::{Preconditioner, Size};
use crate::solver::prepare::FixedRows;

struct Extended<T> {
    free: Own<T>,
    fixed: Arc<FixedRows<T>>,
    /// Those entries, and their transpose.
    between: [Arc<Coupled<T>>; 2],
    rest: Mutex<Vec<T>>,
}

pub(super) fn extend<T: Real>(
    free: Own<T>,
    (matrix, neighbours): (&Matrix<'_, T>, &Neighbours),
    fixed: &Arc<FixedRows<T>>,
) -> Outcome<Own<T>> {
    let (a, is_fixed) = (&matrix.a, fixed.columns(&matrix.a, neighbours)?);
    let between = Csr::from_rows((a.rows(), a.cols()), a.entry_count(), |i, out| {
        out.reserve(a.row(i).len())?;
        out.extend_if(a.row(i).entries().map(|(j, value)| (is_fixed[j] != is_fixed[i], j, value)));
        Ok(())
    })?;
    let border = Border::new(&neighbours.comm, between.view(), &matrix.columns, &matrix.partition)?;
    let block = Arc::new(between.view().left_of(a.rows())?);
    let transposed = border.transposed_around(Arc::new(Transposed::new(block.clone())?))?;
    let between = [border.around(block, 1.0)?, transposed];
    let rest = Mutex::new(memory::zeroed(a.rows())?);
    Ok(Box::new(Extended { free, fixed: fixed.clone(), between, rest }))
}

impl<T: Real> Preconditioner<T> for Extended<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        let (between, rest) = (&self.between[usize::from(transposed)], &mut *locked(&self.rest));
        vector::fill(x, T::ZERO);
        self.fixed.add_lifted(b, x);
        between.apply(x, rest, Action::Residual { b });
        self.fixed.each().for_each(|(i, _)| rest[i] = T::ZERO);
        self.free.solve(transposed, rest, x)?;
        between.apply(x, rest, Action::Residual { b });
        self.fixed.each().for_each(|(i, diagonal)| x[i] = rest[i] / diagonal);
        Ok(())
    }

    fn description(&self) -> String {
        self.free.description()
    }

    fn size(&self) -> Size {
        let (size, own) = (self.free.size(), self.between[0].bytes() + self.between[1].bytes());
        Size { bytes: size.bytes + own + size_of_val(&**locked(&self.rest)), ..size }
    }

    fn is_single(&self) -> bool {
        self.free.is_single()
    }
}
