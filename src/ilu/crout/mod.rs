//! Incomplete LU in Crout's order (Li, Saad and Chow, 2003), with pivoting.
//!
//! Each step forms one column and one row of the active matrix from the earlier ones. Both are known
//! before the pivot is fixed, which is what row interchanges and the modified form need together.

mod accumulator;
mod sparsest;
mod triangle;

use std::ops::Range;

use self::accumulator::{Accumulator, Keep};
use self::sparsest::SparsestColumns;
use self::triangle::{Entry, Triangle};
use super::group::Elimination;
use super::pivot::{Pivot, largest};
use super::settings::{Budget, Error, Fill, Pivoting, Plan, Settings};
use crate::kernels::{Csr, OutOfMemory, Real, Split, memory};
use crate::sparse::transpose;

/// Factors the block-diagonal `a`, which holds the rows of the plan's matrix from `offset` on.
pub(super) fn eliminate<T: Real>(
    a: &Csr<T>,
    offset: usize,
    plan: &Plan,
    budget: &Budget,
    modified_pivots: &mut [usize],
) -> Result<Elimination<T>, Error> {
    let mut crout = Crout::new(a, offset, budget)?;
    for ((rows, settings), count) in plan.blocks(offset..offset + a.rows()).zip(modified_pivots) {
        let steps = rows.start - offset..rows.end - offset;
        if let (Pivoting::User, Some(pivots)) = (settings.pivoting, plan.pivots) {
            for (order, given) in [&mut crout.rows, &mut crout.columns].into_iter().zip(pivots) {
                steps.clone().for_each(|k| order[k] = given[offset + k] - offset as u32);
            }
        }
        *count = crout.factor_block(steps, &settings)?;
    }
    Ok(crout.finish()?)
}

/// How the pivots of one block are settled.
struct PivotRule<T> {
    keeps_row_sums: bool,
    /// No pivot this small is used.
    least: T,
    block_largest: T,
}

struct Crout<'a, T> {
    a: &'a Csr<T>,
    a_by_columns: Csr<T>,
    offset: usize,
    budget: &'a Budget,
    /// The columns of L, whose diagonal is one.
    lower: Triangle<T>,
    /// The rows of DU.
    upper: Triangle<T>,
    pivots: Vec<T>,
    /// The sum of each row of DU.
    row_sums: Vec<T>,
    /// The pivots' rows and columns: those chosen, then those to be used if nothing intervenes.
    rows: Vec<u32>,
    columns: Vec<u32>,
    /// Where each row that is still active stands in `rows`.
    row_places: Vec<u32>,
    /// The pivot's column and row of the active matrix.
    column: Accumulator<T>,
    row: Accumulator<T>,
    /// The entries of DU above the pivot and of L to its left, by ascending step.
    above: Vec<Entry<T>>,
    left: Vec<Entry<T>>,
}

impl<'a, T: Real> Crout<'a, T> {
    fn new(a: &'a Csr<T>, offset: usize, budget: &'a Budget) -> Result<Self, OutOfMemory> {
        let n = a.rows();
        let identity = || memory::collect(0..n as u32);
        Ok(Self {
            a,
            a_by_columns: transpose(a)?,
            offset,
            budget,
            lower: Triangle::new(n, a.entry_count())?,
            upper: Triangle::new(n, a.entry_count())?,
            pivots: memory::zeroed(n)?,
            row_sums: memory::zeroed(n)?,
            rows: identity()?,
            columns: identity()?,
            row_places: identity()?,
            column: Accumulator::new(n)?,
            row: Accumulator::new(n)?,
            above: Vec::new(),
            left: Vec::new(),
        })
    }

    /// Returns the number of pivots that were replaced.
    fn factor_block(&mut self, steps: Range<usize>, settings: &Settings) -> Result<usize, Error> {
        let entries = self.a.offsets()[steps.start]..self.a.offsets()[steps.end];
        let block_largest = largest(self.a.values()[entries].iter().copied());
        let keep = match settings.fill {
            Fill::Level(level) if level as usize >= steps.len() => Keep::All,
            Fill::Level(level) => Keep::UpToLevel(level),
            Fill::Drop(0.0) => Keep::All,
            Fill::Drop(tolerance) => Keep::From(T::from_f64(tolerance * block_largest.to_f64())),
        };
        let least = match settings.pivoting {
            Pivoting::Threshold(_) => block_largest * T::EPSILON / T::EPSILON.sqrt().sqrt(),
            _ => T::ZERO,
        };
        let rule = PivotRule {
            keeps_row_sums: settings.modified && keep != Keep::All,
            least,
            block_largest,
        };
        let mut sparsest = match settings.pivoting {
            Pivoting::Complete => Some(SparsestColumns::new(&self.a_by_columns, steps.clone())?),
            _ => None,
        };
        let mut replaced = 0;
        for k in steps {
            if let Some(sparsest) = &mut sparsest {
                self.columns[k] = sparsest.take() as u32;
            }
            let q = self.columns[k] as usize;
            self.upper.take_crossing(q, &mut self.above)?;
            self.column.begin(self.a_by_columns.row(q));
            self.lower.subtract_lines(&self.above, keep, &mut self.column)?;

            let p = self.choose_row(k, settings.pivoting, keep);
            self.lower.take_crossing(p, &mut self.left)?;
            self.row.begin(self.a.row(p));
            self.row.include(q);
            self.upper.subtract_lines(&self.left, keep, &mut self.row)?;
            if let Some(sparsest) = &mut sparsest {
                sparsest.remove_row(self.a.row(p).columns)?;
            }

            self.column.finish(p, keep)?;
            let value = self.row.finish(q, keep)?;
            replaced += usize::from(self.settle_pivot(k, value, &rule));
            self.store(k, keep)?;
        }
        Ok(replaced)
    }

    fn choose_row(&mut self, k: usize, pivoting: Pivoting, keep: Keep<T>) -> usize {
        let planned = self.rows[k] as usize;
        let threshold = match pivoting {
            Pivoting::None | Pivoting::User => return planned,
            Pivoting::Partial | Pivoting::Complete => T::ONE,
            Pivoting::Threshold(fraction) => T::from_f64(fraction),
        };
        // Fill that would be dropped is better than no pivot at all.
        match self.column.largest(keep).or_else(|| self.column.largest(Keep::All)) {
            Some((best, size)) if self.column.value(planned).abs() < threshold * size => {
                let place = self.row_places[best];
                self.rows.swap(k, place as usize);
                self.row_places[planned] = place;
                best
            }
            _ => planned,
        }
    }

    /// Fixes pivot `k`, for which elimination gave `value`, and returns whether it was replaced.
    fn settle_pivot(&mut self, k: usize, mut value: T, rule: &PivotRule<T>) -> bool {
        let original = self.a.row(self.rows[k] as usize).values;
        let rest = || self.row.kept().iter().map(|entry| entry.value);
        let mut formed_from = largest_product(&self.left, &self.above);
        let rest_sum: T = rest().sum();
        if rule.keeps_row_sums {
            // Row sums are preserved if L (DUe) = Ae, so what was dropped need not be known.
            let carried = self.left.iter().map(|l| -l.value * self.row_sums[l.index as usize]);
            let terms = original.iter().copied().chain(carried);
            value = terms.clone().sum::<T>() - rest_sum;
            formed_from = largest(terms.chain(rest()));
        }
        let column_largest = largest(self.column.kept().iter().map(|entry| entry.value));
        let pivot = Pivot { value, row_largest: largest(rest()), column_largest };
        let replacement = pivot.replacement(formed_from, rule.least, original, rule.block_largest);
        self.pivots[k] = replacement.unwrap_or(value);
        self.row_sums[k] = self.pivots[k] + rest_sum;
        replacement.is_some()
    }

    fn store(&mut self, k: usize, keep: Keep<T>) -> Result<(), Error> {
        let pivot = self.pivots[k];
        let (column, row) = (self.column.kept_mut(), self.row.kept_mut());
        column.iter_mut().for_each(|entry| entry.value /= pivot);
        if !(pivot.is_finite() && column.iter().chain(&*row).all(|entry| entry.value.is_finite())) {
            return Err(Error::Overflow { row: self.offset + self.rows[k] as usize });
        }
        let before = self.lower.bytes() + self.upper.bytes();
        self.lower.push_line(column, keep)?;
        self.upper.push_line(row, keep)?;
        self.budget.spend(self.lower.bytes() + self.upper.bytes() - before)
    }

    fn finish(self) -> Result<Elimination<T>, OutOfMemory> {
        drop((self.a_by_columns, self.column, self.row));
        let (lower, upper_by_columns) = (self.lower.into_crossings(), self.upper.into_crossings());
        let (mut upper, mut pivots) = (transpose(&upper_by_columns)?, self.pivots);
        for (k, pivot) in pivots.iter_mut().enumerate() {
            let span = upper.span(k);
            upper.values_mut()[span].iter_mut().for_each(|value| *value /= *pivot);
            *pivot = T::ONE / *pivot;
        }
        let factor = Split::new(lower, pivots, upper);
        Ok(Elimination { factor, rows: self.rows, columns: self.columns })
    }
}

/// The largest term of the inner product of two sparse vectors with ascending indices.
fn largest_product<T: Real>(a: &[Entry<T>], b: &[Entry<T>]) -> T {
    let mut b = b.iter().peekable();
    largest(a.iter().filter_map(|a| {
        while b.next_if(|b| b.index < a.index).is_some() {}
        b.next_if(|b| b.index == a.index).map(|b| a.value * b.value)
    }))
}
