//! What a Krylov method sees of a system and a preconditioner.

use std::ops::ControlFlow;

use crate::kernels::{Real, vector};
use crate::krylov::{self, Settings, Side};
use crate::solver::diagnose::Facts;
use crate::solver::input::{Krylov, Options};
use crate::solver::plan::{Plan, Recipe};
use crate::solver::precondition::Preconditioner;
use crate::solver::prepare::System;
use crate::solver::report::Error;

/// Hears the iteration and the estimated residual.
pub(super) type Listener<'a> = dyn FnMut(usize, f64) -> Result<ControlFlow<()>, Error> + 'a;

/// For a run from zero to a residual of `target`, in at most so many `iterations`.
pub(super) fn settings(
    Plan { recipe, krylov, .. }: &Plan,
    (facts, options): (&Facts, &Options),
    target: f64,
    iterations: usize,
) -> Settings {
    use krylov::Method::*;
    let (is_multigrid, linear) = (recipe.is_multigrid(), recipe.is_linear());
    let restart = options.restart.unwrap_or(if is_multigrid { 30 } else { 100 });
    let method = match krylov {
        Krylov::Cg if is_multigrid && !(linear && recipe.is_symmetric(facts)) => FlexibleCg,
        Krylov::Cg => Cg,
        Krylov::Gmres if !linear || recipe.is_single() => FlexibleGmres { restart },
        Krylov::Gmres => Gmres { restart, side: Side::Right },
        Krylov::BiCgStab => BiCgStab,
        Krylov::Minres => Minres,
        Krylov::BiCg => BiCg,
        Krylov::None => Stationary,
    };
    Settings {
        absolute_tolerance: target,
        // An exact factorization that gains nothing for so long never will.
        patience: matches!(recipe, Recipe::Exact).then_some(20),
        ..Settings::new(method, 0.0, iterations)
    }
}

pub(super) struct Preconditioned<'a, T> {
    pub system: &'a System<T>,
    pub preconditioner: &'a dyn Preconditioner<T>,
    /// A vector, if there is a null space.
    pub spare: &'a mut [T],
    pub listener: &'a mut Listener<'a>,
}

impl<T: Real> Preconditioned<'_, T> {
    /// Rounding leaves a trace of the null space in each residual, which a preconditioner that is
    /// nearly singular too would magnify. So both its input and its output are projected.
    fn projected(&mut self, transposed: bool, z: &[T], y: &mut [T]) -> Result<(), Error> {
        let System { ranks, null_space, .. } = self.system;
        let Some(space) = null_space.as_ref().filter(|space| space.two_sided) else {
            return self.preconditioner.solve(transposed, z, y);
        };
        vector::copy(self.spare, z);
        space.remove_from(&**ranks, self.spare);
        self.preconditioner.solve(transposed, self.spare, y)?;
        space.remove_from(&**ranks, y);
        Ok(())
    }
}

impl<T: Real> krylov::System<T> for Preconditioned<'_, T> {
    type Error = Error;

    fn multiply(&mut self, z: &[T], y: &mut [T]) -> Result<(), Error> {
        self.system.operator.multiply(z, y);
        Ok(())
    }

    fn precondition(&mut self, z: &[T], y: &mut [T]) -> Result<(), Error> {
        self.projected(false, z, y)
    }

    fn multiply_transposed(&mut self, z: &[T], y: &mut [T]) -> Result<(), Error> {
        self.system.transposed()?.multiply(z, y);
        Ok(())
    }

    fn precondition_transposed(&mut self, z: &[T], y: &mut [T]) -> Result<(), Error> {
        self.projected(true, z, y)
    }

    fn progress(&mut self, iteration: usize, residual: f64) -> Result<ControlFlow<()>, Error> {
        (self.listener)(iteration, residual)
    }

    fn sum(&self, values: &mut [f64]) {
        self.system.ranks.sum(values);
    }

    fn max(&self, values: &mut [f64]) {
        self.system.ranks.max(values);
    }
}
