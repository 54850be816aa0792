//! A preconditioner for the free rows, extended to the fixed ones by a symmetric block Gauss-Seidel
//! step.

use std::sync::Arc;

use super::traits::{Preconditioner, Size};
use crate::amg::Multigrid;
use crate::kernels::pool::{Pool, sized};
use crate::kernels::{OutOfMemory, Real, SEVERAL, Several, SeveralMut, Square, memory, vector};
use crate::solver::prepare::FixedRows;
use crate::solver::report::Error;

pub(super) struct Extended<T> {
    free: Box<dyn Preconditioner<T>>,
    fixed: Arc<FixedRows<T>>,
    /// The fixed rows' entries in free columns, and the free rows' entries in fixed columns.
    in_rows: Vec<Entry<T>>,
    in_columns: Vec<Entry<T>>,
    scratch: Pool<[Vec<T>; SEVERAL]>,
}

/// A row, a column and a value.
type Entry<T> = (u32, u32, T);

impl<T: Real> Extended<T> {
    pub fn new(
        free: Box<dyn Preconditioner<T>>,
        a: &Square<'_, T>,
        fixed: Arc<FixedRows<T>>,
    ) -> Result<Self, OutOfMemory> {
        let (is_fixed, mut in_rows, mut in_columns) = (fixed.mask(a.rows())?, vec![], vec![]);
        for i in 0..a.rows() {
            for (j, value) in a.row(i).entries().filter(|&(j, _)| is_fixed[j] != is_fixed[i]) {
                let list = if is_fixed[i] { &mut in_rows } else { &mut in_columns };
                memory::push(list, (i as u32, j as u32, value))?;
            }
        }
        Ok(Self { free, fixed, in_rows, in_columns, scratch: Pool::default() })
    }

    /// Leaves in `rest` the right-hand side of the free rows.
    fn reduce(&self, transposed: bool, b: &[T], x: &mut [T], rest: &mut [T]) {
        vector::copy(rest, b);
        self.fixed.each().for_each(|(i, diagonal)| (x[i], rest[i]) = (b[i] / diagonal, T::ZERO));
        subtract(if transposed { &self.in_rows } else { &self.in_columns }, transposed, x, rest);
    }

    /// Solves the fixed rows, given the free unknowns.
    fn extend(&self, transposed: bool, b: &[T], x: &mut [T], rest: &mut [T]) {
        self.fixed.each().for_each(|(i, _)| rest[i] = b[i]);
        subtract(if transposed { &self.in_columns } else { &self.in_rows }, transposed, x, rest);
        self.fixed.each().for_each(|(i, diagonal)| x[i] = rest[i] / diagonal);
    }
}

impl<T: Real> Preconditioner<T> for Extended<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        self.scratch.with(|scratch| {
            let rest = sized(&mut scratch[0], b.len())?;
            self.reduce(transposed, b, x, rest);
            self.free.solve(transposed, rest, x)?;
            self.extend(transposed, b, x, rest);
            Ok(())
        })
    }

    fn takes_several(&self) -> bool {
        self.free.takes_several()
    }

    fn apply_several(&self, b: Several<'_, T>, mut x: SeveralMut<'_, T>) -> Result<(), Error> {
        let given = || (0..SEVERAL).filter(|&k| !b[k].is_empty());
        self.scratch.with(|rests| {
            for k in given() {
                self.reduce(false, b[k], x[k], sized(&mut rests[k], b[k].len())?);
            }
            let inputs = std::array::from_fn(|k| &rests[k][..b[k].len()]);
            self.free.apply_several(inputs, x.each_mut().map(|x| &mut **x))?;
            given().for_each(|k| self.extend(false, b[k], x[k], &mut rests[k]));
            Ok(())
        })
    }

    fn description(&self) -> String {
        self.free.description()
    }

    fn size(&self) -> Size {
        let size = self.free.size();
        let own = size_of_val(&*self.in_rows) + size_of_val(&*self.in_columns);
        Size { bytes: size.bytes + own, ..size }
    }

    fn notes(&self) -> Vec<String> {
        self.free.notes()
    }

    fn is_single(&self) -> bool {
        self.free.is_single()
    }

    /// For the free rows alone, which may be others by now.
    fn updated(
        &self,
        free: &Square<'_, T>,
        symmetric: bool,
        may_keep: bool,
    ) -> Result<Option<Box<dyn Preconditioner<T>>>, Error> {
        self.free.updated(free, symmetric, may_keep)
    }

    fn multigrid(&self) -> Option<&Multigrid<T>> {
        self.free.multigrid()
    }
}

/// y −= Cx or y −= Cᵀx, where C holds `entries`.
fn subtract<T: Real>(entries: &[Entry<T>], transposed: bool, x: &[T], y: &mut [T]) {
    for &(i, j, value) in entries {
        let (i, j) = if transposed { (j, i) } else { (i, j) };
        y[i as usize] -= value * x[j as usize];
    }
}
