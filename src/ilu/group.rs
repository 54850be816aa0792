//! The factors of a run of consecutive diagonal blocks, and solves with them.

use std::ops::Range;

use super::permutation::Permutation;
use super::pivot::largest;
use super::settings::{Budget, Error, Plan, Settings};
use super::{crout, zero_fill};
use crate::kernels::factors::{Solved, find_cuts, most_cuts, read_ahead, sweep};
use crate::kernels::{Csr, OutOfMemory, Real, Row, Split, memory, vector};

/// What an elimination gives.
pub(super) struct Elimination<T> {
    /// L + D⁻¹ + U - 2I, in pivot order, with ascending columns.
    pub factor: Split<T>,
    /// The row and the column of each pivot; none if they are the diagonal.
    pub rows: Vec<u32>,
    pub columns: Vec<u32>,
}

/// M = P L D U Q.
pub(super) struct Group<T> {
    pub factor: Split<T>,
    pub rows: Permutation,
    pub columns: Permutation,
    forward_cuts: Vec<u32>,
    backward_cuts: Vec<u32>,
}

impl<T: Real> Elimination<T> {
    /// Factors the blocks in `rows` of `a`, and counts the pivots replaced in each.
    pub fn new(
        a: &Csr<T>,
        rows: Range<usize>,
        plan: &Plan,
        budget: &Budget,
        modified_pivots: &mut [usize],
    ) -> Result<Self, Error> {
        let is_plain = plan.blocks(rows.clone()).all(|block| block.1 == Settings::default())
            && rows.clone().all(|i| a.row(i).columns.is_sorted());
        let elimination = if is_plain {
            let blocks = diagonal_blocks(a, rows.clone(), plan.block_rows, true)?;
            budget.spend(2 * blocks.entry_count() * (size_of::<T>() + size_of::<u32>()))?;
            Self::without_fill(blocks, plan.block_rows, modified_pivots)?
        } else if plan.block_rows >= a.cols() {
            crout::eliminate(a, 0, plan, budget, modified_pivots)?
        } else {
            let blocks = diagonal_blocks(a, rows.clone(), plan.block_rows, false)?;
            crout::eliminate(&blocks, rows.start, plan, budget, modified_pivots)?
        };
        match elimination.first_overflow() {
            Some(row) => Err(Error::Overflow { row: rows.start + row }),
            None => Ok(elimination),
        }
    }

    /// ILU(0) needs no structure but the matrix's own, which makes it several times faster.
    fn without_fill(
        a: Csr<T>,
        block_rows: usize,
        replaced: &mut [usize],
    ) -> Result<Self, OutOfMemory> {
        let n = a.rows();
        let mut values = memory::copied(a.values())?;
        let mut work = memory::zeroed(zero_fill::WORK * n)?;
        let mut pivots = memory::zeroed::<T>(n)?;
        let block_largest = memory::collect((0..n).step_by(block_rows).map(|first| {
            let end = n.min(first.saturating_add(block_rows));
            largest(a.values()[a.offsets()[first]..a.offsets()[end]].iter().copied())
        }))?;
        zero_fill::eliminate(
            n,
            |i| a.span(i),
            a.columns(),
            &mut values,
            &mut work,
            |k, pivot| {
                let row = a.row(k);
                let original = row.values[row.columns.partition_point(|&j| (j as usize) < k)];
                let replacement = pivot.replacement(
                    original.abs(),
                    T::ZERO,
                    row.values,
                    block_largest[k / block_rows],
                );
                if replacement.is_some() {
                    replaced[k / block_rows] += 1;
                }
                pivots[k] = replacement.unwrap_or(pivot.value);
                pivots[k]
            },
        );
        let (offsets, columns, _) = a.into_arrays();
        for (i, span) in offsets.windows(2).enumerate() {
            for k in (span[0]..span[1]).take_while(|&k| columns[k] as usize <= i) {
                let j = columns[k] as usize;
                values[k] = if j < i { values[k] } else { T::ONE } / pivots[j];
            }
        }
        let factor = Split::from_csr(&Csr::new(n, offsets, columns, values))?;
        Ok(Self { factor, rows: Vec::new(), columns: Vec::new() })
    }

    /// The first row of the matrix whose part of the factor is not finite.
    fn first_overflow(&self) -> Option<usize> {
        let in_triangle = |triangle: &Csr<T>| {
            let place = vector::first_non_finite(triangle.values())?;
            Some(triangle.offsets().partition_point(|&offset| offset <= place) - 1)
        };
        let pivot = self.factor.diagonal().iter().position(|&d| d == T::ZERO || !d.is_finite());
        let steps = [in_triangle(self.factor.lower()), pivot, in_triangle(self.factor.upper())];
        let step = steps.into_iter().flatten().min()?;
        Some(self.rows.get(step).map_or(step, |&row| row as usize))
    }
}

/// The entries in `rows` that lie within their block, numbered from the first of those rows. With
/// `whole_diagonal`, a zero is put in order wherever a sorted row has no diagonal entry.
fn diagonal_blocks<T: Real>(
    a: &Csr<T>,
    rows: Range<usize>,
    block_rows: usize,
    whole_diagonal: bool,
) -> Result<Csr<T>, OutOfMemory> {
    let work = a.offsets()[rows.end] - a.offsets()[rows.start];
    Csr::from_rows((rows.len(), rows.len()), work, |local, out| {
        let i = rows.start + local;
        let first = i - i % block_rows;
        let block = first..rows.end.min(first.saturating_add(block_rows));
        let mut lacks_diagonal = whole_diagonal;
        out.reserve(a.row(i).len() + 2)?;
        for (j, value) in a.row(i).entries().filter(|(j, _)| block.contains(j)) {
            out.push_if(lacks_diagonal && j > i, local, T::ZERO);
            lacks_diagonal &= j < i;
            out.push(j - rows.start, value);
        }
        out.push_if(lacks_diagonal, local, T::ZERO);
        Ok(())
    })
}

impl<T: Real> Group<T> {
    pub fn new(Elimination { factor, rows, columns }: Elimination<T>) -> Result<Self, OutOfMemory> {
        Ok(Self {
            rows: Permutation::new(rows)?,
            columns: Permutation::new(columns)?,
            forward_cuts: cuts::<T, false>(factor.lower())?,
            backward_cuts: cuts::<T, true>(factor.upper())?,
            factor,
        })
    }

    /// x = M⁻¹b, where `b(i)` is element `i` of b.
    pub fn solve(&self, b: impl Fn(usize) -> T + Sync, x: &mut [T]) {
        let Self { factor, rows, .. } = self;
        let solved_lower = sweep::<T, false>(&self.forward_cuts, x, |k, _, solved| {
            substitute(solved, b(rows.index(k)), next_row::<T, false>(factor.lower(), k).entries())
        });
        let solved_upper = sweep::<T, true>(&self.backward_cuts, x, |k, y, solved| {
            substitute(
                solved,
                y * factor.diagonal()[k],
                next_row::<T, true>(factor.upper(), k).entries().rev(),
            )
        });
        assert!(solved_lower && solved_upper, "the factors are triangular");
        self.columns.scatter(x);
    }

    /// x = M⁻ᵀb, where `b(i)` is element `i` of b.
    pub fn solve_transposed(&self, b: impl Fn(usize) -> T, x: &mut [T]) {
        let eliminate = |x: &mut [T], known: T, row: Row<'_, T>| {
            row.entries().for_each(|(j, value)| x[j] -= value * known);
        };
        x.iter_mut().enumerate().for_each(|(k, x)| *x = b(self.columns.index(k)));
        for k in 0..x.len() {
            eliminate(x, x[k], self.factor.upper().row(k));
            x[k] *= self.factor.diagonal()[k];
        }
        for k in (0..x.len()).rev() {
            eliminate(x, x[k], self.factor.lower().row(k));
        }
        self.rows.scatter(x);
    }

    pub fn bytes(&self) -> usize {
        let cuts = size_of_val(&*self.forward_cuts) + size_of_val(&*self.backward_cuts);
        self.factor.bytes() + self.rows.bytes() + self.columns.bytes() + cuts
    }
}

fn cuts<T: Real, const BACKWARD: bool>(triangle: &Csr<T>) -> Result<Vec<u32>, OutOfMemory> {
    let mut cuts = memory::zeroed(most_cuts(triangle.rows()))?;
    let count = find_cuts::<BACKWARD>(triangle.rows(), |i| triangle.row(i).columns, &mut cuts);
    cuts.truncate(count);
    Ok(cuts)
}

#[inline(always)]
fn next_row<T: Real, const BACKWARD: bool>(triangle: &Csr<T>, k: usize) -> Row<'_, T> {
    read_ahead::<_, BACKWARD>(triangle.values(), triangle.span(k).start);
    triangle.row(k)
}

/// The nearest unknown should come last: it is the one that the processor is still waiting for.
#[inline(always)]
fn substitute<T: Real, const BACKWARD: bool>(
    solved: &mut Solved<T, BACKWARD>,
    mut sum: T,
    entries: impl Iterator<Item = (usize, T)>,
) -> Option<T> {
    for (j, value) in entries {
        sum -= value * solved.get(j)?;
    }
    Some(sum)
}
