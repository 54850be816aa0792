//! Divides a small graph between the ranks, by cutting it in two across its longest way again and
//! again.

use crate::kernels::{OutOfMemory, memory};
use crate::mpi::partition::Partition;

const UNREACHED: i32 = -1;

struct Graph<'a> {
    /// Sorted, and each in both directions.
    edges: &'a [[u32; 2]],
    weights: &'a [f64],
    partition: &'a Partition,
    ranks: Vec<f64>,
    /// From each of two ends. Only the piece in hand is ever `UNREACHED`.
    distances: [Vec<i32>; 2],
    queue: Vec<u32>,
}

/// The rank of each vertex. Each gets about the share of the `weights` that it has of `partition`.
pub(super) fn divide(
    edges: &[[u32; 2]],
    weights: &[f64],
    partition: &Partition,
) -> Result<Vec<f64>, OutOfMemory> {
    let n = weights.len();
    let (ranks, distances) = (memory::zeroed(n)?, [memory::zeroed(n)?, memory::zeroed(n)?]);
    let mut graph =
        Graph { edges, weights, partition, ranks, distances, queue: memory::with_capacity(n)? };
    graph.bisect(&mut memory::collect(0..n as u32)?, &memory::collect(partition.holders())?);
    Ok(graph.ranks)
}

impl Graph<'_> {
    fn bisect(&mut self, piece: &mut [u32], holders: &[usize]) {
        if piece.is_empty() || holders.len() == 1 {
            return piece.iter().for_each(|&v| self.ranks[v as usize] = holders[0] as f64);
        }
        let end = self.search(piece, piece[0], 0);
        let other_end = self.search(piece, end, 0);
        self.search(piece, other_end, 1);
        let [near, far] = &self.distances;
        piece.sort_unstable_by_key(|&v| (near[v as usize] - far[v as usize], near[v as usize], v));

        let (first, second) = holders.split_at(holders.len() / 2);
        let rows =
            |ranks: &[usize]| ranks.iter().map(|&r| self.partition.ids(r).count()).sum::<usize>();
        let weight = |&v: &u32| self.weights[v as usize];
        let mut left =
            piece.iter().map(weight).sum::<f64>() * rows(first) as f64 / rows(holders) as f64;
        let fits = |v: &&u32| {
            left -= weight(v);
            left + 0.5 * weight(v) >= 0.0
        };
        let (one, other) = piece.split_at_mut(piece.iter().take_while(fits).count());
        self.bisect(one, first);
        self.bisect(other, second);
    }

    /// Finds the distances from `start`, and returns the furthest vertex. Parts that it does not
    /// reach count as further still.
    fn search(&mut self, piece: &[u32], start: u32, which: usize) -> u32 {
        let Self { edges, distances, queue, .. } = self;
        let (distances, mut next, mut furthest) = (&mut distances[which], 0, UNREACHED);
        piece.iter().for_each(|&v| distances[v as usize] = UNREACHED);
        queue.clear();
        for &root in [start].iter().chain(piece) {
            if distances[root as usize] == UNREACHED {
                distances[root as usize] = furthest + 1;
                queue.push(root);
            }
            while let Some(&v) = queue.get(next) {
                (next, furthest) = (next + 1, distances[v as usize]);
                let from_here = &edges[edges.partition_point(|edge| edge[0] < v)..];
                for &[_, w] in from_here.iter().take_while(|edge| edge[0] == v) {
                    if distances[w as usize] == UNREACHED {
                        distances[w as usize] = furthest + 1;
                        queue.push(w);
                    }
                }
            }
        }
        queue[queue.len() - 1]
    }
}
