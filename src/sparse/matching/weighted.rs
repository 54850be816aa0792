//! The matching of greatest product and its scalings, by shortest augmenting paths (Duff and
//! Koster, 2001).
//!
//! An entry costs -log₂ of its magnitude, in fixed point, so that ties and sums are exact. The dual
//! variables of the assignment problem are the logarithms of the scalings.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{TRANSVERSAL_WORK, UNMATCHED, extend_transversal};
use crate::kernels::{Csr, OutOfMemory, Pattern, Real, memory};

/// The cost of a factor of two.
const OCTAVE: i64 = 1 << 20;
const INFINITE: i64 = i64::MAX / 4;
const EQUILIBRATION_PASSES: usize = 8;
/// Along a chain of entries the optimal scalings can grow without bound. Those that stray further
/// than this from plain equilibration are not used.
const WIDEST_SCALING: i64 = 64 * OCTAVE;
/// The last searches grow long in a large matrix with no clear matching. So they may read it only
/// this many times over, and this many entries more. The rows left then accept some slack.
const SEARCH_PASSES: usize = 2;
const SEARCH_ALLOWANCE: usize = 1 << 22;
const ACCEPTED_SLACKS: [i64; 4] = [OCTAVE, 3 * OCTAVE, 10 * OCTAVE, INFINITE];

/// A row for each column, and scalings that bring those entries to one and no other above it.
/// Where the optimum would take more than linear time, some of them are a small factor below one.
pub(crate) struct Matching {
    /// A permutation. Where the matrix is structurally singular, spare rows fill the gaps.
    pub row_of_column: Vec<u32>,
    pub row_scales: Vec<f64>,
    pub column_scales: Vec<f64>,
}

/// Matches the rows of the square, finite `a` to its columns. Stored zeros are not entries.
pub(crate) fn maximum_product<T: Real>(a: &Csr<T>) -> Result<Matching, OutOfMemory> {
    let n = a.rows();
    // Costs are relative to one entry's octave, so that scaling `a` by two changes none of them.
    let first = a.values().iter().find(|&&value| value != T::ZERO);
    let origin = first.map_or(0, |value| cost(value.to_f64()).div_euclid(OCTAVE) * OCTAVE);
    let costs = Csr::from_rows((n, n), 8 * a.entry_count(), |i, out| {
        out.reserve(a.row(i).len())?;
        let entries = a.row(i).entries().filter(|&(_, value)| value != T::ZERO);
        entries.for_each(|(j, value)| out.push(j, cost(value.to_f64()) - origin));
        Ok(())
    })?;
    let equilibrated = Duals::equilibrate(&costs)?;
    let budget = SEARCH_PASSES * costs.entry_count() + SEARCH_ALLOWANCE;
    let (row_of_column, optimal) = assign(&costs, &equilibrated, budget)?;
    let is_near =
        |a: &[i64], b: &[i64]| a.iter().zip(b).all(|(a, b)| (a - b).abs() <= WIDEST_SCALING);
    let is_tame = is_near(&optimal.rows, &equilibrated.rows)
        && is_near(&optimal.columns, &equilibrated.columns);
    let duals = if is_tame { optimal } else { equilibrated };
    Ok(Matching {
        row_of_column,
        row_scales: memory::collect(duals.rows.iter().map(|&dual| power_of_two(dual + origin)))?,
        column_scales: memory::collect(duals.columns.iter().map(|&dual| power_of_two(dual)))?,
    })
}

fn cost(value: f64) -> i64 {
    let bits = value.abs().max(f64::MIN_POSITIVE).to_bits();
    let mantissa = f64::from_bits(bits & ((1 << 52) - 1) | 1.0_f64.to_bits());
    (1023 - (bits >> 52) as i64) * OCTAVE - (mantissa.log2() * OCTAVE as f64 + 0.5) as i64
}

fn power_of_two(exponent: i64) -> f64 {
    let whole = exponent.div_euclid(OCTAVE).clamp(-1022, 1022);
    let fraction = exponent.rem_euclid(OCTAVE) as f64 / OCTAVE as f64;
    // Rounding to single precision hides the last bits, in which mathematical libraries differ.
    f64::from_bits(((whole + 1023) as u64) << 52) * f64::from(fraction.exp2() as f32)
}

/// No entry's slack, its cost less the duals of its row and column, is negative.
struct Duals {
    rows: Vec<i64>,
    columns: Vec<i64>,
}

impl Duals {
    /// Ruiz's equilibration, which keeps a symmetric matrix symmetric, and then a step each for
    /// the rows and the columns that leaves them all an entry without slack.
    fn equilibrate(costs: &Csr<i64>) -> Result<Self, OutOfMemory> {
        let n = costs.rows();
        let mut duals = Self { rows: memory::zeroed(n)?, columns: memory::zeroed(n)? };
        let (mut row_least, mut column_least) = (memory::zeroed(n)?, memory::zeroed(n)?);
        let halves = std::iter::repeat_n([1, 1], EQUILIBRATION_PASSES);
        for [row_share, column_share] in halves.chain([[2, 0], [0, 2]]) {
            column_least.fill(INFINITE);
            for (i, least) in row_least.iter_mut().enumerate() {
                *least = INFINITE;
                for (j, slack) in duals.slacks(costs, i) {
                    *least = slack.min(*least);
                    column_least[j] = slack.min(column_least[j]);
                }
            }
            let raise = |duals: &mut [i64], least: &[i64], halves: i64| {
                let with_entries = duals.iter_mut().zip(least).filter(|pair| *pair.1 < INFINITE);
                with_entries.for_each(|(dual, least)| *dual += (least * halves) >> 1);
            };
            raise(&mut duals.rows, &row_least, row_share);
            raise(&mut duals.columns, &column_least, column_share);
        }
        Ok(duals)
    }

    fn slacks(&self, costs: &Csr<i64>, i: usize) -> impl Iterator<Item = (usize, i64)> {
        let dual = self.rows[i];
        costs.row(i).entries().map(move |(j, cost)| (j, cost - dual - self.columns[j]))
    }
}

/// The cheapest assignment as a permutation, and the duals that prove it so.
fn assign(
    costs: &Csr<i64>,
    start: &Duals,
    budget: usize,
) -> Result<(Vec<u32>, Duals), OutOfMemory> {
    let n = costs.rows();
    let is_tight = |i: usize| start.slacks(costs, i).any(|entry| entry == (i, 0));
    let diagonal = (0..n).map(|i| if is_tight(i) { i as u32 } else { UNMATCHED });
    let mut row_of_column = memory::collect(diagonal)?;
    let mut work = memory::zeroed(TRANSVERSAL_WORK * n)?;
    let mut extend = |row_of_column: &mut [u32], duals: &Duals, accepted: i64| {
        if row_of_column.contains(&UNMATCHED) {
            let graph = Pattern::from_rows((n, n), costs.entry_count(), |i, out| {
                out.reserve(costs.row(i).len())?;
                duals.slacks(costs, i).for_each(|(j, slack)| out.push_if(slack <= accepted, j, ()));
                Ok(())
            })?;
            extend_transversal(|i| graph.row(i).columns, row_of_column, &mut work);
        }
        Ok::<_, OutOfMemory>(())
    };
    extend(&mut row_of_column, start, 0)?;

    let mut search = Search {
        costs,
        duals: Duals {
            rows: memory::copied(&start.rows)?,
            columns: memory::copied(&start.columns)?,
        },
        column_of_row: inverted(&row_of_column)?,
        row_of_column,
        distance: memory::filled(n, INFINITE)?,
        parent: memory::zeroed(n)?,
        reached: memory::with_capacity(n)?,
        queue: BinaryHeap::new(),
        budget,
    };
    for i in 0..n {
        if search.column_of_row[i] == UNMATCHED && search.budget > 0 {
            search.augment_from(i)?;
        }
    }
    let Search { mut row_of_column, duals, .. } = search;
    ACCEPTED_SLACKS.into_iter().try_for_each(|slack| extend(&mut row_of_column, &duals, slack))?;
    let column_of_row = inverted(&row_of_column)?;
    let spare_rows = (0..n).filter(|&i| column_of_row[i] == UNMATCHED);
    let gaps = row_of_column.iter_mut().filter(|i| **i == UNMATCHED);
    gaps.zip(spare_rows).for_each(|(gap, i)| *gap = i as u32);
    Ok((row_of_column, duals))
}

fn inverted(row_of_column: &[u32]) -> Result<Vec<u32>, OutOfMemory> {
    let mut column_of_row = memory::filled(row_of_column.len(), UNMATCHED)?;
    let matched = (0..).zip(row_of_column).filter(|&(_, &i)| i != UNMATCHED);
    matched.for_each(|(j, &i)| column_of_row[i as usize] = j);
    Ok(column_of_row)
}

/// Dijkstra's search over the columns, with slacks for lengths.
struct Search<'a> {
    costs: &'a Csr<i64>,
    duals: Duals,
    row_of_column: Vec<u32>,
    column_of_row: Vec<u32>,
    distance: Vec<i64>,
    /// The row from which each column was reached.
    parent: Vec<u32>,
    reached: Vec<u32>,
    queue: BinaryHeap<Reverse<(i64, u32)>>,
    /// How many more entries may be read.
    budget: usize,
}

impl Search<'_> {
    fn augment_from(&mut self, root: usize) -> Result<(), OutOfMemory> {
        let Some(mut j) = self.nearest_free_column(root)? else {
            // No later path can escape from these columns either, so none shall enter them.
            self.reached.drain(..).for_each(|j| self.distance[j as usize] = -INFINITE);
            return Ok(());
        };
        let length = self.distance[j];
        self.duals.rows[root] += length;
        for j in self.reached.drain(..).map(|j| j as usize) {
            let gain = length - std::mem::replace(&mut self.distance[j], INFINITE);
            if gain > 0 {
                self.duals.columns[j] -= gain;
                self.duals.rows[self.row_of_column[j] as usize] += gain;
            }
        }
        while j != UNMATCHED as usize {
            self.row_of_column[j] = self.parent[j];
            let slot = &mut self.column_of_row[self.parent[j] as usize];
            j = std::mem::replace(slot, j as u32) as usize;
        }
        Ok(())
    }

    fn nearest_free_column(&mut self, root: usize) -> Result<Option<usize>, OutOfMemory> {
        let (mut nearest, mut shortest) = (None, INFINITE);
        let mut next = Some((root, 0));
        self.queue.clear();
        while let Some((i, so_far)) = next.filter(|&(_, so_far)| so_far < shortest) {
            let len = self.costs.row(i).len();
            self.budget = self.budget.saturating_sub(len);
            self.queue.try_reserve(len).map_err(|_| OutOfMemory::of::<[i64; 2]>(len))?;
            for (j, slack) in self.duals.slacks(self.costs, i) {
                let distance = so_far + slack;
                if distance < self.distance[j].min(shortest) {
                    if std::mem::replace(&mut self.distance[j], distance) == INFINITE {
                        self.reached.push(j as u32);
                    }
                    self.parent[j] = i as u32;
                    match self.row_of_column[j] {
                        UNMATCHED => (nearest, shortest) = (Some(j), distance),
                        _ => self.queue.push(Reverse((distance, j as u32))),
                    }
                }
            }
            next = std::iter::from_fn(|| self.queue.pop())
                .find(|&Reverse((distance, j))| distance == self.distance[j as usize])
                .map(|Reverse((distance, j))| (self.row_of_column[j as usize] as usize, distance));
        }
        Ok(nearest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gallery;
    use crate::testing::Random;

    #[test]
    fn a_spent_budget_still_gives_a_matching_with_little_slack() {
        let (mut costs, mut random) =
            (gallery::csr::<f64>("poisson3d:12").map(|_| 0).unwrap(), Random::new(1));
        costs.values_mut().fill_with(|| cost(random.unit()));
        let start = Duals::equilibrate(&costs).unwrap();
        let (row_of_column, duals) = assign(&costs, &start, 5000).unwrap();
        let slack = |j: usize| {
            duals.slacks(&costs, row_of_column[j] as usize).find(|entry| entry.0 == j).unwrap().1
        };
        let most = (0..costs.rows()).map(slack).max().unwrap();
        assert!(0 < most && most <= ACCEPTED_SLACKS[1]);
    }
}
