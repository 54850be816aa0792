//! The incomplete factors of a matrix's diagonal blocks.

use std::convert::Infallible;

use super::group::{Elimination, Group};
use super::settings::{Budget, Error, Plan, Settings};
use crate::kernels::threads::try_for_each_task;
use crate::kernels::{Csr, Real, memory};

/// Smaller blocks are gathered into groups of about this many rows, each one thread's task.
const GROUP_ROWS: usize = 4096;

/// A block-diagonal preconditioner M, each of whose blocks is P L D U Q with unit L and U.
pub(crate) struct Factors<T> {
    groups: Vec<Group<T>>,
    group_rows: usize,
    rows: usize,
    entry_count: usize,
    modified_pivots: Vec<usize>,
}

impl<T: Real> Factors<T> {
    /// Factors `a` as one block.
    pub fn new(a: &Csr<T>, settings: &Settings, memory_limit: usize) -> Result<Self, Error> {
        Self::in_blocks(a, &Plan::one_block(settings, memory_limit))
    }

    /// Factors the diagonal blocks of `a`, which is finite and has no duplicate entries. Entries
    /// outside the blocks are ignored, so it may have more columns than rows.
    pub fn in_blocks(a: &Csr<T>, plan: &Plan) -> Result<Self, Error> {
        let n = a.rows();
        assert!(a.cols() >= n);
        plan.check(n)?;
        let plan = &Plan { block_rows: plan.block_rows.min(n.max(1)), ..*plan };
        let blocks_in_group = GROUP_ROWS.div_ceil(plan.block_rows);
        let group_rows = blocks_in_group * plan.block_rows;
        let budget = Budget::new(plan.memory_limit);
        let mut modified_pivots = memory::zeroed(n.div_ceil(plan.block_rows))?;
        let mut groups = memory::collect((0..n.div_ceil(group_rows)).map(|_| None))?;

        let tasks = groups.iter_mut().zip(modified_pivots.chunks_mut(blocks_in_group)).enumerate();
        try_for_each_task(tasks, a.entry_count(), |(number, (group, modified_pivots))| {
            let rows = number * group_rows..n.min((number + 1) * group_rows);
            *group = Some(Group::new(Elimination::new(a, rows, plan, &budget, modified_pivots)?)?);
            Ok::<_, Error>(())
        })?;
        let groups = memory::collect(groups.into_iter().flatten())?;
        let entry_count = groups.iter().map(|group| group.factor.entry_count()).sum();
        Ok(Self { groups, group_rows, rows: n, entry_count, modified_pivots })
    }

    /// x = M⁻¹b.
    pub fn solve(&self, b: &[T], x: &mut [T]) {
        self.for_each_group(b, x, |group, b, x| group.solve(|i| b[i], x));
    }

    /// x = M⁻ᵀb.
    pub fn solve_transposed(&self, b: &[T], x: &mut [T]) {
        self.for_each_group(b, x, |group, b, x| group.solve_transposed(|i| b[i], x));
    }

    fn for_each_group(&self, b: &[T], x: &mut [T], solve: fn(&Group<T>, &[T], &mut [T])) {
        assert!(b.len() == self.rows && x.len() == self.rows);
        let shares = b.chunks(self.group_rows).zip(x.chunks_mut(self.group_rows));
        let tasks = self.groups.iter().zip(shares);
        let Ok(()) = try_for_each_task(tasks, self.entry_count, |(group, (b, x))| {
            solve(group, b, x);
            Ok::<_, Infallible>(())
        });
    }

    /// For each block, how many pivots were too small and were replaced.
    pub fn modified_pivots(&self) -> &[usize] {
        &self.modified_pivots
    }

    /// The (row, column) of each pivot.
    pub fn pivots(&self) -> impl Iterator<Item = (usize, usize)> {
        self.steps()
            .map(|(first, group, k)| (first + group.rows.index(k), first + group.columns.index(k)))
    }

    /// The (row, column, value) of each entry of C = L + D⁻¹ + U - 2I, numbered in pivot order and
    /// sorted.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, T)> {
        self.steps().flat_map(|(first, group, k)| {
            let [lower, upper] = group.factor.halves(k);
            let row =
                lower.entries().chain([(k, group.factor.diagonal()[k])]).chain(upper.entries());
            row.map(move |(j, value)| (first + k, first + j, value))
        })
    }

    /// For each step: its group's first row, the group, and its number there.
    fn steps(&self) -> impl Iterator<Item = (usize, &Group<T>, usize)> {
        self.groups.iter().enumerate().flat_map(move |(number, group)| {
            (0..group.factor.rows()).map(move |k| (number * self.group_rows, group, k))
        })
    }

    /// The number of entries of C.
    pub fn entry_count(&self) -> usize {
        self.entry_count
    }

    /// The memory held.
    pub fn bytes(&self) -> usize {
        self.groups.iter().map(Group::bytes).sum::<usize>() + size_of_val(&*self.modified_pivots)
    }
}
