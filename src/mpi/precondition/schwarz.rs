//! Restricted additive Schwarz (Cai and Sarkis, 1999): each rank factors its rows together with those
//! of its ghosts, and keeps its own part of each solution.

use std::sync::{Arc, Mutex};

use super::{Context, Own};
use crate::Error;
use crate::kernels::{Action, Csr, Operator, Real, Square, memory, vector};
use crate::mpi::collective::{Outcome, locked};
use crate::mpi::halo::Neighbours;
use crate::mpi::share::{Matrix, Share, sort_row};
use crate::solver::plan::{Multigrid, Recipe};
use crate::solver::precondition::{Preconditioner, Size};

struct Schwarz<T> {
    neighbours: Neighbours,
    factors: Own<T>,
    /// b and x, with the ghosts.
    vectors: Mutex<[Vec<T>; 2]>,
}

pub(super) fn build<T: Real>(
    context: &Context<'_, T>,
    recipe: &Recipe,
    a: &Matrix<'_, T>,
) -> Outcome<Own<T>> {
    let (comm, neighbours) = (context.comm, a.neighbours(context.comm)?);
    let own = Share { matrix: a.a.try_clone()?, columns: a.columns.try_clone()? };
    let mut entries = own.ghost_rows(comm, &neighbours.halo, a.columns.own.start)?;
    let is_known =
        |id: &u64| a.columns.own.contains(id) || a.columns.ghosts.binary_search(id).is_ok();
    entries.retain(|entry| is_known(&entry[1]));
    let (offsets, mut columns, mut values) =
        own.extended(&a.columns.ghosts, &entries)?.matrix.into_arrays();
    let (n, mut room) = (a.columns.len(), Vec::new());
    for span in offsets.windows(2).map(|ends| ends[0]..ends[1]) {
        sort_row(&mut columns[span.clone()], &mut values[span], &mut room)?;
    }
    let block = Square::new(Csr::new(n, offsets, columns, values))?;
    let factors = context.serial(if n == 0 { &Recipe::Identity } else { recipe }, &block)?;
    let vectors = Mutex::new([memory::zeroed(n)?, memory::zeroed(n)?]);
    Ok(Box::new(Schwarz { neighbours, factors, vectors }))
}

impl<T: Real> Preconditioner<T> for Schwarz<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        let (n, [wide_b, wide_x]) = (b.len(), &mut *locked(&self.vectors));
        vector::copy(&mut wide_b[..n], b);
        match transposed {
            false => {
                self.neighbours.pull(&|i| b[i].to_f64(), &mut |k, b| wide_b[n + k] = T::from_f64(b))
            }
            true => vector::fill(&mut wide_b[n..], T::ZERO),
        }
        if !self.neighbours.comm.shielded(|| self.factors.solve(transposed, wide_b, wide_x)) {
            vector::fill(wide_x, T::ZERO);
        }
        vector::copy(x, &wide_x[..n]);
        if transposed {
            self.neighbours
                .push(&|k| wide_x[n + k].to_f64(), &mut |i, term| x[i] += T::from_f64(term));
        }
        Ok(())
    }

    fn description(&self) -> String {
        format!("overlapping Schwarz [{}]", self.factors.description())
    }

    fn size(&self) -> Size {
        let (size, vectors) = (self.factors.size(), 2 * size_of_val(&*locked(&self.vectors)[0]));
        Size { bytes: size.bytes + self.neighbours.halo.bytes() + vectors, ..size }
    }
}

/// A cycle of multigrid, and then Schwarz on its residual. The matrix is symmetric.
struct WithCoarseLevels<T> {
    a: Arc<dyn Operator<T>>,
    cycle: Own<T>,
    schwarz: Own<T>,
    /// The residual, and its correction.
    vectors: Mutex<[Vec<T>; 2]>,
    bytes: usize,
}

pub(super) fn with_coarse_levels<T: Real>(
    context: &Context<'_, T>,
    method: Multigrid,
    a: Matrix<'_, T>,
) -> Outcome<Own<T>> {
    let context = &Context { fixed: None, kept: None, ..*context };
    let schwarz = build(context, &Recipe::Schwarz { coarse: None }, &a)?;
    let vectors = [memory::zeroed(a.a.rows())?, memory::zeroed(a.a.rows())?];
    let (cycle, extras) = context.multigrid(method, a)?;
    let bytes = extras.bytes + cycle.size().bytes + 2 * size_of_val(&*vectors[0]);
    Ok(Box::new(WithCoarseLevels { a: extras.a, cycle, schwarz, vectors: vectors.into(), bytes }))
}

impl<T: Real> Preconditioner<T> for WithCoarseLevels<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        let [residual, correction] = &mut *locked(&self.vectors);
        let (first, second) =
            if transposed { (&self.schwarz, &self.cycle) } else { (&self.cycle, &self.schwarz) };
        first.solve(transposed, b, x)?;
        self.a.apply(x, residual, Action::Residual { b });
        second.solve(transposed, residual, correction)?;
        vector::add_scaled(x, T::ONE, correction);
        Ok(())
    }

    fn description(&self) -> String {
        format!("{} with coarse levels", self.schwarz.description())
    }

    fn size(&self) -> Size {
        let size = self.schwarz.size();
        Size { bytes: size.bytes + self.bytes, ..size }
    }
}
