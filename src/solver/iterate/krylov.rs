//! What a Krylov method sees of a system and a preconditioner.

use std::ops::ControlFlow;

use super::listener::Listener;
use crate::kernels::{Operator, Real, SEVERAL, Several, SeveralMut, vector};
use crate::krylov::{self, Outcome, Settings, Side};
use crate::solver::diagnose::Facts;
use crate::solver::input::{Family, Krylov, Options};
use crate::solver::plan::Plan;
use crate::solver::precondition::Preconditioner;
use crate::solver::prepare::System;
use crate::solver::report::Error;

/// How a run ended.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    pub outcome: Outcome,
    /// It was stopped for being too slow.
    pub has_stalled: bool,
    /// ‖M⁻¹z‖₂ / ‖z‖₂ for one of the last z, which is a residual or much like one.
    pub gain: Option<f64>,
}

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
        patience: (recipe.family() == Family::Direct).then_some(20),
        ..Settings::new(method, 0.0, iterations)
    }
}

/// y = M⁻¹z or y = M⁻ᵀz, where z may be changed.
///
/// Rounding leaves a trace of the null space in each residual, which a preconditioner that is nearly
/// singular too would magnify. So both its input and its output are projected.
pub(super) fn precondition<T: Real>(
    System { ranks, null_space, .. }: &System<T>,
    preconditioner: &dyn Preconditioner<T>,
    transposed: bool,
    z: &mut [T],
    y: &mut [T],
) -> Result<(), Error> {
    let sides = null_space.as_ref().and_then(|space| Some((space.left()?, &space.right)));
    let sides = sides.map(|(left, right)| if transposed { (right, left) } else { (left, right) });
    sides.iter().for_each(|(before, _)| before.remove_from(&**ranks, z));
    preconditioner.solve(transposed, z, y)?;
    sides.iter().for_each(|(_, after)| after.remove_from(&**ranks, y));
    Ok(())
}

/// A and M, or with weights W, WAW and WMW. CG takes the same steps with either, and the weights
/// change only the norm of the residual.
pub(super) struct Preconditioned<'a, T> {
    system: &'a System<T>,
    preconditioner: &'a dyn Preconditioner<T>,
    weights: Option<&'a [T]>,
    /// A vector, if there are weights or a null space.
    spare: &'a mut [T],
    listener: Listener<'a>,
    gain: Option<f64>,
    /// The residual from which the gain is next measured, and whether that has been reached.
    measure_from: f64,
    is_due: bool,
    /// Whether the preconditioner is given the residuals, and the size of the next if that is known.
    pub is_given_residuals: bool,
    size: Option<f64>,
}

impl<'a, T: Real> Preconditioned<'a, T> {
    pub fn new(
        system: &'a System<T>,
        preconditioner: &'a dyn Preconditioner<T>,
        (weights, spare): (Option<&'a [T]>, &'a mut [T]),
        (listener, target): (Listener<'a>, f64),
    ) -> Self {
        let measure_from = if weights.is_none() { 100.0 * target } else { -1.0 };
        let (gain, is_due) = (None, false);
        let (is_given_residuals, size) = (false, None);
        Self {
            system,
            preconditioner,
            weights,
            spare,
            listener,
            gain,
            measure_from,
            is_due,
            is_given_residuals,
            size,
        }
    }

    pub fn ending(&self, outcome: Outcome) -> Ending {
        Ending { outcome, has_stalled: self.listener.has_stalled, gain: self.gain }
    }

    fn measure_gain(&mut self, z: &[T], y: &[T]) {
        if std::mem::take(&mut self.is_due) {
            let gain = self.system.ranks.norm(y) / self.system.ranks.norm(z);
            self.gain = gain.is_finite().then_some(gain);
        }
    }

    fn product(&mut self, a: &dyn Operator<T>, z: &[T], y: &mut [T]) {
        let Some(weights) = self.weights else { return a.multiply(z, y) };
        vector::update_from_two(self.spare, z, weights, |_, z, weight| z * weight);
        a.multiply(self.spare, y);
        vector::update(y, weights, |y, weight| y * weight);
    }

    fn solve(&mut self, transposed: bool, z: &[T], y: &mut [T]) -> Result<(), Error> {
        match self.weights {
            None if self.system.null_space.is_none() => {
                return self.preconditioner.solve(transposed, z, y);
            }
            None => vector::copy(self.spare, z),
            Some(weights) => vector::update_from_two(self.spare, z, weights, |_, z, w| z / w),
        }
        precondition(self.system, self.preconditioner, transposed, self.spare, y)?;
        self.weights.iter().for_each(|weights| vector::update(y, weights, |y, weight| y / weight));
        Ok(())
    }
}

impl<T: Real> krylov::System<T> for Preconditioned<'_, T> {
    type Error = Error;

    fn multiply(&mut self, z: &[T], y: &mut [T]) -> Result<(), Error> {
        self.product(&*self.system.operator, z, y);
        Ok(())
    }

    fn precondition(&mut self, z: &[T], y: &mut [T]) -> Result<(), Error> {
        self.system.ranks.expect_size(self.size);
        let solved = self.solve(false, z, y);
        self.system.ranks.expect_size(None);
        solved.map(|()| self.measure_gain(z, y))
    }

    fn multiply_transposed(&mut self, z: &[T], y: &mut [T]) -> Result<(), Error> {
        self.product(self.system.transposed()?, z, y);
        Ok(())
    }

    fn precondition_transposed(&mut self, z: &[T], y: &mut [T]) -> Result<(), Error> {
        self.solve(true, z, y)
    }

    fn progress(&mut self, iteration: usize, residual: f64) -> Result<ControlFlow<()>, Error> {
        if residual <= self.measure_from {
            (self.is_due, self.measure_from) = (true, residual / 16.0);
        }
        // A Krylov method scales a residual that is far outside this range.
        let is_known = self.is_given_residuals && (1e-20..1e20).contains(&residual);
        self.size = is_known.then_some(residual);
        self.listener.hear(iteration, residual)
    }

    fn sum(&self, values: &mut [f64]) {
        self.system.ranks.sum(values);
    }

    fn max(&self, values: &mut [f64]) {
        self.system.ranks.max(values);
    }
}

/// These have no weights.
impl<T: Real> krylov::Joint<T> for Preconditioned<'_, T> {
    fn apply_several(
        mut all: [Option<&mut Self>; SEVERAL],
        operator: krylov::Operator,
        z: Several<'_, T>,
        mut y: SeveralMut<'_, T>,
    ) -> Result<(), Error> {
        let Some(&&mut Self { system, preconditioner, .. }) = all.iter().flatten().next() else {
            return Ok(());
        };
        if operator == krylov::Operator::Matrix {
            system.operator.multiply_several(z, y);
            return Ok(());
        }
        let sides =
            system.null_space.as_ref().and_then(|space| Some((space.left()?, &space.right)));
        let mut inputs = z;
        for (input, own) in inputs.iter_mut().zip(&mut all) {
            if let Some((own, (left, _))) = own.as_mut().zip(sides) {
                vector::copy(own.spare, input);
                left.remove_from(&*system.ranks, own.spare);
                *input = own.spare;
            }
        }
        preconditioner.apply_several(inputs, y.each_mut().map(|y| &mut **y))?;
        for (k, own) in all.into_iter().enumerate().filter_map(|(k, own)| Some((k, own?))) {
            sides.iter().for_each(|(_, right)| right.remove_from(&*system.ranks, y[k]));
            own.measure_gain(z[k], y[k]);
        }
        Ok(())
    }
}
