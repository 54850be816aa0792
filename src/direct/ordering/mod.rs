//! The order of elimination: minimum degree, or nested dissection where that will pay.

mod dissection;
mod graph;
mod levels;
mod minimum_degree;
mod multilevel;
mod separator;
mod tree;

pub(super) use graph::{Graph, NONE};
pub(crate) use levels::breadth_first;
use levels::{Levels, is_hub};
pub(crate) use minimum_degree::minimum_degree;
pub(super) use tree::{Tree, inverted, operations};

use crate::kernels::{OutOfMemory, View, memory};

/// Up to this many vertices, finding a good ordering costs more than it saves.
const NOT_WORTH_ORDERING: usize = 24;

/// Dissection takes as long as this many operations of a factorization for each edge, twice over,
/// and saves about half of minimum degree's operations.
const DISSECTION_COST: f64 = 12_000.0;

/// Minimum degree is this many times as quick as dissection.
const MINIMUM_DEGREE_SPEED: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ordering {
    Natural,
    MinimumDegree,
    NestedDissection,
}

/// A rough count of the operations in LDLᵀ, from two passes over the pattern.
pub(crate) fn estimate_operations(a: View<'_, ()>) -> Result<f64, OutOfMemory> {
    Ok(Levels::new(a, |_| 1)?.operations)
}

/// The elimination tree under the ordering that is quickest, its own time included. The
/// factorization forms so many `triangles`.
pub(super) fn choose(graph: Graph, triangles: usize) -> Result<(Tree, Ordering), OutOfMemory> {
    let n = graph.len();
    if n <= NOT_WORTH_ORDERING {
        return Ok((Tree::new(&graph, &memory::collect(0..n as u32)?)?, Ordering::Natural));
    }
    let edges = graph.edges.view();
    let Levels { order: mut vertices, operations } = Levels::new(edges, |v| graph.weights[v])?;
    let ordinary = vertices.len();
    vertices.extend((0..n as u32).filter(|&vertex| is_hub(edges, vertex as usize)));
    // Neighbours are close together in the order of the levels, which suits the cache.
    let renumbered = graph.induced(&vertices)?;
    drop(graph);
    let (mut tree, ordering) = quickest(&renumbered, ordinary, operations, triangles)?;
    tree.vertices.iter_mut().for_each(|vertex| *vertex = vertices[*vertex as usize]);
    Ok((tree, ordering))
}

/// The vertices from `ordinary` on are hubs, and the operations are about `expected`.
fn quickest(
    graph: &Graph,
    ordinary: usize,
    expected: f64,
    triangles: usize,
) -> Result<(Tree, Ordering), OutOfMemory> {
    let edges = graph.edges.view();
    let break_even = DISSECTION_COST * edges.entry_count() as f64 / triangles as f64;
    let by_degree =
        || Ok((Tree::new(graph, &minimum_degree(edges, true)?)?, Ordering::MinimumDegree));
    let by_dissection = || {
        let mut order = memory::collect(0..graph.len() as u32)?;
        dissection::dissect(graph.induced(&order[..ordinary])?, &mut order[..ordinary])?;
        Ok((Tree::new(graph, &order)?, Ordering::NestedDissection))
    };
    type Method<'a> = &'a dyn Fn() -> Result<(Tree, Ordering), OutOfMemory>;
    // Minimum degree seldom wins where the levels are wide, so it comes second only if it is a trifle.
    let (first, second, worth_second): (Method<'_>, Method<'_>, _) =
        if expected > MINIMUM_DEGREE_SPEED * break_even {
            (&by_dissection, &by_degree, 20.0 * break_even)
        } else {
            (&by_degree, &by_dissection, break_even)
        };
    let first = first()?;
    if first.0.operations() <= worth_second {
        return Ok(first);
    }
    let second = second()?;
    Ok(if second.0.operations() < first.0.operations() { second } else { first })
}
