//! The analysis of a pattern: the order of elimination, the fronts, and what they will cost.

use std::ops::Range;

use super::ordering::{self, Graph, NONE, Ordering, Tree, inverted, operations};
use crate::kernels::{OutOfMemory, View, memory};

/// A subtree with up to this share of the work is left to one thread.
const SUBTREE_SHARE: f64 = 1.0 / 16.0;

/// Less work than this is not divided.
const WORTH_DIVIDING: f64 = 2e6;

/// Unknowns that are eliminated together, in one dense matrix.
#[derive(Clone, Debug)]
pub(super) struct Supernode {
    pub steps: Range<u32>,
    /// The rows of the front that belong to later supernodes.
    pub below: u32,
    pub parent: u32,
}

impl Supernode {
    /// The entries below the diagonal in its columns of L.
    pub fn entries(&self) -> usize {
        strict_trapezoid(self.steps.len(), self.below as usize)
    }

    fn operations(&self) -> f64 {
        operations(self.steps.len(), self.below as usize)
    }

    /// The operations, with the assembly counted as those that would take as long.
    pub fn work(&self) -> f64 {
        let order = (self.steps.len() + self.below as usize) as f64;
        self.operations() + 20.0 * order * order + 1e4
    }
}

pub(super) fn strict_trapezoid(width: usize, below: usize) -> usize {
    width * below + width * width.saturating_sub(1) / 2
}

/// What a factorization will take if no pivot has to wait for a later front.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cost {
    /// The entries of the factors, the pivots included.
    pub entries: usize,
    /// The indices that are stored with them.
    pub indices: usize,
    /// Additions and multiplications.
    pub operations: f64,
}

impl Cost {
    /// The memory of factors in the precision `S`.
    pub fn bytes<S>(&self) -> usize {
        self.entries.saturating_mul(size_of::<S>()).saturating_add(self.indices * size_of::<u32>())
    }
}

#[derive(Debug)]
pub(super) struct Analysis {
    pub ordering: Ordering,
    /// The unknown of each step of the elimination, and the step of each unknown.
    pub unknowns: Vec<u32>,
    pub steps: Vec<u32>,
    /// In postorder.
    pub supernodes: Vec<Supernode>,
    /// Sets of whole subtrees that do not depend on each other, the heaviest first.
    pub subtrees: Vec<Vec<u32>>,
    /// The supernodes above those.
    pub top: Vec<u32>,
    pub cost: Cost,
}

impl Analysis {
    /// For a factorization of A + Aᵀ's pattern into one triangle or two.
    pub fn new(a: View<'_, ()>, triangles: usize) -> Result<Self, OutOfMemory> {
        let (graph, vertex_of) = Graph::of(a)?;
        let (tree, ordering) = ordering::choose(graph, triangles)?;
        let (supernodes, supernode_of) = amalgamate(&tree)?;

        // The first free step of each supernode, and then of each vertex.
        let mut next = memory::collect(supernodes.iter().map(|supernode| supernode.steps.start))?;
        let mut next_of_vertex = memory::zeroed::<u32>(tree.vertices.len())?;
        for (node, &vertex) in tree.vertices.iter().enumerate() {
            next_of_vertex[vertex as usize] =
                take(&mut next, supernode_of[node], tree.widths[node]);
        }
        let steps = vertex_of.iter().map(|&vertex| take(&mut next_of_vertex, vertex, 1));
        let steps = memory::collect(steps)?;

        let sum =
            |of: fn(&Supernode) -> usize| triangles * supernodes.iter().map(of).sum::<usize>();
        let cost = Cost {
            entries: sum(Supernode::entries) + a.rows(),
            indices: sum(|supernode| supernode.below as usize),
            operations: triangles as f64
                * supernodes.iter().map(Supernode::operations).sum::<f64>(),
        };
        let (subtrees, top) = divide(&supernodes)?;
        Ok(Self { ordering, unknowns: inverted(&steps)?, steps, supernodes, subtrees, top, cost })
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(&*self.steps) + self.supernodes.len() * (size_of::<Supernode>() + 4)
    }
}

fn take(next: &mut [u32], owner: u32, count: u32) -> u32 {
    next[owner as usize] += count;
    next[owner as usize] - count
}

/// Whether a supernode of this `width` may have so large a `share` of zeros. Narrow ones cost more
/// in assembly than their zeros do in arithmetic (Ashcraft and Grimes, 1989).
fn may_hold_zeros(width: usize, share: f64) -> bool {
    share
        <= match width {
            0..=8 => 0.6,
            9..=24 => 0.25,
            25..=64 => 0.08,
            _ => 0.02,
        }
}

/// Merges nodes into their parents. Returns the supernodes, and the supernode of each node.
fn amalgamate(tree: &Tree) -> Result<(Vec<Supernode>, Vec<u32>), OutOfMemory> {
    let Tree { parents, below, .. } = tree;
    let n = parents.len();
    let (mut widths, mut zeros) = (memory::copied(&tree.widths)?, memory::zeroed::<usize>(n)?);
    // The child with the longest column adds the fewest zeros, so it is asked first.
    let mut children = memory::filled(n, NONE)?;
    let mut siblings = memory::filled(n, NONE)?;
    let mut is_merged = memory::zeroed::<bool>(n)?;
    for node in 0..n {
        let mut child = children[node] as usize;
        while child != NONE as usize {
            let missing = (widths[node] + below[node] - below[child]) as usize;
            let added = widths[child] as usize * missing;
            let (width, all) = (widths[node] + widths[child], zeros[node] + zeros[child] + added);
            let entries = strict_trapezoid(width as usize, below[node] as usize);
            if added == 0 || may_hold_zeros(width as usize, all as f64 / entries as f64) {
                (widths[node], zeros[node], is_merged[child]) = (width, all, true);
            }
            child = siblings[child] as usize;
        }
        if let Some(first) = children.get_mut(parents[node] as usize) {
            if *first == NONE || below[node] >= below[*first as usize] {
                siblings[node] = std::mem::replace(first, node as u32);
            } else {
                siblings[node] = std::mem::replace(&mut siblings[*first as usize], node as u32);
            }
        }
    }

    let tops = || (0..n).filter(|&node| !is_merged[node]);
    let mut supernode_of = memory::zeroed::<u32>(n)?;
    (0..).zip(tops()).for_each(|(supernode, node)| supernode_of[node] = supernode);
    for node in (0..n).rev().filter(|&node| is_merged[node]) {
        supernode_of[node] = supernode_of[parents[node] as usize];
    }
    let mut end = 0;
    let supernodes = memory::collect(tops().map(|node| {
        end += widths[node];
        let parent = supernode_of.get(parents[node] as usize).copied().unwrap_or(NONE);
        Supernode { steps: end - widths[node]..end, below: below[node], parent }
    }))?;
    Ok((supernodes, supernode_of))
}

/// The sets of subtrees, and the top. They depend on the tree alone, never on the threads.
fn divide(supernodes: &[Supernode]) -> Result<(Vec<Vec<u32>>, Vec<u32>), OutOfMemory> {
    let mut beneath = memory::collect(supernodes.iter().map(Supernode::work))?;
    let total: f64 = beneath.iter().sum();
    if total < WORTH_DIVIDING {
        return Ok((Vec::new(), memory::collect(0..supernodes.len() as u32)?));
    }
    for (k, supernode) in supernodes.iter().enumerate().filter(|found| found.1.parent != NONE) {
        beneath[supernode.parent as usize] += beneath[k];
    }
    let most = SUBTREE_SHARE * total;
    let (mut sets, mut open, mut top) = (Vec::new(), (0.0, Vec::new()), Vec::new());
    for (k, supernode) in supernodes.iter().enumerate() {
        if beneath[k] > most {
            memory::push(&mut top, k as u32)?;
            continue;
        }
        memory::push(&mut open.1, k as u32)?;
        if beneath.get(supernode.parent as usize).is_none_or(|&work| work > most) {
            open.0 += beneath[k];
            if open.0 >= most / 4.0 {
                memory::push(&mut sets, std::mem::take(&mut open))?;
            }
        }
    }
    memory::push(&mut sets, open)?;
    sets.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    Ok((memory::collect(sets.into_iter().map(|set| set.1))?, top))
}
