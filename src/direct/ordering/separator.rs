//! Vertex separators, and their improvement by Fiduccia and Mattheyses's moves (Ashcraft and Liu,
//! 1994).

use std::collections::BinaryHeap;

use super::graph::Graph;
use crate::kernels::{OutOfMemory, memory};

/// The sides are 0 and 1.
pub(super) const SEPARATOR: u8 = 2;

/// The share of the weight that a side may have.
const LARGEST_SHARE: f64 = 0.65;

/// A pass ends after this many moves without a gain, or as many as the separator has vertices.
const MOST_FRUITLESS_MOVES: usize = 300;

/// No edge joins the two sides.
pub(super) struct Bisection {
    sides: Vec<u8>,
    /// Of the two sides and the separator.
    weights: [u32; 3],
    separator: Vec<u32>,
}

/// What a pass of moves works in.
struct Moves {
    /// For a vertex of the separator, its weight less that of its neighbours on the losing side.
    gains: Vec<i32>,
    /// A gain, when it was found, and its vertex. The latest of equals comes first.
    queue: BinaryHeap<(i32, u32, u32)>,
    /// Each vertex that has changed sides, and the side that it left.
    log: Vec<(u32, u8)>,
}

impl Bisection {
    /// Half of the graph, gathered breadth first from `seed`.
    pub fn grown(graph: &Graph, seed: usize) -> Result<Self, OutOfMemory> {
        let n = graph.len();
        let (sides, weights) = (memory::filled(n, 1)?, [0, graph.weights.iter().sum(), 0]);
        let mut grown = Self { sides, weights, separator: memory::with_capacity(n)? };
        let (mut seeds, mut taken) = ((seed..n).chain(0..seed), 0);
        while grown.weights[0] < grown.weights[1] {
            let reached = match grown.separator.get(taken) {
                Some(&vertex) => {
                    taken += 1;
                    grown.put(graph, vertex, 0);
                    graph.neighbours(vertex as usize)
                }
                None => &[seeds.next().expect("side 1 has a vertex") as u32],
            };
            for &vertex in reached {
                if grown.sides[vertex as usize] == 1 {
                    grown.put(graph, vertex, SEPARATOR);
                    grown.separator.push(vertex);
                }
            }
        }
        grown.separator.drain(..taken);
        Ok(grown)
    }

    /// The same bisection of the graph that this one's was contracted from.
    pub fn projected(self, graph: &Graph, coarse_of: &[u32]) -> Result<Self, OutOfMemory> {
        let sides = memory::collect(coarse_of.iter().map(|&pair| self.sides[pair as usize]))?;
        let mut separator = memory::with_capacity(2 * self.separator.len())?;
        separator.extend((0..graph.len() as u32).filter(|&v| sides[v as usize] == SEPARATOR));
        Ok(Self { sides, weights: self.weights, separator })
    }

    pub fn into_sides(self) -> Vec<u8> {
        self.sides
    }

    /// The separator's weight, with a charge for sides that differ.
    pub fn cost(&self) -> f64 {
        let [left, right, separator] = self.weights.map(f64::from);
        let imbalance = (left - right) / (left + right + separator);
        (separator + 0.5) * (1.0 + imbalance * imbalance)
    }

    #[inline(always)]
    fn put(&mut self, graph: &Graph, vertex: u32, side: u8) {
        let (from, weight) = (self.sides[vertex as usize], graph.weights[vertex as usize]);
        self.weights[usize::from(from)] -= weight;
        self.weights[usize::from(side)] += weight;
        self.sides[vertex as usize] = side;
    }

    /// Pushes the separator each way in turn, until neither gains.
    pub fn improved(mut self, graph: &Graph) -> Result<Self, OutOfMemory> {
        const MOST_PASSES: usize = 10;
        let (gains, log) = (memory::zeroed(graph.len())?, memory::with_capacity(2 * graph.len())?);
        let moves = &mut Moves { gains, queue: BinaryHeap::new(), log };
        let lighter = usize::from(self.weights[1] < self.weights[0]);
        for pass in 0..MOST_PASSES {
            if !self.push(graph, ((lighter + pass) % 2) as u8, moves)? && pass > 0 {
                break;
            }
        }
        Ok(self)
    }

    /// Moves vertices from the separator to the side `to`. Their neighbours on the other side take
    /// their place. Keeps the best state that was met, and says whether that is a new one.
    fn push(&mut self, graph: &Graph, to: u8, moves: &mut Moves) -> Result<bool, OutOfMemory> {
        let (Moves { gains, queue, log }, from) = (moves, 1 - to);
        let weight = |vertex: u32| graph.weights[vertex as usize] as i32;
        let mut clock = 0_u32;
        let mut enqueue = |queue: &mut BinaryHeap<_>, gain: i32, vertex: u32| {
            queue.try_reserve(1).map_err(|_| OutOfMemory::of::<[u32; 6]>(queue.len()))?;
            clock = clock.wrapping_add(1);
            queue.push((gain, clock, vertex));
            Ok(())
        };
        queue.clear();
        log.clear();
        for &vertex in &self.separator {
            let loss = |&j: &u32| i32::from(self.sides[j as usize] == from) * weight(j);
            let losses: i32 = graph.neighbours(vertex as usize).iter().map(loss).sum();
            gains[vertex as usize] = weight(vertex) - losses;
            enqueue(queue, gains[vertex as usize], vertex)?;
        }

        let heaviest = (LARGEST_SHARE * f64::from(self.weights.iter().sum::<u32>())) as u32;
        let patience = self.separator.len().min(MOST_FRUITLESS_MOVES);
        let (mut least, mut kept, mut fruitless) = (self.cost(), 0, 0);
        while let Some((gain, _, vertex)) = queue.pop() {
            if self.sides[vertex as usize] != SEPARATOR || gain != gains[vertex as usize] {
                continue;
            }
            if fruitless > patience
                || self.weights[usize::from(to)] + weight(vertex) as u32 > heaviest
            {
                break;
            }
            self.put(graph, vertex, to);
            log.push((vertex, SEPARATOR));
            for &pulled in graph.neighbours(vertex as usize) {
                if self.sides[pulled as usize] != from {
                    continue;
                }
                self.put(graph, pulled, SEPARATOR);
                log.push((pulled, from));
                let mut gain = weight(pulled);
                for &j in graph.neighbours(pulled as usize) {
                    let side = self.sides[j as usize];
                    gain -= i32::from(side == from) * weight(j);
                    if side == SEPARATOR {
                        gains[j as usize] += weight(pulled);
                        enqueue(queue, gains[j as usize], j)?;
                    }
                }
                gains[pulled as usize] = gain;
                enqueue(queue, gain, pulled)?;
            }
            fruitless += 1;
            if self.cost() < least {
                (least, kept, fruitless) = (self.cost(), log.len(), 0);
            }
        }

        log.drain(kept..).rev().for_each(|(vertex, side)| self.put(graph, vertex, side));
        memory::reserve(&mut self.separator, kept)?;
        self.separator.extend(log.iter().filter(|change| change.1 == from).map(|change| change.0));
        self.separator.retain(|&vertex| self.sides[vertex as usize] == SEPARATOR);
        Ok(kept > 0)
    }
}
