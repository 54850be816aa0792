//! Identity and penalty rows. Their share of b would hide the residual of every other row, so their
//! values are moved to the right-hand side before a solve. The matrix keeps them.

use super::collective::Outcome;
use super::comm::Comm;
use crate::kernels::{Action, Operator, Real, Square, memory, vector};
use crate::solver::parts::is_fixed;

/// What is left of bᵢ in a fixed row is noise up to this many roundings of it.
const ROUNDINGS: f64 = 4.0;

pub(super) struct FixedRows<T> {
    /// This rank's, with their diagonal entries.
    rows: Vec<(usize, T)>,
    /// The number on all ranks.
    pub total: usize,
}

impl<T: Real> FixedRows<T> {
    pub fn find(comm: &Comm, a: &Square<'_, T>) -> Outcome<Self> {
        let fixed = (0..a.rows()).filter(|&i| is_fixed(a, i));
        let rows = memory::collect(fixed.map(|i| (i, a.diagonal()[i])))?;
        let [total] = comm.totals([rows.len()])?;
        Ok(Self { rows, total })
    }

    /// `rest` = b − Av, where v is bᵢ / aᵢᵢ in the fixed rows and zero elsewhere.
    pub fn lift(&self, a: &dyn Operator<T>, b: &[T], rest: &mut [T], v: &mut [T]) {
        vector::fill(v, T::ZERO);
        self.add_lifted(b, v);
        a.apply(v, rest, Action::Residual { b });
        for &(i, _) in &self.rows {
            if rest[i].abs() <= T::from_f64(ROUNDINGS) * T::EPSILON * b[i].abs() {
                rest[i] = T::ZERO;
            }
        }
    }

    /// x += v, for the v of `lift`.
    pub fn add_lifted(&self, b: &[T], x: &mut [T]) {
        self.rows.iter().for_each(|&(i, diagonal)| x[i] += b[i] / diagonal);
    }

    /// Turns a guess at the solution into one at its difference from v.
    pub fn clear(&self, x: &mut [T]) {
        self.rows.iter().for_each(|&(i, _)| x[i] = T::ZERO);
    }
}
