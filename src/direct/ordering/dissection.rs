//! Nested dissection (George, 1973): order two halves of a graph, and then what separates them.
//!
//! The partitioner is our own because a library cannot take the others into its host: METIS installs
//! signal handlers, and the Rust ports abort when an allocation fails.

use super::graph::Graph;
use super::minimum_degree;
use super::multilevel::bisect;
use super::separator::SEPARATOR;
use crate::kernels::threads::try_for_each_task;
use crate::kernels::{OutOfMemory, memory};

/// A graph with no more vertices is ordered by minimum degree.
const SMALLEST: usize = 160;

/// The graph is halved this often before each piece is left to one thread.
const SHARED_ROUNDS: usize = 7;

/// A graph, and the names of its vertices, which are to be put in order.
struct Piece<'a> {
    graph: Graph,
    names: &'a mut [u32],
}

/// Sorts `names`, which has an element for each vertex, into the order of elimination.
pub(super) fn dissect(graph: Graph, names: &mut [u32]) -> Result<(), OutOfMemory> {
    let work = 16 * graph.edges.entry_count();
    let mut pieces = memory::collect([Piece { graph, names }])?;
    for _ in 0..SHARED_ROUNDS {
        let mut halves = memory::collect(pieces.iter().map(|_| None))?;
        try_for_each_task(pieces.into_iter().zip(&mut halves), work, |(piece, halves)| {
            piece.split().map(|split| *halves = split)
        })?;
        pieces = memory::collect(halves.into_iter().flatten().flatten())?;
        pieces.sort_unstable_by_key(|piece| std::cmp::Reverse(piece.names.len()));
    }
    try_for_each_task(pieces.into_iter(), work, |piece| {
        let mut waiting = memory::collect([piece])?;
        while let Some(piece) = waiting.pop() {
            memory::reserve(&mut waiting, 2)?;
            waiting.extend(piece.split()?.into_iter().flatten());
        }
        Ok(())
    })
}

impl Piece<'_> {
    /// Puts a separator last and returns the halves, or else orders the whole piece.
    fn split(self) -> Result<Option<[Self; 2]>, OutOfMemory> {
        let Self { graph, names } = self;
        let rename = |names: &mut [u32], order: &[u32]| {
            let renamed = memory::collect(order.iter().map(|&vertex| names[vertex as usize]))?;
            names.copy_from_slice(&renamed);
            Ok::<_, OutOfMemory>(())
        };
        if graph.len() > SMALLEST {
            let sides = bisect(&graph)?;
            let mut order = memory::with_capacity(graph.len())?;
            let [left, right, _] = [0, 1, SEPARATOR].map(|side| {
                order.extend(
                    (0..).zip(&sides).filter(|found| *found.1 == side).map(|found| found.0),
                );
                order.len()
            });
            // Nothing is gained by shaving a few vertices off a graph that is nearly complete.
            if left.max(right - left) < graph.len() - graph.len() / 16 && 0 < left && left < right {
                rename(names, &order)?;
                let (first, second) = names[..right].split_at_mut(left);
                return Ok(Some([
                    Self { graph: graph.induced(&order[..left])?, names: first },
                    Self { graph: graph.induced(&order[left..right])?, names: second },
                ]));
            }
        }
        rename(names, &minimum_degree(graph.edges.view(), true)?)?;
        Ok(None)
    }
}
