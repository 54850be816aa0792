//! Which rank works on each row. It is the caller's choice, unless that keeps too many neighbouring
//! rows apart, where they could not share an aggregate.

mod bisection;
mod cells;

use std::sync::Arc;

use super::assemble::Layout;
use super::collective::Outcome;
use super::comm::Comm;
use super::partition::Partition;
use super::relocation::Relocation;
use super::share::Matrix;
use crate::kernels::{Real, Square};
use cells::Verdict;

/// A cube of ten rows to a side has fewer of its entries in other ranks' columns.
const POOR_CUT: f64 = 0.12;

/// Rows are moved only if that leaves at most this share of those entries.
const WORTH_MOVING: f64 = 0.6;

/// With fewer rows on each rank, any division has a large cut.
const LEAST_ROWS: usize = 200;

pub(super) struct Placement {
    layout: Layout,
    pub relocation: Option<Relocation>,
    /// The rows were divided anew, so a rank's have no range of the caller's numbers.
    pub is_repaired: bool,
    /// The cut is still large.
    pub is_scattered: bool,
    /// No division could make it small.
    pub is_expander: bool,
}

impl Placement {
    pub fn as_given(layout: Layout) -> Self {
        Self {
            layout,
            relocation: None,
            is_repaired: false,
            is_scattered: false,
            is_expander: false,
        }
    }

    /// Cyclic blocks become ranges, and a poor numbering is repaired. Each `node` consecutive rows
    /// stay together.
    pub fn compact<T: Real>(
        comm: &Arc<Comm>,
        matrix: &Matrix<'_, T>,
        layout: Layout,
        node: usize,
    ) -> Outcome<Self> {
        let (a, n, partition) = (&matrix.a, matrix.a.rows(), &matrix.partition);
        let outside = a.columns().iter().filter(|&&j| j as usize >= n).count();
        let [outside, entries] = comm.totals([outside, a.entry_count()])?;
        let is_poor = |cut: usize| cut as f64 > POOR_CUT * entries as f64;
        if layout.block.is_none() && !is_poor(outside) {
            return Ok(Self::as_given(layout));
        }
        let neighbours = matrix.neighbours(comm)?;
        let mut homes = neighbours.for_columns(n, |i| partition.owner(layout.number(i)) as f64)?;
        let [mut cut] = comm.totals([cut_of(a, &homes)])?;
        let (mut is_repaired, mut is_expander) = (false, false);
        if is_poor(cut) && partition.total() >= LEAST_ROWS * partition.holders().count() {
            match cells::divide(matrix, &neighbours)? {
                Verdict::Expander => is_expander = true,
                Verdict::Ranks(ranks) => {
                    let leader =
                        |i: usize| i.saturating_sub((layout.number(i) % node as u64) as usize);
                    let new = neighbours
                        .for_columns(n, |i| ranks[leader(i)].map_or(homes[i], f64::from))?;
                    let [less] = comm.totals([cut_of(a, &new)])?;
                    if less as f64 <= WORTH_MOVING * cut as f64 {
                        (homes, cut, is_repaired) = (new, less, true);
                    }
                }
            }
        }
        let relocate = || Relocation::new(comm, n, &|i| layout.number(i), &|i| homes[i] as usize);
        let relocation = (is_repaired || layout.block.is_some()).then(relocate).transpose()?;
        Ok(Self { layout, relocation, is_repaired, is_scattered: is_poor(cut), is_expander })
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn partition(&self) -> &Partition {
        self.relocation.as_ref().map_or(&self.layout.partition, |moved| &moved.partition)
    }

    /// The caller's number for the row `i` that this rank works on.
    pub fn number(&self, i: usize) -> u64 {
        self.relocation.as_ref().map_or_else(|| self.layout.number(i), |moved| moved.numbers[i])
    }

    /// The caller's matrix, as it is worked on.
    pub fn place<'a, T: Real>(&self, given: Matrix<'a, T>) -> Outcome<Matrix<'a, T>> {
        match &self.relocation {
            Some(relocation) => relocation.matrix(&given),
            None => Ok(given),
        }
    }

    /// The move of all rows to the fullest rank, in the caller's order, and that rank.
    pub fn gathering(&self, comm: &Arc<Comm>) -> Outcome<(Relocation, usize)> {
        let rows = self.partition().ids(comm.rank).count();
        let root = comm.fullest(rows)?;
        Ok((Relocation::new(comm, rows, &|i| self.number(i), &|_| root)?, root))
    }
}

/// The entries whose row and column have different `homes`.
fn cut_of<T: Real>(a: &Square<'_, T>, homes: &[f64]) -> usize {
    (0..a.rows()).map(|i| a.row(i).indices().filter(|&j| homes[j] != homes[i]).count()).sum()
}
