//! A preconditioner for a matrix of which nothing is known: zeros or mixed signs on its diagonal,
//! a saddle point, a circuit.
//!
//! A weighted matching puts large entries on the diagonal and scales them to one (Benzi, Haws and
//! Tůma, 2000). The result is reordered and factored with a drop tolerance and threshold pivoting.

use super::group::{Elimination, Group};
use super::ordering::{minimum_degree, reverse_cuthill_mckee};
use super::permutation::inverse;
use super::settings::{Budget, Error, Fill, Pivoting, Plan, Settings};
use crate::kernels::{Csr, OutOfMemory, Pattern, Real, memory};
use crate::sparse::matching::{Matching, maximum_product};

/// The number of strengths.
pub(crate) const RUNGS: usize = LADDER.len();

struct Rung {
    drop_tolerance: f64,
    order: fn(&Pattern) -> Result<Vec<u32>, OutOfMemory>,
}

/// A narrow band gives the best factors for their size while much is dropped, and minimum degree
/// once they are nearly complete.
const LADDER: [Rung; 3] = [
    Rung { drop_tolerance: 5e-3, order: reverse_cuthill_mckee },
    Rung { drop_tolerance: 5e-4, order: reverse_cuthill_mckee },
    Rung { drop_tolerance: 1e-6, order: minimum_degree },
];

/// Every interchange spoils the ordering, so only a poor pivot is worth one.
const PIVOTING: Pivoting = Pivoting::Threshold(0.05);

/// The drop tolerance of `rung`, on a matrix scaled so that its largest entries are one.
pub(crate) fn drop_tolerance(rung: usize) -> f64 {
    LADDER[rung].drop_tolerance
}

/// The incomplete factors of a scaled and permuted matrix. It is not symmetric, even if that is.
pub(crate) struct Robust<T> {
    group: Group<T>,
    row_scales: Vec<f64>,
    column_scales: Vec<f64>,
    modified_pivots: usize,
}

impl<T: Real> Robust<T> {
    /// Factors the square, finite `a` at a strength below `RUNGS`.
    pub fn new(a: &Csr<T>, rung: usize, memory_limit: usize) -> Result<Self, Error> {
        let (n, rung) = (a.rows(), &LADDER[rung]);
        let Matching { row_of_column, row_scales, column_scales } = maximum_product(a)?;
        let matched = Csr::from_rows((n, n), a.entry_count(), |k, out| {
            let row = a.row(row_of_column[k] as usize);
            out.reserve(row.len())?;
            row.indices().for_each(|j| out.push(j, ()));
            Ok(())
        })?;
        let columns = (rung.order)(&matched)?;
        drop(matched);
        let rows = memory::collect(columns.iter().map(|&j| row_of_column[j as usize]))?;
        let places = inverse(&columns)?;
        let prepared = Csr::from_rows((n, n), a.entry_count(), |k, out| {
            let i = rows[k] as usize;
            out.reserve(a.row(i).len())?;
            for (j, value) in a.row(i).entries() {
                let scaled = value.to_f64() * row_scales[i] * column_scales[j];
                out.push(places[j] as usize, T::from_f64(scaled));
            }
            Ok(())
        })?;

        let settings =
            Settings { fill: Fill::Drop(rung.drop_tolerance), pivoting: PIVOTING, modified: false };
        let (plan, budget) = (Plan::one_block(&settings, memory_limit), Budget::new(memory_limit));
        let mut modified = [0];
        let mut elimination = Elimination::new(&prepared, 0..n, &plan, &budget, &mut modified)
            .map_err(|error| match error {
                Error::Overflow { row } => Error::Overflow { row: rows[row] as usize },
                other => other,
            })?;
        elimination.rows.iter_mut().for_each(|i| *i = rows[*i as usize]);
        elimination.columns = columns;
        let group = Group::new(elimination)?;
        Ok(Self { group, row_scales, column_scales, modified_pivots: modified[0] })
    }

    /// x = M⁻¹b.
    pub fn solve(&self, b: &[T], x: &mut [T]) {
        assert!(b.len() == self.row_scales.len() && x.len() == b.len());
        self.group.solve(|i| scaled(b[i], self.row_scales[i]), x);
        x.iter_mut().zip(&self.column_scales).for_each(|(x, &scale)| *x = scaled(*x, scale));
    }

    /// x = M⁻ᵀb.
    pub fn solve_transposed(&self, b: &[T], x: &mut [T]) {
        assert!(b.len() == self.row_scales.len() && x.len() == b.len());
        self.group.solve_transposed(|j| scaled(b[j], self.column_scales[j]), x);
        x.iter_mut().zip(&self.row_scales).for_each(|(x, &scale)| *x = scaled(*x, scale));
    }

    /// How many pivots were too small and were replaced.
    pub fn modified_pivots(&self) -> usize {
        self.modified_pivots
    }

    /// The number of entries of the factors.
    pub fn entry_count(&self) -> usize {
        self.group.factor.entry_count()
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        self.group.bytes() + size_of_val(&*self.row_scales) + size_of_val(&*self.column_scales)
    }
}

#[inline(always)]
fn scaled<T: Real>(value: T, scale: f64) -> T {
    T::from_f64(value.to_f64() * scale)
}
