//! The methods that the ranks try together, and what a Krylov method sees of them.

use std::ops::ControlFlow;
use std::sync::PoisonError;
use std::time::Instant;

use super::collective::{Failure, Outcome};
use super::comm::Comm;
use super::method::{Built, Context};
use super::solver::Solver;
use crate::kernels::{Operator, Real, vector};
use crate::solver::parts::{Listener, Methods, Rung, Stage};
use crate::{Attempt, Error, krylov};

pub(super) struct Together<'a, T> {
    pub solver: &'a Solver<T>,
    pub b: &'a [T],
    pub x: &'a mut [T],
    pub workspace: &'a mut krylov::Workspace<T>,
    /// A vector, if the matrix is singular.
    pub spare: &'a mut [T],
}

impl<T> AsRef<Stage<T>> for Built<T> {
    fn as_ref(&self) -> &Stage<T> {
        &self.stage
    }
}

impl<T: Real> Methods<T> for Together<'_, T> {
    type Built = Built<T>;
    type Error = Failure;
    const HAS_SPARSE_LU: bool = false;

    fn first(&self) -> Built<T> {
        self.solver.built()
    }

    fn adopt(&self, stronger: &Built<T>) {
        *self.solver.built.lock().unwrap_or_else(PoisonError::into_inner) = stronger.clone();
    }

    fn build(
        &self,
        failed: &Built<T>,
        rung: Rung,
        attempts: &mut Vec<Attempt>,
    ) -> Result<Built<T>, Error> {
        let context @ Context { comm, options, layout, .. } = &self.solver.context;
        let mut built = failed.clone();
        if rung.kind != failed.stage.rung.kind {
            let start = Instant::now();
            let anew =
                || context.build(rung.kind, failed.a.to_matrix(&layout.partition)?, options, start);
            let note = |error: &Error| attempts.push(Attempt::not_built(rung.kind, error));
            built = comm.together(anew).inspect_err(note)?;
        }
        (built.stage.rung, built.method.krylov) = (rung, rung.krylov.name());
        Ok(built)
    }

    fn run(
        &mut self,
        built: &Built<T>,
        settings: &krylov::Settings,
        listener: &mut Listener<'_, Failure>,
    ) -> Outcome<krylov::Outcome> {
        let context @ Context { comm, survey, .. } = &self.solver.context;
        let singular = context.is_singular().then_some((survey.order, &mut *self.spare));
        let listener = &mut |step, residual| listener(step, residual);
        let mut system = System { comm, built, singular, listener };
        krylov::solve(&mut system, settings, self.b, self.x, self.workspace)
    }
}

struct System<'a, T> {
    comm: &'a Comm,
    built: &'a Built<T>,
    /// If the constants are the null space: the order, and a spare vector.
    singular: Option<(usize, &'a mut [T])>,
    listener: &'a mut Listener<'a, Failure>,
}

/// ‖x‖₂ over all ranks, without overflow in the squares.
pub(super) fn norm<T: Real>(comm: &Comm, x: &[T]) -> f64 {
    let share = vector::norm(x);
    let mut largest = [if share.is_nan() { f64::INFINITY } else { share }];
    comm.max(&mut largest);
    if largest[0] == 0.0 || largest[0].is_infinite() {
        return largest[0];
    }
    let mut squares = [(share / largest[0]).powi(2)];
    comm.sum(&mut squares);
    largest[0] * squares[0].sqrt()
}

/// Subtracts the mean of a vector of this `order`, and returns it.
pub(super) fn remove_mean<T: Real>(comm: &Comm, order: usize, x: &mut [T]) -> f64 {
    let weight = 1.0 / order as f64;
    let mut mean = [x.iter().map(|x| weight * x.to_f64()).sum()];
    comm.sum(&mut mean);
    x.iter_mut().for_each(|x| *x -= T::from_f64(mean[0]));
    mean[0]
}

impl<T: Real> System<'_, T> {
    /// A preconditioner would magnify any trace of the null space, so it is kept from both sides.
    fn projected(&mut self, transposed: bool, z: &[T], y: &mut [T]) -> Outcome<()> {
        let preconditioner = &self.built.stage.preconditioner;
        let Some((order, clean)) = &mut self.singular else {
            return Ok(preconditioner.apply_either(transposed, z, y)?);
        };
        vector::copy(clean, z);
        remove_mean(self.comm, *order, clean);
        preconditioner.apply_either(transposed, clean, y)?;
        remove_mean(self.comm, *order, y);
        Ok(())
    }
}

impl<T: Real> krylov::System<T> for System<'_, T> {
    type Error = Failure;

    fn multiply(&mut self, z: &[T], y: &mut [T]) -> Outcome<()> {
        self.built.a.multiply(z, y);
        Ok(())
    }

    fn precondition(&mut self, z: &[T], y: &mut [T]) -> Outcome<()> {
        self.projected(false, z, y)
    }

    fn multiply_transposed(&mut self, z: &[T], y: &mut [T]) -> Outcome<()> {
        self.built.transposed.as_ref().unwrap_or(&self.built.a).multiply(z, y);
        Ok(())
    }

    fn precondition_transposed(&mut self, z: &[T], y: &mut [T]) -> Outcome<()> {
        self.projected(true, z, y)
    }

    fn progress(&mut self, iteration: usize, residual: f64) -> Outcome<ControlFlow<()>> {
        (self.listener)(iteration, residual)
    }

    fn sum(&self, values: &mut [f64]) {
        self.comm.sum(values);
    }

    fn max(&self, values: &mut [f64]) {
        self.comm.max(values);
    }
}
