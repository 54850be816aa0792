//! Gauss-Seidel sweeps, on several threads and with the results of the sequential loop.

mod pipeline;
mod split;
mod symmetric;
#[cfg(test)]
mod tests;
mod wavefront;

use std::sync::Arc;

use super::threads::{self, SharedSlice};
use super::{Operator, OutOfMemory, Real, Split, Square, Symmetric};
use pipeline::Pipeline;
use wavefront::Wavefront;

/// The entries in a chunk: enough to outweigh handing it from one thread to another.
const CHUNK_ENTRIES: usize = 1 << 14;

/// A wavefront's chunks are so many times smaller, since a level must hold one for each thread.
const FINER: usize = 8;

/// More sweeps than these take several pipelines.
const SWEEPS_AT_ONCE: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// One or more sweeps in the same direction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sweeps {
    pub direction: Direction,
    pub count: usize,
    /// Start from x = 0, whatever x holds.
    pub from_zero: bool,
    /// Leave b − Ax in the scratch vector.
    pub residual: bool,
}

/// A square matrix with the plan of its sweeps.
pub(crate) struct Sweeper<T> {
    stored: Stored<T>,
    pipeline: Pipeline,
}

enum Stored<T> {
    Split(Arc<Split<T>>),
    Symmetric(Arc<Symmetric<T>>),
}

/// The vectors of a pipeline, which its stages share under the order that it keeps. Each has an
/// element for each row.
struct Vectors<'a, T> {
    inverse_diagonal: &'a [T],
    b: &'a [T],
    x: SharedSlice<'a, T>,
    t: SharedSlice<'a, T>,
}

impl<T: Real> Sweeper<T> {
    /// Stores `scale` times A, or just its upper half if it is `symmetric`.
    pub fn new<U: Real>(
        a: &Square<'_, U>,
        scale: f64,
        symmetric: bool,
    ) -> Result<Self, OutOfMemory> {
        Self::with_chunks(a, scale, symmetric, CHUNK_ENTRIES)
    }

    fn with_chunks<U: Real>(
        a: &Square<'_, U>,
        scale: f64,
        symmetric: bool,
        chunk_entries: usize,
    ) -> Result<Self, OutOfMemory> {
        assert_eq!(a.rows(), a.cols());
        let chunks = a.entry_count().div_ceil(chunk_entries);
        let (stored, mut pipeline) = if symmetric {
            let a = Arc::new(Symmetric::new(a, scale)?);
            (Stored::Symmetric(a.clone()), Pipeline::new(&[&a.upper], chunks)?)
        } else {
            let a = Arc::new(Split::from_square(a, scale)?);
            (Stored::Split(a.clone()), Pipeline::new(&[a.lower(), a.upper()], chunks)?)
        };
        // Either schedule gives the same result, and this one costs a sequential pass.
        if threads::count_for(a.entry_count(), chunks) > 2 {
            let touched =
                |i: usize| a.row(i).indices().filter(move |&j| j > i || !symmetric).chain([i]);
            let entries = if symmetric { a.entry_count() / 2 } else { a.entry_count() } + a.rows();
            pipeline.wavefront =
                Wavefront::new((a.rows(), entries), chunk_entries.div_ceil(FINER), touched)?;
        }
        Ok(Self { stored, pipeline })
    }

    pub fn operator(&self) -> Arc<dyn Operator<T>> {
        match &self.stored {
            Stored::Split(a) => a.clone(),
            Stored::Symmetric(a) => a.clone(),
        }
    }

    /// Sweeps on Ax = b. A row whose `inverse_diagonal` is zero gets zero.
    pub fn sweep(&self, sweeps: Sweeps, inverse_diagonal: &[T], b: &[T], x: &mut [T], t: &mut [T]) {
        let n = self.pipeline.rows;
        assert!([inverse_diagonal.len(), b.len(), x.len(), t.len()] == [n; 4] && sweeps.count > 0);
        for first in (0..sweeps.count).step_by(SWEEPS_AT_ONCE) {
            let count = SWEEPS_AT_ONCE.min(sweeps.count - first);
            let from_zero = sweeps.from_zero && first == 0;
            let residual = sweeps.residual && first + count == sweeps.count;
            let sweeps = Sweeps { count, from_zero, residual, ..sweeps };
            match &self.stored {
                Stored::Split(a) => split::sweep(
                    a,
                    &self.pipeline,
                    sweeps,
                    &Vectors::new(inverse_diagonal, b, x, t),
                ),
                Stored::Symmetric(a) => {
                    symmetric::sweep(a, &self.pipeline, sweeps, (inverse_diagonal, b), x, t)
                }
            }
        }
    }
}

impl<'a, T> Vectors<'a, T> {
    fn new(inverse_diagonal: &'a [T], b: &'a [T], x: &'a mut [T], t: &'a mut [T]) -> Self {
        Self { inverse_diagonal, b, x: SharedSlice::new(x), t: SharedSlice::new(t) }
    }
}
