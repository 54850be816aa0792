//! The division into C and F points.

use std::collections::VecDeque;

use super::graph::Graph;
use super::second_pass::second_pass;
use crate::kernels::simd::prefetch;
use crate::kernels::{OutOfMemory, Pattern, View, memory};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Point {
    Undecided,
    Fine,
    Coarse,
}

/// Every point that has a strong connection ends as a C point or strongly connected to one.
pub(super) fn split(graph: &Graph<'_>, two_passes: bool) -> Result<Vec<Point>, OutOfMemory> {
    let (strong, loops, reversed) = (graph.view(), graph.loops(), graph.reversed()?);
    let mut points = first_pass(strong, reversed.as_ref().map_or(strong, Pattern::view), loops)?;
    drop(reversed);
    // Interpolating a point from a large part of the grid would make the coarse matrix dense.
    let longest = 200 + 20 * (strong.entry_count() - loops * strong.rows()) / strong.rows();
    for (i, point) in points.iter_mut().enumerate() {
        if strong.row(i).len() - loops > longest {
            *point = Point::Coarse;
        }
    }
    if two_passes {
        second_pass(graph, &mut points)?;
    }
    for i in 0..points.len() {
        if points[i] == Point::Undecided {
            let row = strong.row(i);
            let is_stranded =
                row.len() > loops && row.indices().all(|j| points[j] != Point::Coarse);
            points[i] = if is_stranded { Point::Coarse } else { Point::Fine };
        }
    }
    Ok(points)
}

/// Leaves undecided the points whose weight stays zero. Of equal weights the one that has stood
/// longest wins, and then the lowest index, so the order within rows does not matter.
fn first_pass(
    strong: View<'_, ()>,
    dependents: View<'_, ()>,
    loops: usize,
) -> Result<Vec<Point>, OutOfMemory> {
    // A point's state shares a word with its weight, since the front wanders through memory.
    const HAS_RISEN: u32 = 1 << 31;
    const FINE: u32 = u32::MAX - 1;
    const COARSE: u32 = u32::MAX;
    let n = strong.rows();
    let mut weights = memory::collect((0..n).map(|i| (dependents.row(i).len() - loops) as u32))?;
    let mut queue = Queue::default();
    weights.iter().enumerate().try_for_each(|(i, &weight)| queue.push(i as u32, weight))?;
    let (mut new_fine, mut risen) = (Vec::new(), Vec::new());
    let weights = &mut weights[..];
    while let Some(chosen) = queue.pop() {
        if weights[chosen] >= FINE {
            continue;
        }
        weights[chosen] = COARSE;
        for j in dependents.row(chosen).indices() {
            if weights[j] < FINE {
                weights[j] = FINE;
                prefetch(strong.columns(), strong.offsets()[j]);
                memory::push(&mut new_fine, j)?;
            }
        }
        for j in new_fine.drain(..) {
            for k in strong.row(j).indices() {
                let weight = weights[k];
                if weight < FINE {
                    weights[k] = (weight + 1) | HAS_RISEN;
                    if weight < HAS_RISEN {
                        prefetch(dependents.columns(), dependents.offsets()[k]);
                        memory::push(&mut risen, k as u32)?;
                    }
                }
            }
        }
        risen.sort_unstable();
        for k in risen.drain(..) {
            weights[k as usize] &= !HAS_RISEN;
            queue.push(k, weights[k as usize])?;
        }
    }
    memory::collect(weights.iter().map(|&weight| match weight {
        FINE => Point::Fine,
        COARSE => Point::Coarse,
        _ => Point::Undecided,
    }))
}

/// Points by weight, and in order of arrival within a weight. Weights only rise, so a point's old
/// places need not be removed: it is decided by the time that they come up.
#[derive(Default)]
struct Queue {
    buckets: Vec<VecDeque<u32>>,
    /// No bucket above this one holds anything.
    top: usize,
}

impl Queue {
    #[inline(always)]
    fn push(&mut self, point: u32, weight: u32) -> Result<(), OutOfMemory> {
        let weight = weight as usize;
        if self.buckets.get(weight).is_none_or(|bucket| bucket.len() == bucket.capacity()) {
            self.make_room(weight)?;
        }
        self.buckets[weight].push_back(point);
        self.top = self.top.max(weight);
        Ok(())
    }

    #[cold]
    fn make_room(&mut self, weight: usize) -> Result<(), OutOfMemory> {
        while self.buckets.len() <= weight {
            memory::push(&mut self.buckets, VecDeque::new())?;
        }
        let bucket = &mut self.buckets[weight];
        bucket.try_reserve(64).map_err(|_| OutOfMemory::of::<u32>(2 * bucket.len() + 64))
    }

    /// A point of the greatest weight, unless that is zero.
    #[inline(always)]
    fn pop(&mut self) -> Option<usize> {
        while self.top > 0 {
            if let Some(point) = self.buckets[self.top].pop_front() {
                return Some(point as usize);
            }
            self.top -= 1;
        }
        None
    }
}
