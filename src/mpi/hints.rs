//! The ranks' hints, checked against each other and moved with their rows.

use super::collective::Outcome;
use super::comm::Comm;
use super::relocation::Relocation;
use crate::Status;
use crate::kernels::{Real, Square, memory};
use crate::solver::input::{Coordinates, KeptHints};

pub(super) struct SharedHints<T> {
    /// Its coordinates are a point for each unknown.
    pub own: KeptHints<T>,
    /// The numbers of vectors and coordinates, which a rank with no rows could not tell.
    pub null_vectors: usize,
    pub near_null_vectors: usize,
    pub dimension: usize,
    /// The caller gave a point for each node, whose unknowns are then consecutive.
    pub is_by_node: bool,
    pub are_for_ilu: bool,
}

impl<T: Real> SharedHints<T> {
    pub fn new(comm: &Comm, mut own: KeptHints<T>, rows: usize) -> Outcome<Self> {
        let given = own.coordinates.take();
        let (dimension, points) =
            given.map_or((0, Vec::new()), |given| (given.dimension, given.values));
        let is_by_node = rows > 0 && points.len() == rows;
        let lens = [own.null_space.len(), own.near_null_space.len()];
        let [null, near] = lens.map(|len| len.checked_div(rows).unwrap_or(0));
        let counts = [null, near, dimension, is_by_node.into(), own.are_for_ilu().into()];
        let most = comm.maxima(counts.map(|count| count as f64))?.map(|count| count as usize);
        let names = ["null vectors", "near-null vectors", "coordinates for each point"];
        if let Some(k) = (0..names.len()).find(|&k| rows > 0 && counts[k] < most[k]) {
            let cause = format!("another rank has {} {}, and this has fewer", most[k], names[k]);
            return Err(Status::BadArgument.because(cause));
        }
        let [null_vectors, near_null_vectors, d, any_by_node, are_for_ilu] = most;
        let values = match is_by_node {
            true => memory::collect((0..rows * d).map(|k| points[k / d / d * d + k % d]))?,
            false => points,
        };
        own.coordinates = (d > 0).then_some(Coordinates { dimension: d, values });
        let (is_by_node, are_for_ilu) = (any_by_node > 0, are_for_ilu > 0);
        Ok(Self { own, null_vectors, near_null_vectors, dimension: d, is_by_node, are_for_ilu })
    }

    pub fn relocate(&mut self, comm: &Comm, relocation: &Relocation) -> Outcome<()> {
        let (n, own) = (relocation.rows(), &mut self.own);
        let lists = [
            (self.null_vectors, &mut own.null_space),
            (self.near_null_vectors, &mut own.near_null_space),
        ];
        for (count, vectors) in lists {
            let mut moved = memory::zeroed(count * n)?;
            comm.check()?;
            relocation.send(count, vectors, &mut moved);
            *vectors = moved;
        }
        if let Some(Coordinates { dimension, values }) = &mut own.coordinates {
            let (d, mut moved) = (*dimension, memory::zeroed(*dimension * n)?);
            comm.check()?;
            (0..d).for_each(|k| {
                relocation.forward(|i| values[i * d + k], |i, x| moved[i * d + k] = x)
            });
            *values = moved;
        }
        Ok(())
    }

    /// What the serial solver does to the near-null space before it is used.
    pub fn complete(
        &mut self,
        (a, comm): (&Square<'_, T>, &Comm),
        blocks: Option<(usize, impl Fn(usize) -> usize)>,
    ) -> Outcome<()> {
        let count = |own: &KeptHints<T>| {
            let count = own.near_null_space.len().checked_div(a.rows()).unwrap_or(0);
            comm.maxima([count as f64]).map(|[count]| count as usize)
        };
        if let Some(blocks) = blocks.filter(|_| self.null_vectors > 0) {
            self.own.share_null_vectors((a, comm), blocks)?;
            self.near_null_vectors = count(&self.own)?;
        }
        self.own.orthonormalise_near_null_space(comm, self.near_null_vectors);
        Ok(())
    }
}
