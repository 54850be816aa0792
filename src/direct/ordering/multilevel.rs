//! Multilevel bisection (Karypis and Kumar, 1998): contract the graph, separate the small one, and
//! improve the separator on the way back.

use super::graph::{Graph, NONE};
use super::separator::Bisection;
use crate::kernels::{OutOfMemory, Pattern, memory};

/// Contraction ends at this many vertices.
const COARSEST: usize = 60;

/// The separators of large graphs decide the cost of a factorization, so several are tried. That
/// is cheap from a graph which has been contracted this many times over.
const CONTRACTION_BEFORE_TRIALS: usize = 32;
const TRIALS: usize = 5;

/// Regions that are grown in the coarsest graph.
const SEEDS: usize = 3;

/// The side of each vertex.
pub(super) fn bisect(graph: &Graph) -> Result<Vec<u8>, OutOfMemory> {
    let trials_from = Some(graph.len() / CONTRACTION_BEFORE_TRIALS).filter(|&len| len > COARSEST);
    Ok(descend(graph, &[], trials_from, 0)?.into_sides())
}

/// `strengths` counts the edges that each edge stands for, and is empty if that is one.
fn descend(
    graph: &Graph,
    strengths: &[u32],
    trials_from: Option<usize>,
    trial: usize,
) -> Result<Bisection, OutOfMemory> {
    let n = graph.len();
    if trials_from.is_some_and(|len| n <= len) {
        return best_of(TRIALS, |trial| descend(graph, strengths, None, trial));
    }
    if n > COARSEST {
        let (coarse_of, pairs) = match_heavy_edges(graph, strengths, trial * n / TRIALS)?;
        // Few edges can be matched in a star.
        if pairs.len() < n - n / 8 {
            let (coarse, strengths) = contract(graph, strengths, &coarse_of, &pairs)?;
            let coarse = descend(&coarse, &strengths, trials_from, trial)?;
            return coarse.projected(graph, &coarse_of)?.improved(graph);
        }
    }
    let seed = |k: usize| (k * TRIALS + trial) * (n - 1) / ((SEEDS - 1) * TRIALS) % n;
    best_of(SEEDS, |k| Bisection::grown(graph, seed(k))?.improved(graph))
}

fn best_of(
    count: usize,
    make: impl Fn(usize) -> Result<Bisection, OutOfMemory>,
) -> Result<Bisection, OutOfMemory> {
    (1..count).try_fold(make(0)?, |best, k| {
        make(k).map(|other| if other.cost() < best.cost() { other } else { best })
    })
}

/// The pair of each vertex, and the vertices of each pair. One that is left over pairs with itself.
fn match_heavy_edges(
    graph: &Graph,
    strengths: &[u32],
    first: usize,
) -> Result<(Vec<u32>, Vec<[u32; 2]>), OutOfMemory> {
    let n = graph.len();
    let total: u64 = graph.weights.iter().map(|&weight| u64::from(weight)).sum();
    let heaviest = (2 * total / COARSEST as u64) as u32;
    let (mut coarse_of, mut pairs) = (memory::filled(n, NONE)?, memory::with_capacity(n)?);
    for vertex in (first..n).chain(0..first) {
        if coarse_of[vertex] != NONE {
            continue;
        }
        let room = heaviest.saturating_sub(graph.weights[vertex]);
        let is_free =
            |j: u32| (coarse_of[j as usize] == NONE) & (graph.weights[j as usize] <= room);
        let neighbours = graph.neighbours(vertex).iter().copied();
        let partner = if strengths.is_empty() {
            neighbours.into_iter().find(|&j| is_free(j)).unwrap_or(vertex as u32)
        } else {
            // The strength is the upper half of a key, and the neighbour the lower.
            let key = |(j, &strength): (u32, &u32)| {
                u64::from(is_free(j)) * (u64::from(strength) << 32 | u64::from(!j))
            };
            let keys = neighbours.zip(&strengths[graph.edges.span(vertex)]).map(key);
            !(keys.fold(u64::from(!(vertex as u32)), u64::max) as u32)
        };
        coarse_of[vertex] = pairs.len() as u32;
        coarse_of[partner as usize] = pairs.len() as u32;
        pairs.push([vertex as u32, partner]);
    }
    Ok((coarse_of, pairs))
}

/// The graph of the pairs, and the strengths of its edges.
fn contract(
    graph: &Graph,
    strengths: &[u32],
    coarse_of: &[u32],
    pairs: &[[u32; 2]],
) -> Result<(Graph, Vec<u32>), OutOfMemory> {
    let (n, most) = (pairs.len(), graph.edges.entry_count() + 1);
    let (mut offsets, mut weights) = (memory::with_capacity(n + 1)?, memory::with_capacity(n)?);
    let (mut ends, mut coarse_strengths) = (memory::zeroed(most)?, memory::zeroed(most)?);
    let (mut sums, mut len) = (memory::zeroed::<u32>(n)?, 0);
    offsets.push(0);
    for (pair, members) in pairs.iter().enumerate() {
        let (members, start) = (&members[..1 + usize::from(members[0] != members[1])], len);
        // A sum that is not zero keeps the pair out of its own row.
        sums[pair] = 1;
        for vertex in members.iter().map(|&vertex| vertex as usize) {
            for (k, &j) in graph.edges.span(vertex).zip(graph.neighbours(vertex)) {
                let end = coarse_of[j as usize];
                let sum = &mut sums[end as usize];
                ends[len] = end;
                len += usize::from(*sum == 0);
                *sum = sum.saturating_add(strengths.get(k).copied().unwrap_or(1));
            }
        }
        sums[pair] = 0;
        for (strength, &end) in coarse_strengths[start..len].iter_mut().zip(&ends[start..len]) {
            *strength = std::mem::take(&mut sums[end as usize]);
        }
        offsets.push(len);
        weights.push(members.iter().map(|&vertex| graph.weights[vertex as usize]).sum());
    }
    ends.truncate(len);
    coarse_strengths.truncate(len);
    Ok((Graph { edges: Pattern::new(n, offsets, ends, vec![(); len]), weights }, coarse_strengths))
}
