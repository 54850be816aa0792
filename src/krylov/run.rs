//! What every method shares: how it asks for work, when its run is over, and the best x so far.

use super::settings::{Breakdown, Method, Settings, Stop};
use super::tape::Tape;
use super::vectors::{Product, Vectors};
use crate::kernels::{OutOfMemory, Real, vector};

/// What the owner of the vectors can be asked to apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Matrix,
    /// The whole preconditioner, or its right-hand factor.
    Preconditioner,
    LeftPreconditioner,
}

/// y = operator z, on columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Operation {
    pub operator: Operator,
    pub y: usize,
    pub z: usize,
    /// The y and z of a product with the transpose that is wanted as well.
    pub transposed: Option<(usize, usize)>,
}

impl Operator {
    pub(super) fn of(self, z: usize, y: usize) -> Operation {
        Operation { operator: self, y, z, transposed: None }
    }
}

/// Why a method returns.
pub(super) enum Step {
    Apply(Operation),
    /// It has moved to its next stage and needs nothing.
    Next,
    /// An iteration is complete.
    Iterated,
    /// The run is over, and x is up to date.
    Ended,
}

/// A run of iterations from one true residual to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Run {
    /// Counted over the whole solve.
    pub iterations: usize,
    /// ‖b - Ax‖₂ when the run began.
    pub start: f64,
    /// The method's latest estimate of ‖b - Ax‖₂.
    pub residual: f64,
    /// The estimate at which the run ends.
    pub target: f64,
    /// The iteration at which it ends even so, or zero.
    pub deadline: usize,
    /// The larger of ‖b‖₂ and the first residual.
    pub scale: f64,
    /// The method works on r / unit, which keeps its inner products in range. A power of two.
    pub unit: f64,
    /// Set when the solve is to end with this run.
    pub stop: Option<Stop>,
    pub best: Best,
}

/// The x to fall back on. It is copied only when the iteration is about to leave it for a worse.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Best {
    /// The least residual seen.
    pub lowest: f64,
    /// The residual of the x that is kept.
    pub kept: f64,
    /// Whether it is in the spare column. Otherwise it is zero.
    pub copied: bool,
}

impl Run {
    pub fn is_over(&self, settings: &Settings) -> bool {
        let enough = self.residual <= self.target || self.iterations >= settings.max_iterations;
        enough || self.stop.is_some() || (1..=self.iterations).contains(&self.deadline)
    }

    /// Near rounding noise the target may be out of reach, as when the noise lies in A's null space.
    pub fn set_deadline(&mut self) {
        if self.deadline == 0 {
            self.deadline = (self.iterations + self.iterations / 4 + 8).min(i32::MAX as usize);
        }
    }

    /// Counts an iteration.
    pub fn count<T: Real>(&mut self) {
        self.iterations += 1;
        if self.is_near_rounding::<T>(self.residual) && !self.is_near_rounding::<T>(self.start) {
            self.set_deadline();
        }
    }

    /// Ends the solve.
    pub fn fail(&mut self, cause: impl Into<Stop>) -> Step {
        self.stop.get_or_insert(cause.into());
        Step::Ended
    }

    /// Ends the solve because of a divisor.
    pub fn reject(&mut self, divisor: Product, cause: Breakdown) -> Step {
        self.fail(if divisor.size.is_finite() { cause.into() } else { Stop::NotFinite })
    }

    /// Ends a run of a biorthogonal method. A new shadow residual is the cure, unless it was new.
    pub fn lose_shadow(&mut self, divisor: Product, first: bool) -> Step {
        if first { self.reject(divisor, Breakdown::Orthogonal) } else { Step::Ended }
    }

    /// x += αz, given the norm of the residual that this leaves, both in the method's unit.
    /// Returns false, and leaves x alone, if that norm is not finite.
    pub fn advance<T: Real>(
        &mut self,
        settings: &Settings,
        v: &mut Vectors<T>,
        (alpha, z): (f64, usize),
        norm: f64,
    ) -> Result<bool, OutOfMemory> {
        let next = norm * self.unit;
        if !next.is_finite() {
            self.fail(Stop::NotFinite);
            return Ok(false);
        }
        let tolerated = Self::tolerated_rise(settings).0 * self.best.lowest;
        if next > tolerated && self.residual <= tolerated {
            self.keep(v, self.residual)?;
        }
        v.add_to_x((alpha * self.unit, z));
        (self.residual, self.best.lowest) = (next, self.best.lowest.min(next));
        if self.has_diverged::<T>() {
            self.fail(Stop::Diverged);
        }
        Ok(true)
    }

    /// Whether the residual has grown until b is lost in its rounding.
    pub fn has_diverged<T: Real>(&self) -> bool {
        self.residual * T::EPSILON.to_f64() > self.scale
    }

    /// Whether `residual` is within a modest factor of b's rounding errors.
    pub fn is_near_rounding<T: Real>(&self, residual: f64) -> bool {
        residual <= 64.0 * T::EPSILON.to_f64() * self.scale
    }

    /// The rises of the residual at which the best x is copied, and at which it is preferred to the
    /// last. The last iterate of CG or MINRES is the best in the norm that they minimise, so a
    /// moderate rise in the 2-norm is no reason to pay for a copy, or to go back.
    fn tolerated_rise(settings: &Settings) -> (f64, f64) {
        match settings.method {
            Method::Cg | Method::FlexibleCg | Method::Minres => (4.0, 1e3),
            _ => (1.0, 1.0),
        }
    }

    /// Keeps x, whose residual is `residual`, unless a better one is kept.
    pub fn keep<T: Real>(&mut self, v: &mut Vectors<T>, residual: f64) -> Result<(), OutOfMemory> {
        if residual < self.best.kept && v.keep_x()? {
            (self.best.kept, self.best.copied) = (residual, true);
        }
        Ok(())
    }

    /// After a failure, goes back to the x that is kept if that is better. Returns whether it did.
    pub fn fall_back<T: Real>(&mut self, settings: &Settings, v: &mut Vectors<T>) -> bool {
        let interrupted = matches!(self.stop, Some(Stop::IterationLimit | Stop::Cancelled));
        let rise = if interrupted { Self::tolerated_rise(settings).1 } else { 1.0 };
        let worse = v.spare.is_some() && self.residual > rise * self.best.kept;
        let unusable = !v.norm(v.x).is_finite();
        match &v.spare {
            Some(spare)
                if self.best.copied && (worse || unusable || !self.residual.is_finite()) =>
            {
                vector::copy(v.x, spare.get(0));
                // It may have been kept on an estimate that was false, and then zero is better.
                self.best.kept = self.scale;
            }
            _ if worse || unusable => {
                vector::fill(v.x, T::ZERO);
                self.best.kept = f64::INFINITY;
            }
            _ => return false,
        }
        self.best.copied = false;
        true
    }

    /// The fields that matter only if b is kept are left out unless it is.
    pub fn transcribe(&mut self, tape: &mut Tape, keeps_b: bool) {
        use {self::Breakdown::*, Stop::*};
        let stops =
            [Converged, Rounding, IterationLimit, Stagnated, Diverged, Cancelled, NotFinite];
        let causes = [IndefiniteMatrix, IndefinitePreconditioner, Singular, Orthogonal, Drift];
        let mut all = [None; 16];
        let listed = stops.into_iter().chain(causes.map(Stop::from));
        all.iter_mut().zip(listed).for_each(|(slot, stop)| *slot = Some(stop));
        tape.choice(&mut self.stop, &all);
        tape.count(&mut self.iterations);
        tape.power_of_two(&mut self.unit);
        tape.reals([&mut self.residual, &mut self.target, &mut self.scale]);
        if keeps_b {
            tape.reals([&mut self.start, &mut self.best.lowest, &mut self.best.kept]);
            tape.flag(&mut self.best.copied);
            tape.count(&mut self.deadline);
        }
    }
}

impl Product {
    /// Whether it is unfit to divide by, as NaN is.
    pub fn vanishes<T: Real>(self, settings: &Settings) -> bool {
        let tolerance = settings.breakdown_tolerance * settings.breakdown_tolerance;
        let fit = self.value.abs() > tolerance.max(T::EPSILON.to_f64()) * self.size;
        !fit
    }
}
