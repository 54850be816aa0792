//! Rows that fix their own unknown: Dirichlet conditions left in the matrix as identity or penalty
//! rows.
//!
//! They make a symmetric problem look unsymmetric, and their share of b can hide the residual of
//! every other row. So their values are moved to the right-hand side before a solve, and multigrid
//! is built on the matrix without them.

use crate::kernels::{Csr, OutOfMemory, Real, Square, memory};

/// A row is fixed if the rest of it sums, in magnitude, to at most this fraction of its diagonal.
const NEGLIGIBLE: f64 = 1e-3;

pub(crate) struct FixedRows<T> {
    rows: Vec<u32>,
    diagonal: Vec<T>,
    /// Off the diagonal: the fixed rows' entries in free columns, the free rows' entries in fixed
    /// columns, and the entries where both are fixed.
    in_rows: Vec<Entry<T>>,
    in_columns: Vec<Entry<T>>,
    in_both: Vec<Entry<T>>,
}

/// A row, a column and a value.
type Entry<T> = (u32, u32, T);

#[inline(always)]
pub(crate) fn is_fixed<T: Real>(a: &Square<'_, T>, i: usize) -> bool {
    let mut room = NEGLIGIBLE * a.diagonal()[i].to_f64().abs();
    let fits = |(_, value): (usize, T)| {
        room -= value.to_f64().abs();
        room >= 0.0
    };
    a.off_diagonal(i).all(fits) && a.diagonal()[i] != T::ZERO
}

impl<T: Real> FixedRows<T> {
    /// The fixed rows of `a`, if it has any, and `a` with their rows and columns cleared but for
    /// a diagonal entry like the other rows'.
    pub fn separate(a: &Square<'_, T>) -> Result<Option<(Self, Square<'static, T>)>, OutOfMemory> {
        if a.row_parts().find_first(|i| is_fixed(a, i).then_some(())).is_none() {
            return Ok(None);
        }
        let n = a.rows();
        let fixed = memory::collect((0..n).map(|i| is_fixed(a, i)))?;
        let rows = memory::collect((0..n as u32).filter(|&i| fixed[i as usize]))?;
        let diagonal = memory::collect(rows.iter().map(|&i| a.diagonal()[i as usize]))?;
        let (mut in_rows, mut in_columns, mut in_both) = (Vec::new(), Vec::new(), Vec::new());
        for i in 0..n {
            for (j, value) in a.off_diagonal(i) {
                let list = match (fixed[i], fixed[j]) {
                    (false, false) => continue,
                    (true, false) => &mut in_rows,
                    (false, true) => &mut in_columns,
                    (true, true) => &mut in_both,
                };
                memory::push(list, (i as u32, j as u32, value))?;
            }
        }

        let typical = (0..n).find(|&i| !fixed[i]).map_or(T::ONE, |i| a.diagonal()[i]);
        let rest = Square::new(Csr::from_rows((n, n), a.entry_count(), |i, out| {
            out.reserve(a.row(i).len())?;
            if fixed[i] {
                out.push(i, typical);
            } else {
                out.extend_if(a.row(i).entries().map(|(j, value)| (!fixed[j], j, value)));
            }
            Ok(())
        })?)?;
        Ok(Some((Self { rows, diagonal, in_rows, in_columns, in_both }, rest)))
    }

    pub fn count(&self) -> usize {
        self.rows.len()
    }

    pub fn bytes(&self) -> usize {
        let entries = self.in_rows.len() + self.in_columns.len() + self.in_both.len();
        size_of_val(&*self.rows) + size_of_val(&*self.diagonal) + entries * size_of::<Entry<T>>()
    }

    /// Follows A = −A.
    pub fn negate(&mut self) {
        let entries = self.in_rows.iter_mut().chain(&mut self.in_columns).chain(&mut self.in_both);
        let values = entries.map(|entry| &mut entry.2).chain(&mut self.diagonal);
        values.for_each(|value| *value = -*value);
    }

    fn each(&self) -> impl Iterator<Item = (usize, T)> {
        self.rows.iter().map(|&i| i as usize).zip(self.diagonal.iter().copied())
    }

    /// With v the vector that is bᵢ / aᵢᵢ in the fixed rows and zero elsewhere, makes `rest`, which
    /// arrives as b, into b − Av. The diagonal terms cancel exactly, however large they are.
    pub fn lift(&self, b: &[T], rest: &mut [T], scratch: &mut [T]) {
        for (i, diagonal) in self.each() {
            (scratch[i], rest[i]) = (b[i] / diagonal, T::ZERO);
        }
        subtract(&self.in_columns, false, scratch, rest);
        subtract(&self.in_both, false, scratch, rest);
    }

    /// x += v, for the v of `lift`.
    pub fn add_lifted(&self, b: &[T], x: &mut [T]) {
        self.each().for_each(|(i, diagonal)| x[i] += b[i] / diagonal);
    }

    /// Solves the fixed rows of Ax = b, or of Aᵀx = b, for their own unknowns, given the free ones.
    pub fn settle(&self, transposed: bool, b: &[T], x: &mut [T]) {
        self.each().for_each(|(i, _)| x[i] = b[i]);
        for &(i, j, value) in if transposed { &self.in_columns } else { &self.in_rows } {
            let (i, j) =
                if transposed { (j as usize, i as usize) } else { (i as usize, j as usize) };
            let term = value * x[j];
            x[i] -= term;
        }
        self.each().for_each(|(i, diagonal)| x[i] /= diagonal);
    }

    /// Extends `free`, a preconditioner for the free rows, to the whole matrix, by a symmetric
    /// block Gauss-Seidel step. `rest` arrives as a copy of b.
    pub fn precondition<E>(
        &self,
        transposed: bool,
        (b, rest): (&[T], &mut [T]),
        x: &mut [T],
        free: impl FnOnce(&[T], &mut [T]) -> Result<(), E>,
    ) -> Result<(), E> {
        for (i, diagonal) in self.each() {
            (x[i], rest[i]) = (b[i] / diagonal, T::ZERO);
        }
        subtract(if transposed { &self.in_rows } else { &self.in_columns }, transposed, x, rest);
        free(rest, x)?;
        self.settle(transposed, b, x);
        Ok(())
    }
}

/// y −= Cx or y −= Cᵀx, where C holds `entries`.
fn subtract<T: Real>(entries: &[Entry<T>], transposed: bool, x: &[T], y: &mut [T]) {
    for &(i, j, value) in entries {
        let (i, j) = if transposed { (j, i) } else { (i, j) };
        y[i as usize] -= value * x[j as usize];
    }
}
