//! Solves with the factors of the whole tree.
//!
//! Each set of subtrees works in a vector of its own, which ends with the rows that it shares with
//! the top. So the sets run side by side, and their sums reach the top in a fixed order.

use std::convert::Infallible;

use super::triangles::Triangles;
use crate::kernels::threads::{Parts, try_for_each_task};
use crate::kernels::{OutOfMemory, Real, memory};

/// How the rows of A, or its columns, enter and leave the parts' vectors.
#[derive(Debug, Default)]
struct Numbering {
    scales: Vec<f64>,
    /// Where each has its pivot, among all the parts' vectors.
    places: Vec<usize>,
}

#[derive(Debug)]
pub(super) struct Solves<S> {
    /// The last is the top. A label is a row or column of A.
    parts: Vec<Triangles<S>>,
    /// For each side that is stored.
    numberings: Vec<Numbering>,
    /// The most rows below any panel.
    tallest: usize,
}

impl<S: Real> Solves<S> {
    /// `index` turns a side and a step into a row or column of A, whose `scales` are given.
    pub fn new(
        mut parts: Vec<Triangles<S>>,
        scales: &[&[f64]],
        index: impl Fn(usize, u32) -> u32,
    ) -> Result<Self, OutOfMemory> {
        let heights = parts.iter().flat_map(|part| &part.panels).map(|shape| shape[1] as usize);
        let (tallest, mut numberings) = (heights.max().unwrap_or(0), memory::with_capacity(2)?);
        for (side, scales) in scales.iter().enumerate() {
            let (mut places, mut start) = (memory::zeroed(scales.len())?, 0);
            for part in &mut parts {
                let labels = &mut part.sides[side].labels;
                labels.iter_mut().for_each(|label| *label = index(side, *label));
                let pivots = labels[..part.inverses.len()].iter();
                (start..).zip(pivots).for_each(|(place, &i)| places[i as usize] = place);
                start += labels.len() + tallest;
            }
            numberings.push(Numbering { scales: memory::copied(scales)?, places });
        }
        Ok(Self { parts, numberings, tallest })
    }

    pub fn nulls(&self) -> usize {
        self.parts.iter().map(|part| part.nulls).sum()
    }

    pub fn entry_count(&self) -> usize {
        self.parts.iter().map(Triangles::entry_count).sum()
    }

    pub fn bytes(&self) -> usize {
        let of = |side: &Numbering| size_of_val(&*side.scales) + size_of_val(&*side.places);
        self.parts.iter().map(Triangles::bytes).chain(self.numberings.iter().map(of)).sum()
    }

    pub fn scratch_len(&self) -> usize {
        self.parts.iter().map(|part| part.len() + self.tallest).sum()
    }

    /// x = A⁻¹b or x = A⁻ᵀb.
    pub fn solve<T: Real>(&self, transposed: bool, b: &[T], x: &mut [T], scratch: &mut [f64]) {
        let last = self.numberings.len() - 1;
        let (from, to) = if transposed { (last, 0) } else { (0, last) };
        let (input, output) = (&self.numberings[from], &self.numberings[to]);
        assert!(b.len() == input.scales.len() && x.len() == b.len());
        let (top, subtrees) = self.parts.split_last().expect("there is a top");
        let top_start = self.scratch_len() - top.len() - self.tallest;
        let (below, above) = scratch.split_at_mut(top_start);
        let (top_x, spare) = above.split_at_mut(top.len());
        let gather = |part: &Triangles<S>, own: &mut [f64]| {
            let (pivots, shared) = own.split_at_mut(part.inverses.len());
            let rows = part.sides[from].labels.iter().map(|&i| i as usize);
            pivots.iter_mut().zip(rows).for_each(|(to, i)| *to = b[i].to_f64() * input.scales[i]);
            shared.fill(0.0);
        };

        self.for_each_subtree(below, &|part, own, spare| {
            gather(part, own);
            part.forward(from, own, spare);
        });
        gather(top, top_x);
        let mut start = 0;
        for part in subtrees {
            let shared =
                part.sides[from].labels.iter().zip(&below[start..]).skip(part.inverses.len());
            shared.for_each(|(&i, sum)| top_x[input.places[i as usize] - top_start] += sum);
            start += part.len() + self.tallest;
        }
        top.forward(from, top_x, spare);
        top.backward(to, top_x, spare);
        self.for_each_subtree(below, &|part, own, spare| {
            let shared = own.iter_mut().zip(&part.sides[to].labels).skip(part.inverses.len());
            shared.for_each(|(x, &j)| *x = top_x[output.places[j as usize] - top_start]);
            part.backward(to, own, spare);
        });

        Parts::new(x.len(), x.len()).for_each(x, |range, x| {
            for (j, x) in range.zip(x) {
                *x = T::from_f64(scratch[output.places[j]] * output.scales[j]);
            }
        });
    }

    /// Calls `work` with each set of subtrees, its vector and its spare room.
    fn for_each_subtree(&self, mut vectors: &mut [f64], work: &Work<'_, S>) {
        let subtrees = &self.parts[..self.parts.len() - 1];
        let entries = subtrees.iter().map(Triangles::entry_count).sum();
        let tasks = subtrees.iter().map(|part| {
            let room = vectors.split_off_mut(..part.len() + self.tallest);
            (part, room.expect("the scratch is long enough").split_at_mut(part.len()))
        });
        let Ok(()) = try_for_each_task(tasks, entries, |(part, (own, spare))| {
            work(part, own, spare);
            Ok::<_, Infallible>(())
        });
    }
}

type Work<'a, S> = dyn Fn(&Triangles<S>, &mut [f64], &mut [f64]) + Sync + 'a;
