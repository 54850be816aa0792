//! The elimination tree of an ordering, and the size of each column of L, in nearly linear time
//! (Liu, 1990; Gilbert, Ng and Peyton, 1994).

use super::graph::{Graph, NONE};
use crate::kernels::{OutOfMemory, memory};

/// Its nodes are numbered in postorder, which is the order of elimination.
pub(in crate::direct) struct Tree {
    /// The graph's vertex at each node.
    pub vertices: Vec<u32>,
    pub parents: Vec<u32>,
    /// The unknowns of each node, and the rows of L below them.
    pub widths: Vec<u32>,
    pub below: Vec<u32>,
}

/// The operations of LDLᵀ in eliminating `width` unknowns that have so many rows `below` them.
pub(in crate::direct) fn operations(width: usize, below: usize) -> f64 {
    let (width, below) = (width as f64, below as f64);
    width * (below * (below + width) + width * width / 3.0)
}

impl Tree {
    pub fn new(graph: &Graph, order: &[u32]) -> Result<Self, OutOfMemory> {
        let parents = parents(graph, order)?;
        let places = postorder(&parents)?;
        let n = order.len();
        let (mut vertices, mut renumbered) = (memory::zeroed(n)?, memory::zeroed(n)?);
        for (k, &place) in places.iter().enumerate() {
            vertices[place as usize] = order[k];
            renumbered[place as usize] = places.get(parents[k] as usize).copied().unwrap_or(NONE);
        }
        let widths = memory::collect(vertices.iter().map(|&v| graph.weights[v as usize]))?;
        let mut tree = Self { vertices, parents: renumbered, widths, below: Vec::new() };
        tree.below = tree.count_rows(graph)?;
        Ok(tree)
    }

    pub fn operations(&self) -> f64 {
        let nodes = self.widths.iter().zip(&self.below);
        nodes.map(|(&width, &below)| operations(width as usize, below as usize)).sum()
    }

    /// Row i of L is a subtree below node i. Its weight is added at its leaves and taken off where
    /// their paths meet and at its root, so that a sum over descendants counts it once.
    fn count_rows(&self, graph: &Graph) -> Result<Vec<u32>, OutOfMemory> {
        let Self { vertices, parents, widths, .. } = self;
        let (n, node_of) = (vertices.len(), inverted(vertices)?);
        let mut first_descendant = memory::collect(0..n as u32)?;
        for (node, &parent) in parents.iter().enumerate().filter(|link| *link.1 != NONE) {
            let first = first_descendant[node].min(first_descendant[parent as usize]);
            first_descendant[parent as usize] = first;
        }
        let (mut counts, mut last_met) = (memory::zeroed::<u32>(n)?, memory::filled(n, NONE)?);
        let mut ancestors = memory::collect(0..n as u32)?;
        for node in 0..n {
            for row in graph.neighbours(vertices[node] as usize).iter() {
                let row = node_of[*row as usize] as usize;
                if row < node {
                    continue;
                }
                let previous = std::mem::replace(&mut last_met[row], node as u32);
                if previous == NONE || previous < first_descendant[node] {
                    let meeting =
                        if previous == NONE { row } else { root(&mut ancestors, previous) };
                    counts[node] = counts[node].wrapping_add(widths[row]);
                    counts[meeting] = counts[meeting].wrapping_sub(widths[row]);
                }
            }
            if parents[node] != NONE {
                ancestors[node] = parents[node];
                counts[parents[node] as usize] =
                    counts[parents[node] as usize].wrapping_add(counts[node]);
            }
        }
        Ok(counts)
    }
}

/// The top of the chain from `node`, which is shortened on the way.
fn root(ancestors: &mut [u32], node: u32) -> usize {
    let mut node = node as usize;
    while ancestors[node] as usize != node {
        ancestors[node] = ancestors[ancestors[node] as usize];
        node = ancestors[node] as usize;
    }
    node
}

fn parents(graph: &Graph, order: &[u32]) -> Result<Vec<u32>, OutOfMemory> {
    let (n, step_of) = (order.len(), inverted(order)?);
    let (mut parents, mut ancestors) = (memory::filled(n, NONE)?, memory::collect(0..n as u32)?);
    for (step, &vertex) in (0..).zip(order) {
        let neighbours = graph.neighbours(vertex as usize).iter().map(|&j| step_of[j as usize]);
        for earlier in neighbours.filter(|&other| other < step) {
            let top = root(&mut ancestors, earlier);
            if top != step as usize {
                (parents[top], ancestors[top]) = (step, step);
            }
        }
    }
    Ok(parents)
}

/// Each node's place in a postorder that keeps siblings in order. Parents follow their children.
fn postorder(parents: &[u32]) -> Result<Vec<u32>, OutOfMemory> {
    let n = parents.len();
    let mut sizes = memory::filled(n, 1_u32)?;
    for (node, &parent) in parents.iter().enumerate().filter(|link| *link.1 != NONE) {
        sizes[parent as usize] += sizes[node];
    }
    // The end of the room that is left for each node's descendants, and for the roots.
    let (mut ends, mut places) = (memory::filled(n + 1, n as u32)?, memory::zeroed(n)?);
    for node in (0..n).rev() {
        let end = &mut ends[n.min(parents[node] as usize)];
        places[node] = *end - 1;
        *end -= sizes[node];
        ends[node] = places[node];
    }
    Ok(places)
}

pub(in crate::direct) fn inverted(permutation: &[u32]) -> Result<Vec<u32>, OutOfMemory> {
    let mut inverse = memory::zeroed(permutation.len())?;
    (0..).zip(permutation).for_each(|(k, &image)| inverse[image as usize] = k);
    Ok(inverse)
}
