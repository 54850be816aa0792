//! What the true residual says about a run.

use super::{INPUT, Machine, OUTPUT, Request, Stage};
use crate::kernels::{OutOfMemory, Real, fused};
use crate::krylov::settings::{Breakdown, Settings, Stop};
use crate::krylov::vectors::{R, Vectors, X};

impl Machine {
    pub(super) fn set_tolerance<T: Real>(
        &mut self,
        settings: &Settings,
        v: &mut Vectors<T>,
        residual: f64,
    ) -> Result<Request, OutOfMemory> {
        let b_norm = self.run.scale;
        let wanted = (settings.relative_tolerance * residual).max(settings.absolute_tolerance);
        self.threshold = if settings.caller_tests { 0.0 } else { wanted.max(0.0) };
        self.run.residual = residual;
        self.run.scale = b_norm.max(residual);
        if !residual.is_finite() {
            return Ok(self.conclude(Stop::NotFinite));
        } else if residual <= self.threshold {
            return Ok(self.conclude(Stop::Converged));
        }
        // A guess may be exact but for rounding, and then no iteration can do what is asked.
        let exact = residual <= 16.0 * T::EPSILON.to_f64() * b_norm;
        if exact && self.is_far_from_success() && !settings.caller_tests {
            return self.ask_for_noise(v);
        }
        Ok(self.proceed(settings))
    }

    /// Column `R` holds Ax, after a run.
    pub(super) fn judge_residual<T: Real>(
        &mut self,
        settings: &Settings,
        v: &mut Vectors<T>,
    ) -> Result<Request, OutOfMemory> {
        let (before, estimate) = (self.run.start, self.run.residual);
        let residual = subtract_product(v);
        self.run.residual = residual;
        let passes = residual <= self.threshold;
        // An empty column of A would hide an overflow in x.
        if passes && v.norm(v.x).is_finite() {
            return Ok(self.conclude(Stop::Converged));
        } else if passes || !residual.is_finite() {
            self.run.fail(Stop::NotFinite);
        } else if self.run.has_diverged::<T>() {
            self.run.fail(Stop::Diverged);
        }
        self.note_limit(settings);
        let failed = self.run.stop.is_some();
        if failed && self.run.fall_back(settings, v) {
            return Ok(self.multiply(Stage::Residual, X, R));
        }
        if failed && self.needs_replay(settings, v) {
            return Ok(self.replay(v, 0.0));
        }

        let lied = residual > 2.0 * estimate;
        let deep = estimate < before && self.run.is_near_rounding::<T>(estimate);
        let polished = std::mem::take(&mut self.polishing);
        let suspect = match self.run.stop {
            None => lied || deep || polished || residual >= before,
            Some(stop) => matches!(stop, Stop::Breakdown(_) | Stop::Diverged | Stop::Stagnated),
        };
        let may_be_noise = || self.is_small::<T>(residual) || self.run.has_blown_up(v);
        if suspect && !settings.caller_tests && may_be_noise() {
            self.hopeful = !failed && residual < before / 2.0 && !self.is_far_from_success();
            return self.ask_for_noise(v);
        }
        Ok(self.proceed(settings))
    }

    /// Whether a residual that is rounding noise has no hope of being polished to the tolerance.
    fn is_far_from_success(&self) -> bool {
        self.threshold < self.run.residual / 64.0
    }

    /// Whether a residual can pass for a solution's. Any residual is rounding noise beside a large
    /// enough x, such as an inconsistent singular system produces.
    fn is_small<T: Real>(&self, residual: f64) -> bool {
        residual <= T::EPSILON.to_f64().sqrt().sqrt() * self.run.scale
    }

    /// Rounding x disturbs each entry of Ax by about ε times A applied to x with random signs.
    fn ask_for_noise<T: Real>(&mut self, v: &mut Vectors<T>) -> Result<Request, OutOfMemory> {
        v.reserve(OUTPUT + 1, 0)?;
        let (scrambled, x) = v.pair(INPUT, X);
        fused::scramble(scrambled, x, self.run.iterations);
        Ok(self.multiply(Stage::Noise, INPUT, OUTPUT))
    }

    /// The comparison is row by row, so that a few huge rows excuse no error in the others.
    pub(super) fn judge_noise<T: Real>(
        &mut self,
        settings: &Settings,
        v: &mut Vectors<T>,
    ) -> Request {
        let allowance = 16.0 * T::EPSILON.to_f64();
        let share = fused::squares_within(v.get(R), allowance, v.get(OUTPUT), self.run.residual);
        let share = v.sum(share);
        (self.polishing, self.run.target) = (true, share.sqrt() * self.run.residual / 16.0);
        if share < 0.5 || self.hopeful {
            return self.proceed(settings);
        } else if !self.run.has_blown_up(v) || self.replayed.is_some() {
            return self.conclude(Stop::Rounding);
        }
        self.run.fail(Stop::Stagnated);
        if self.run.fall_back(settings, v) {
            self.multiply(Stage::Residual, X, R)
        } else {
            self.replay(v, 0.0)
        }
    }

    /// A run has ended, and without b only the residual that the method updated is known.
    pub(super) fn judge_recurrence<T: Real>(
        &mut self,
        settings: &Settings,
        v: &mut Vectors<T>,
    ) -> Request {
        v.scale(R, self.run.unit);
        let underflows = self.run.residual < (T::MIN_POSITIVE / T::EPSILON).to_f64();
        if !v.norm(v.x).is_finite() {
            self.run.fall_back(settings, v);
            self.run.residual = f64::NAN;
            self.conclude(Stop::NotFinite)
        } else if settings.caller_tests && underflows {
            self.conclude(Stop::Converged)
        } else if self.run.residual <= self.threshold {
            self.multiply(Stage::Gap, X, OUTPUT)
        } else {
            self.note_limit(settings);
            if self.run.stop.is_some() && self.needs_replay(settings, v) {
                return self.multiply(Stage::Gap, X, OUTPUT);
            }
            self.proceed(settings)
        }
    }

    /// Estimates how far r, which is column `R` times `unit`, has drifted from b - Ax, by comparing
    /// sketches of b and of Ax + r. Column `OUTPUT` holds Ax, and is left holding that sum.
    pub(super) fn gap<T: Real>(&self, v: &mut Vectors<T>, unit: f64) -> f64 {
        v.combine((1.0, OUTPUT), (unit, R));
        let differences = sketch(v, OUTPUT).into_iter().zip(self.sketch).map(|(now, b)| now - b);
        // This is √3 times the likeliest value, to be on the safe side.
        differences.fold(0.0, f64::hypot)
    }

    /// The updated residual is within the tolerance, or the solve has failed and needs a replay.
    pub(super) fn judge_gap<T: Real>(
        &mut self,
        settings: &Settings,
        v: &mut Vectors<T>,
    ) -> Request {
        let gap = self.gap(v, 1.0);
        let residual = self.run.residual.hypot(gap);
        if self.run.residual > self.threshold {
            return self.replay(v, gap);
        } else if self.replayed.is_some() {
            self.run.residual = residual;
            return self.finish();
        } else if residual <= self.threshold {
            return self.conclude(Stop::Converged);
        } else if gap < 0.9 * self.threshold {
            (self.polishing, self.run.target) = (true, 0.0);
            return self.proceed(settings);
        }
        self.run.residual = residual;
        if self.run.has_blown_up(v) {
            return self.replay(v, gap);
        }
        let stop =
            if self.is_small::<T>(residual) { Stop::Rounding } else { Breakdown::Drift.into() };
        self.conclude(stop)
    }
}

/// Turns the product Ax into r = b - Ax in column `R`, and returns ‖r‖₂.
pub(super) fn subtract_product<T: Real>(v: &mut Vectors<T>) -> f64 {
    if v.b.is_some() { v.subtract_from_b(R) } else { v.combine_and_norm((1.0, R), (-1.0, OUTPUT)) }
}

pub(super) fn sketch<T: Real>(v: &Vectors<T>, column: usize) -> [f64; 3] {
    let mut sums = fused::sketch(v.get(column));
    v.ranks.sum(&mut sums);
    sums
}
