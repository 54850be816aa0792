//! What every method shares: how it asks for work, when its run is over, and the best x so far.

use super::best::Best;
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
    /// Whether an x that had blown up has been given up.
    pub blew_up: bool,
}

/// Where the residual of an iterate comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    /// The method's recurrence, which says nothing true of an x that has blown up.
    Estimated,
    Computed,
}

impl Run {
    /// The last iterate of CG or MINRES is the best in the norm that they minimise, so when they are
    /// interrupted, a rise in the 2-norm of up to this is no reason to go back.
    pub const TOLERATED_RISE: f64 = 1e3;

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
        if self.is_worth_keeping(settings, next) {
            self.keep(v, self.residual, Evidence::Estimated)?;
        }
        v.add_to_x((alpha * self.unit, z));
        self.residual = next;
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

    pub fn is_interrupted(&self) -> bool {
        matches!(self.stop, Some(Stop::IterationLimit | Stop::Cancelled))
    }

    /// Whether to keep x before a step to the residual `next`: if that is a rise, or the start of a
    /// plateau, on which x can blow up unless the method is CG. Small gains are not worth a copy.
    fn is_worth_keeping(&self, settings: &Settings, next: f64) -> bool {
        let levels_off = next > 0.98 * self.residual;
        let gain = match settings.method {
            Method::Cg | Method::FlexibleCg if next <= self.residual => return false,
            _ if !levels_off => return false,
            _ if self.best.anchor.size == 0.0 => 1.0,
            _ if next <= self.residual => 0.8,
            Method::Cg | Method::FlexibleCg | Method::Minres => 0.9,
            _ => 1.0,
        };
        self.residual < gain * self.best.residual
    }

    /// Keeps x, whose residual is `residual`, unless a better one is kept or x has blown up.
    pub fn keep<T: Real>(
        &mut self,
        v: &mut Vectors<T>,
        residual: f64,
        evidence: Evidence,
    ) -> Result<(), OutOfMemory> {
        let is_better = residual < self.best.residual;
        if !is_better {
            return Ok(());
        }
        let size = v.norm(v.x);
        let has_blown_up = match evidence {
            Evidence::Estimated => self.best.anchor.is_outgrown::<T>(residual, size, self.scale),
            Evidence::Computed => self.best.has_blown_up::<T>(residual, size, self.scale),
        };
        if has_blown_up {
            return Ok(());
        }
        // A poor first guess says nothing of the size of the solution.
        let may_be_guess = self.best.residual.is_infinite();
        if residual < if may_be_guess { 0.5 * self.scale } else { self.scale } {
            self.best.anchor.follow(residual, size);
        }
        (self.best.copied, self.best.residual) = (v.keep_x()?, residual);
        Ok(())
    }

    /// Whether x is far larger than the best x, and hardly better if at all.
    pub fn has_blown_up<T: Real>(&self, v: &Vectors<T>) -> bool {
        let is_anchored = self.best.anchor.size > 0.0;
        is_anchored && self.best.has_blown_up::<T>(self.residual, v.norm(v.x), self.scale)
    }

    /// Returns whether x has blown up. A breakdown is then only a symptom of not converging, as it
    /// is when the residual has soared first.
    pub fn blame_growth<T: Real>(&mut self, v: &Vectors<T>) -> bool {
        let has_blown_up = self.has_blown_up(v);
        let has_soared = self.residual > Self::TOLERATED_RISE * self.best.residual;
        let is_symptom = match self.stop {
            Some(Stop::Breakdown(_)) | None => has_blown_up || has_soared,
            stop => has_blown_up && stop == Some(Stop::Diverged),
        };
        if is_symptom {
            self.stop = Some(Stop::Stagnated);
        }
        self.blew_up |= has_blown_up || is_symptom;
        has_blown_up
    }

    /// After a failure, goes back to the x that is kept if that is better. Returns whether it did.
    pub fn fall_back<T: Real>(&mut self, settings: &Settings, v: &mut Vectors<T>) -> bool {
        let minimises = matches!(settings.method, Method::Cg | Method::FlexibleCg | Method::Minres);
        let rise = if minimises && self.is_interrupted() { Self::TOLERATED_RISE } else { 1.0 };
        let worse = v.spare.is_some()
            && (self.blame_growth(v) || self.residual > rise * self.best.residual);
        let unusable = !v.norm(v.x).is_finite();
        match &v.spare {
            Some(spare)
                if self.best.copied && (worse || unusable || !self.residual.is_finite()) =>
            {
                vector::copy(v.x, spare.get(0));
                // It may have been kept on an estimate that was false, and then zero is better.
                self.best = Best::new(self.scale);
            }
            _ if worse || unusable => {
                vector::fill(v.x, T::ZERO);
                self.best = Best::new(f64::INFINITY);
            }
            _ => return false,
        }
        true
    }

    /// Without b, the tape is short: fields that do not matter then are left out, and others rounded.
    pub fn transcribe(&mut self, tape: &mut Tape, keeps_b: bool) {
        tape.stop(&mut self.stop);
        tape.count(&mut self.iterations);
        tape.power_of_two(&mut self.unit);
        tape.reals([&mut self.residual]);
        tape.flag(&mut self.blew_up);
        self.best.transcribe(tape, keeps_b);
        if keeps_b {
            tape.reals([&mut self.target, &mut self.scale, &mut self.start]);
            tape.count(&mut self.deadline);
        } else {
            tape.short_real(&mut self.target);
            tape.rough_reals([&mut self.scale]);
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
