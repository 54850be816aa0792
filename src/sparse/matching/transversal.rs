//! A maximum transversal, by Pothen and Fan's phases of disjoint depth-first searches with
//! look-ahead, and the alternating scan of Duff, Kaya and Uçar. It allocates nothing.

use super::UNMATCHED;
use crate::kernels::{Real, Row};

/// The workspace of `extend_transversal`, in words a row.
pub(crate) const TRANSVERSAL_WORK: usize = 5;

/// Begins a matching: each row in turn takes the largest of its entries whose column is free.
pub(crate) fn match_largest_entries<'a, T: Real>(
    row: impl Fn(usize) -> Row<'a, T>,
    row_of_column: &mut [u32],
) {
    row_of_column.fill(UNMATCHED);
    for i in 0..row_of_column.len() {
        let free = row(i).entries().filter(|&(j, _)| row_of_column[j] == UNMATCHED);
        let larger = |a: (usize, T), b: (usize, T)| if b.1.abs() > a.1.abs() { b } else { a };
        if let Some((j, _)) = free.reduce(larger) {
            row_of_column[j] = i as u32;
        }
    }
}

/// Extends a matching of a square matrix until no larger one exists, and returns its size, which
/// is the structural rank. `columns(i)` lists the entries of row `i`.
pub(crate) fn extend_transversal<'a>(
    columns: impl Fn(usize) -> &'a [u32],
    row_of_column: &mut [u32],
    work: &mut [u32],
) -> usize {
    let n = row_of_column.len();
    let work = &mut work[..TRANSVERSAL_WORK * n];
    work.fill(0);
    let mut arrays = work.chunks_exact_mut(n.max(1));
    let [waiting, looked_at, visited, path, tried] =
        std::array::from_fn(|_| arrays.next().unwrap_or_default());

    row_of_column.iter().filter(|&&i| i != UNMATCHED).for_each(|&i| waiting[i as usize] = 1);
    let mut count = 0;
    for i in 0..n {
        if waiting[i] == 0 {
            waiting[count] = i as u32;
            count += 1;
        }
    }
    let mut search = Search { columns, row_of_column, looked_at, visited, path, tried, phase: 0 };
    loop {
        search.phase += 1;
        let before = std::mem::take(&mut count);
        for k in 0..before {
            waiting[count] = waiting[k];
            count += usize::from(!search.augment_from(waiting[k]));
        }
        if count == before {
            return n - count;
        }
    }
}

struct Search<'w, F> {
    columns: F,
    row_of_column: &'w mut [u32],
    /// For each row, how many leading entries are known to have no free column.
    looked_at: &'w mut [u32],
    /// For each column, the last phase that passed through it.
    visited: &'w mut [u32],
    /// The rows from the root to the present one.
    path: &'w mut [u32],
    /// For each row of the path, how many of its entries have been followed.
    tried: &'w mut [u32],
    phase: u32,
}

impl<'a, F: Fn(usize) -> &'a [u32]> Search<'_, F> {
    /// Matches `root` by moving other rows along a path to a free column, if it finds one.
    fn augment_from(&mut self, root: u32) -> bool {
        let mut depth = 0;
        (self.path[0], self.tried[0]) = (root, 0);
        loop {
            if let Some(free) = self.free_column(self.path[depth] as usize) {
                self.visited[free] = self.phase;
                self.row_of_column[free] = self.path[depth];
                for level in 0..depth {
                    self.row_of_column[self.last_tried(level)] = self.path[level];
                }
                return true;
            }
            if let Some(j) = self.next_unvisited(depth) {
                depth += 1;
                (self.path[depth], self.tried[depth]) = (self.row_of_column[j], 0);
            } else if depth == 0 {
                return false;
            } else {
                depth -= 1;
            }
        }
    }

    fn free_column(&mut self, i: usize) -> Option<usize> {
        let unseen = &(self.columns)(i)[self.looked_at[i] as usize..];
        let found = unseen.iter().position(|&j| self.row_of_column[j as usize] == UNMATCHED);
        self.looked_at[i] += found.unwrap_or(unseen.len()) as u32;
        found.map(|k| unseen[k] as usize)
    }

    fn next_unvisited(&mut self, depth: usize) -> Option<usize> {
        let len = (self.columns)(self.path[depth] as usize).len();
        while (self.tried[depth] as usize) < len {
            self.tried[depth] += 1;
            let j = self.last_tried(depth);
            if std::mem::replace(&mut self.visited[j], self.phase) != self.phase {
                return Some(j);
            }
        }
        None
    }

    /// Phases scan rows in opposite directions by turns, so they do not repeat a dead end.
    fn last_tried(&self, depth: usize) -> usize {
        let (row, tried) = ((self.columns)(self.path[depth] as usize), self.tried[depth] as usize);
        row[if self.phase % 2 == 1 { tried - 1 } else { row.len() - tried }] as usize
    }
}
