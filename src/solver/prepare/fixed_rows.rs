//! Rows that fix their own unknown: Dirichlet conditions left in the matrix as identity or penalty
//! rows.
//!
//! They make a symmetric problem look unsymmetric, and their share of b can hide the residual of
//! every other row. So their values are moved to the right-hand side before a solve, and multigrid
//! is built on the matrix without them.

use crate::kernels::{Action, Csr, Operator, OutOfMemory, Real, Square, memory, vector};
use crate::solver::ranks::Ranks;
use crate::solver::report::Error;

/// A row is fixed if the rest of it sums, in magnitude, to at most this fraction of its diagonal.
const NEGLIGIBLE: f64 = 1e-3;

/// Eliminating the fixed rows may change a free row by this fraction of its diagonal, or, if it is a
/// constraint and has none, by the second fraction of its other entries.
const SLIGHT_CHANGE: [f64; 2] = [1e-2, 1e-8];

/// What is left of bᵢ in a fixed row is noise up to this many roundings of it.
const ROUNDINGS: f64 = 4.0;

pub(crate) struct FixedRows<T> {
    /// This rank's, with their diagonal entries.
    rows: Vec<(u32, T)>,
    /// The number on all ranks.
    count: usize,
    /// Whether any has an entry besides its diagonal.
    pub are_coupled: bool,
}

#[inline(always)]
fn is_fixed<T: Real>(a: &Square<'_, T>, i: usize) -> bool {
    let mut room = NEGLIGIBLE * a.diagonal()[i].to_f64().abs();
    let fits = |(_, value): (usize, T)| {
        room -= value.to_f64().abs();
        room >= 0.0
    };
    a.off_diagonal(i).all(fits) && a.diagonal()[i] != T::ZERO
}

/// A row's small entries may be small only in its own units: in Darcy flow they are all that ties
/// the pressures together. Such rows are not fixed after all.
fn release_those_that_matter<T: Real>(
    (a, ranks): (&Square<'_, T>, &dyn Ranks),
    rows: &mut Vec<(u32, T)>,
) -> Result<(), Error> {
    // How far each fixed unknown moves with the others, and −1 for a free one.
    let mut play = memory::filled(a.cols(), -1.0_f64)?;
    for &(i, diagonal) in rows.iter() {
        let others: f64 = a.off_diagonal(i as usize).map(|(_, value)| value.abs().to_f64()).sum();
        play[i as usize] = others / diagonal.abs().to_f64();
    }
    let mut matters = memory::filled(a.cols(), false)?;
    ranks.fill_ghosts(a.rows(), &mut play);
    for j in (0..a.rows()).filter(|&j| play[j] < 0.0) {
        let (mut change, mut rest) = (0.0, 0.0);
        for (i, value) in a.row(j).entries().map(|(i, value)| (i, value.abs().to_f64())) {
            if play[i] < 0.0 { rest += value } else { change += value * play[i] }
        }
        let diagonal = a.diagonal()[j].abs().to_f64();
        if change > (SLIGHT_CHANGE[0] * diagonal).max(SLIGHT_CHANGE[1] * rest) {
            a.row(j).indices().for_each(|i| matters[i] |= play[i] > 0.0);
        }
    }
    let (own, ghosts) = matters.split_at_mut(a.rows());
    ranks.send_back(&|k| ghosts[k].into(), &mut |i, matters| own[i] |= matters > 0.0);
    rows.retain(|&(i, _)| !matters[i as usize]);
    Ok(())
}

impl<T: Real> FixedRows<T> {
    /// Those of `a`, if any rank has one.
    pub fn find(a: &Square<'_, T>, ranks: &dyn Ranks) -> Result<Option<Self>, Error> {
        let first = a.row_parts().find_first(|i| is_fixed(a, i).then_some(i));
        let fixed = (first.unwrap_or(a.rows())..a.rows()).filter(|&i| is_fixed(a, i));
        let mut rows = memory::collect(fixed.map(|i| (i as u32, a.diagonal()[i])))?;
        let tally = |rows: &[(u32, T)]| {
            let coupled = rows.iter().any(|row| a.row_len(row.0 as usize) > 0);
            let mut sums = [rows.len() as f64, coupled.into()];
            ranks.sum(&mut sums);
            (sums[0] as usize, sums[1] > 0.0)
        };
        let (mut count, mut are_coupled) = tally(&rows);
        if are_coupled {
            release_those_that_matter((a, ranks), &mut rows)?;
            (count, are_coupled) = tally(&rows);
        }
        Ok((count > 0).then_some(Self { rows, count, are_coupled }))
    }

    /// `a` with these rows and their columns cleared, but for a diagonal entry like the others.
    pub fn cleared_from(
        &self,
        a: &Square<'_, T>,
        ranks: &dyn Ranks,
    ) -> Result<Square<'static, T>, Error> {
        let fixed = self.columns(a, ranks)?;
        let own = (0..a.rows()).find(|&i| !fixed[i] && a.diagonal()[i] != T::ZERO);
        let own = own.map(|i| a.diagonal()[i]);
        // A rank may have only fixed rows.
        let any = ranks.greatest(own.map_or(f64::NEG_INFINITY, T::to_f64));
        let typical = own.unwrap_or(if any.is_finite() { T::from_f64(any) } else { T::ONE });
        let cleared = Csr::from_rows((a.rows(), a.cols()), a.entry_count(), |i, out| {
            out.reserve(a.row(i).len())?;
            if fixed[i] {
                out.push(i, typical);
            } else {
                out.extend_if(a.row(i).entries().map(|(j, value)| (!fixed[j], j, value)));
            }
            Ok(())
        });
        Ok(Square::new(cleared?)?)
    }

    /// Whether each column of `a` is that of a fixed row, on any rank.
    pub fn columns(&self, a: &Square<'_, T>, ranks: &dyn Ranks) -> Result<Vec<bool>, Error> {
        let mut fixed = self.mask(a.cols())?;
        let (own, ghosts) = fixed.split_at_mut(a.rows());
        ranks.fetch(&|i| own[i].into(), &mut |k, is_fixed| ghosts[k] = is_fixed > 0.0);
        Ok(fixed)
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.rows)
    }

    /// Each of this rank's rows, with its diagonal entry.
    pub fn each(&self) -> impl Iterator<Item = (usize, T)> {
        self.rows.iter().map(|&(i, diagonal)| (i as usize, diagonal))
    }

    /// Whether each of so many rows is fixed.
    pub fn mask(&self, rows: usize) -> Result<Vec<bool>, OutOfMemory> {
        let mut mask = memory::filled(rows, false)?;
        self.each().for_each(|(i, _)| mask[i] = true);
        Ok(mask)
    }

    /// Follows A = −A.
    pub fn negate(&mut self) {
        self.rows.iter_mut().for_each(|(_, diagonal)| *diagonal = -*diagonal);
    }

    /// `rest` = b − Av, where v is bᵢ / aᵢᵢ in the fixed rows and zero elsewhere.
    pub fn lift(&self, a: &dyn Operator<T>, b: &[T], rest: &mut [T], v: &mut [T]) {
        vector::fill(v, T::ZERO);
        self.add_lifted(b, v);
        a.apply(v, rest, Action::Residual { b });
        for (i, _) in self.each() {
            if rest[i].abs() <= T::from_f64(ROUNDINGS) * T::EPSILON * b[i].abs() {
                rest[i] = T::ZERO;
            }
        }
    }

    /// x += v, for the v of `lift`.
    pub fn add_lifted(&self, b: &[T], x: &mut [T]) {
        self.each().for_each(|(i, diagonal)| x[i] += b[i] / diagonal);
    }

    /// Solves the fixed rows of Ax = b for their own unknowns, given the free ones.
    pub fn settle(&self, a: &dyn Operator<T>, b: &[T], x: &mut [T], scratch: &mut [T]) {
        self.each().for_each(|(i, _)| x[i] = T::ZERO);
        a.apply(x, scratch, Action::Residual { b });
        self.add_lifted(scratch, x);
    }
}
