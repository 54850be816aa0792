//! The multifrontal method (Duff and Reid, 1983): for each supernode, add its entries and its
//! children's remainders into a front, eliminate what is fully summed, and pass on the rest.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::analysis::{Analysis, strict_trapezoid};
use super::front::{Block, Front};
use super::noise::TRIALS;
use super::ordering::NONE;
use super::panel::{Inverse, Panel};
use super::triangles::{Triangle, Triangles};
use super::{Error, check_limit};
use crate::kernels::dense::{Dense, Factored, Part, Products};
use crate::kernels::threads::try_for_each_task;
use crate::kernels::{OutOfMemory, memory};

/// A smaller factorization does without faer's buffer, and has the same bits on any processor.
const WORTH_FAER: f64 = 2e7;

/// The matrix, scaled and numbered by steps.
pub(super) trait Entries<S>: Sync {
    /// The steps from `end` on that share an entry with `step`, perhaps more than once.
    fn later_neighbours(
        &self,
        step: usize,
        end: usize,
        meet: &mut Vec<[u32; 2]>,
        places: &mut [u32],
    );

    /// Adds `step`'s column of `side`, from its diagonal down, with its trial errors. `places` gives
    /// each step's row of the front.
    fn add_column(&self, side: usize, step: usize, places: &[u32], column: &mut [S]);
}

pub(super) struct Elimination<'a, S> {
    pub analysis: &'a Analysis,
    pub entries: &'a dyn Entries<S>,
    pub sides: usize,
    /// The least noise in any entry.
    pub noise: f64,
    /// Whether a pivot that is noise is an error.
    pub must_be_regular: bool,
    pub limit: usize,
    /// The bytes of the factors so far.
    pub stored: AtomicUsize,
}

/// What one thread works in.
struct Workspace<S> {
    /// The row of the front in hand that each step has, or `NONE`.
    places: Vec<u32>,
    multipliers: Vec<S>,
    inverses: Vec<Inverse<S>>,
}

/// A part's factors, and the fronts that it leaves for the top of the tree.
type Outcome<S> = (Triangles<S>, Vec<Front<S>>);

impl<S: Factored> Elimination<'_, S> {
    /// The factors of each set of subtrees, and last those of the top.
    pub fn run(&self) -> Result<Vec<Triangles<S>>, Error> {
        let Analysis { subtrees, top, cost, .. } = self.analysis;
        let mut outcomes = memory::collect(subtrees.iter().map(|_| Outcome::default()))?;
        let work = cost.entries + cost.operations as usize / 16;
        try_for_each_task(subtrees.iter().zip(&mut outcomes), work, |(supernodes, outcome)| {
            self.part(supernodes, Vec::new()).map(|done| *outcome = done)
        })?;
        let mut inherited = memory::collect(outcomes.iter_mut().flat_map(|done| done.1.drain(..)))?;
        inherited.sort_unstable_by_key(|front| (!self.parent(front), front.supernode));
        let top = self.part(top, inherited)?;
        Ok(memory::collect(outcomes.into_iter().chain([top]).map(|done| done.0))?)
    }

    fn parent(&self, front: &Front<S>) -> u32 {
        self.analysis.supernodes[front.supernode as usize].parent
    }

    /// `inherited` has the fronts of other parts, with those that are needed first at its end.
    fn part(&self, supernodes: &[u32], mut inherited: Vec<Front<S>>) -> Result<Outcome<S>, Error> {
        let mut triangles = self.allocate(supernodes)?;
        let places = memory::filled(self.analysis.steps.len(), NONE)?;
        let workspace = &mut Workspace { places, multipliers: Vec::new(), inverses: Vec::new() };
        let mut waiting: Vec<Front<S>> = Vec::new();
        for &supernode in supernodes {
            while let Some(child) = inherited.pop_if(|front| self.parent(front) == supernode) {
                memory::push(&mut waiting, child)?;
            }
            let children = waiting.iter().rev().take_while(|front| self.parent(front) == supernode);
            let first_child = waiting.len() - children.count();
            let mut front = self.assemble(supernode, &mut waiting[first_child..], workspace)?;
            waiting.truncate(first_child);
            self.eliminate(&mut front, &mut triangles, workspace)?;
            if self.parent(&front) != NONE {
                memory::push(&mut waiting, front)?;
            }
        }
        for (side, triangle) in triangles.sides[..self.sides].iter_mut().enumerate() {
            localise(triangle, side, &waiting, &mut workspace.places)?;
        }
        Ok((triangles, waiting))
    }

    fn allocate(&self, supernodes: &[u32]) -> Result<Triangles<S>, OutOfMemory> {
        let each = || supernodes.iter().map(|&k| &self.analysis.supernodes[k as usize]);
        let pivots = each().map(|supernode| supernode.steps.len()).sum();
        let mut triangles =
            Triangles { inverses: memory::with_capacity(pivots)?, ..Default::default() };
        for triangle in &mut triangles.sides[..self.sides] {
            *triangle = Triangle {
                values: memory::with_capacity(each().map(|supernode| supernode.entries()).sum())?,
                rows: memory::with_capacity(
                    each().map(|supernode| supernode.below as usize).sum(),
                )?,
                labels: memory::with_capacity(pivots)?,
            };
        }
        Ok(triangles)
    }

    /// The front has the supernode's own steps, then those that its children could not eliminate,
    /// and then the later steps that any of them touches.
    fn assemble(
        &self,
        supernode: u32,
        children: &mut [Front<S>],
        Workspace { places, .. }: &mut Workspace<S>,
    ) -> Result<Front<S>, Error> {
        let (node, sides) = (&self.analysis.supernodes[supernode as usize], self.sides);
        let (own, end) = (node.steps.len(), node.steps.end);
        let summed = own + children.iter().map(|child| child.fully_summed.len()).sum::<usize>();
        let size = sides * size_of::<S>() * strict_trapezoid(summed, node.below as usize);
        check_limit(self.stored.load(Relaxed).saturating_add(size), self.limit)?;

        let mut labels = memory::with_capacity(summed + node.below as usize)?;
        labels.extend(node.steps.clone().map(|step| [step; 2]));
        children.iter().for_each(|child| labels.extend_from_slice(child.remainder().0));
        for &[step, _] in children.iter().flat_map(|child| child.remainder().1) {
            if step >= end && std::mem::replace(&mut places[step as usize], 0) == NONE {
                labels.push([step; 2]);
            }
        }
        for step in node.steps.clone() {
            self.entries.later_neighbours(step as usize, end as usize, &mut labels, places);
        }
        labels[summed..].sort_unstable_by_key(|label| label[0]);
        let (order, ordinary) = (labels.len(), || (0..own).chain(summed..labels.len()));
        ordinary().for_each(|row| places[labels[row][0] as usize] = row as u32);
        let mut delayed = own as u32..;
        for child in children.iter_mut() {
            let (late, rest) = child.remainder();
            let rest = rest.iter().map(|label| places[label[0] as usize]);
            let trials = order as u32..(order + TRIALS) as u32;
            child.places =
                memory::collect(delayed.by_ref().take(late.len()).chain(rest).chain(trials))?;
        }

        let mut front = Front::new(supernode, labels, summed)?;
        let children = &*children;
        try_for_each_task(front.blocks.iter_mut().rev(), order * order, |block: &mut Block<S>| {
            block.allocate(sides)?;
            for column in block.columns.start..block.columns.end.min(own) {
                let step = node.steps.start as usize + column;
                for side in 0..sides {
                    self.entries.add_column(side, step, places, block.column_mut(side, column));
                }
            }
            children.iter().for_each(|child| child.add_to(block, sides));
            Ok::<_, OutOfMemory>(())
        })?;
        let ordinary = front.labels[..own].iter().chain(&front.labels[summed..]);
        ordinary.for_each(|label| places[label[0] as usize] = NONE);
        Ok(front)
    }

    /// Eliminates the fully summed columns a block at a time. Those that find no pivot join the
    /// next block, and in the end are left for the parent.
    fn eliminate(
        &self,
        front: &mut Front<S>,
        triangles: &mut Triangles<S>,
        Workspace { multipliers, inverses, .. }: &mut Workspace<S>,
    ) -> Result<(), Error> {
        let is_large = self.analysis.cost.operations >= WORTH_FAER;
        let (sides, products) =
            (self.sides, if is_large { Products::Faer } else { Products::Plain });
        let Front { labels, fully_summed, blocks, .. } = front;
        let summed = fully_summed.end;
        let is_summed = |block: &mut Block<S>| block.columns.start < summed;
        while let Some(mut block) = blocks.pop_if(is_summed) {
            let (first, width, height) = (block.columns.start, block.columns.len(), block.height);
            memory::lengthen(multipliers, sides * width * width)?;
            memory::lengthen(inverses, width)?;
            let mut panel = Panel {
                values: &mut block.values,
                sides,
                height,
                width,
                labels: &mut labels[first..],
                multipliers,
                inverses,
                noise: self.noise,
                products,
                done: 0,
                nulls: 0,
            };
            panel.factorize()?;
            if self.must_be_regular && panel.nulls > 0 {
                return Err(Error::IllConditioned);
            }
            let (done, below) = (panel.done, panel.labels.len() - panel.done);
            if done > 0 {
                triangles.push(&panel)?;
                self.stored
                    .fetch_add(sides * size_of::<S>() * strict_trapezoid(done, below), Relaxed);
                let work = sides * below * below * done / 16;
                try_for_each_task(blocks.iter_mut().rev(), work, |later| {
                    let (skipped, cols) = (later.columns.start - first, later.columns.len());
                    let rows = later.height;
                    for (side, values) in later.values.chunks_exact_mut(rows * cols).enumerate() {
                        let left = &panel.values[side * width * height + skipped..];
                        let left = Dense { values: left, rows, cols: done, stride: height };
                        let right = &triangles.sides[sides - 1 - side].values;
                        let right = &right[right.len() - done * below + skipped - done..];
                        let right = Dense { values: right, rows: cols, cols: done, stride: below };
                        let to = Dense { values, rows, cols, stride: rows };
                        products.subtract(to, Part::Lower, left, right)?;
                    }
                    Ok::<_, OutOfMemory>(())
                })?;
            }
            fully_summed.start = first + done;
            if done < width {
                let next = blocks.pop_if(is_summed);
                let is_last = next.is_none();
                blocks.push(block.rest(sides, first + done, next)?);
                if is_last {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// Gives the rows that a part leaves to the top their places after its pivots, and turns the steps in
/// its panels into places.
fn localise<S: Factored>(
    Triangle { rows, labels, .. }: &mut Triangle<S>,
    side: usize,
    waiting: &[Front<S>],
    places: &mut [u32],
) -> Result<(), OutOfMemory> {
    (0..).zip(&*labels).for_each(|(place, &step)| places[step as usize] = place);
    for label in waiting.iter().flat_map(|front| &front.labels[front.fully_summed.start..]) {
        if places[label[side] as usize] == NONE {
            places[label[side] as usize] = labels.len() as u32;
            memory::push(labels, label[side])?;
        }
    }
    rows.iter_mut().for_each(|row| *row = places[*row as usize]);
    labels.iter().for_each(|&step| places[step as usize] = NONE);
    Ok(())
}
