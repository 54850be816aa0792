//! Goes on until the small rows are solved too.
//!
//! ‖b − Ax‖₂ sees only the rows that are large, so by itself it would let the units of a row decide
//! whether x is right. Where the rows are uneven, each residual is also measured against its own
//! row, and x is corrected in a norm that weighs the rows so.

use super::accuracy::{Iterate, RowErrors, RowSizes};
use super::attempts::{Attempts, Task};
use super::goal::Goal;
use crate::kernels::pool::sized;
use crate::kernels::{Real, vector};
use crate::krylov::Stop;
use crate::solver::report::Error;

/// The typical row may miss the tolerance by this factor. Multigrid leaves the rows of a problem
/// with jumping coefficients that close to each other, so such problems pay nothing.
const SLACK: f64 = 30.0;

/// A row that misses by this much more is worth another method, and without one is a failure.
const GROSS: f64 = 100.0;

/// x may be in error by so many times the tolerance, which by default leaves it over five digits.
const FAR_OUT: f64 = 300.0;

/// A row's residual is noise up to this many roundings of its size.
const ROUNDINGS: f64 = 16.0;

/// Each correction reaches its aim, unless it changes x so much that the rows have other sizes.
const MOST_CORRECTIONS: usize = 5;

/// What is known of an x.
#[derive(Clone, Copy, Debug)]
pub(super) struct Accuracy {
    pub stop: Stop,
    /// ‖b − Ax‖₂ in the caller's units, and the same without the part of b outside the range of A.
    pub residual: f64,
    pub residual_in_range: f64,
    pub backward_error: f64,
    pub estimated_error: f64,
    /// Rows that are small in b are still far from solved, and x with them.
    pub has_unsolved_rows: bool,
}

/// The residual, about |A||x|, and two more.
pub(super) type Vectors<T> = [Vec<T>; 4];

impl<T: Real> Attempts<'_, T> {
    /// The accuracy of x, if that is plainly enough and can be told without another product.
    pub fn accept(&self, at: Iterate<'_, T>, goal: Goal, norms: [f64; 2]) -> Option<Accuracy> {
        let estimated_error = self.error_from_iterations(at.x)?;
        let rows = self.row_errors(&RowSizes::new(self.system, at, &[]), at.r);
        let accuracy = self.accuracy(Stop::Converged, norms, (rows, estimated_error), goal);
        (norms[1] <= goal.target && self.aim(rows, estimated_error, goal).is_none())
            .then_some(accuracy)
    }

    /// Corrects x, at which the iteration has come to a `stop`, for as long as that helps.
    pub fn refine(
        &mut self,
        (b, goal): (&[T], Goal),
        x: &mut [T],
        mut stop: Stop,
        [r, terms, one, other]: &mut Vectors<T>,
    ) -> Result<Accuracy, Error> {
        let (system, n) = (self.system, b.len());
        let r = sized(r, n)?;
        system.ranks.agree()?;
        let mut norms = system.residual(b, x, r, goal.outside.is_some());
        if stop == Stop::Converged
            && let Some(accuracy) = self.accept(Iterate { b, x, r }, goal, norms)
        {
            return Ok(accuracy);
        }
        let (terms, one, other) = (sized(terms, n)?, sized(one, n)?, sized(other, n)?);
        system.ranks.agree()?;
        let (mut corrections, mut before) = (0, [f64::INFINITY; 2]);
        loop {
            self.magnitudes(x, terms, [one, other]);
            let at = Iterate { b, x, r };
            let sizes = RowSizes::new(system, at, terms);
            let rows = self.row_errors(&sizes, r);
            let error = match self.error_from_iterations(x).filter(|_| stop == Stop::Converged) {
                Some(error) => error,
                None => self.error_from_residual(at, &sizes, [one, other])?,
            };
            let accuracy = self.accuracy(stop, norms, (rows, error), goal);
            let is_short = norms[1] > goal.target && system.scales.is_some();
            let aim = self.aim(rows, error, goal).or(is_short.then_some(f64::INFINITY));
            let has_gained = rows.typical < 0.5 * before[0] || norms[1] < 0.5 * before[1];
            let may_go_on = matches!(stop, Stop::Converged | Stop::Rounding)
                && (has_gained || corrections < 2)
                && corrections < MOST_CORRECTIONS
                && norms[1].is_finite();
            let Some(aim) = aim.filter(|_| may_go_on) else { return Ok(accuracy) };

            let (weights, correction) = (&mut *one, &mut *other);
            let Some(target) = self.weigh(&sizes, (aim, goal), weights) else {
                return Ok(accuracy);
            };
            let may_change = is_short || self.is_gross(rows, goal);
            let unit = norms[1].max(T::EPSILON.to_f64() * goal.norm) / goal.norm;
            let Some(ended) = self.correct((r, weights), correction, (target, unit), may_change)?
            else {
                return Ok(accuracy);
            };
            vector::update_from_two(correction, weights, x, |y, weight, x| x + weight * y);
            system.remove_null_space(correction);
            let after = system.residual(b, correction, r, goal.outside.is_some());
            let is_better = after[1] <= norms[1].max(goal.target);
            if !(after[1].is_finite() && (is_better || ended == Stop::Converged)) {
                let is_interrupted = matches!(ended, Stop::Cancelled | Stop::IterationLimit);
                return Ok(Accuracy {
                    stop: if is_interrupted { ended } else { stop },
                    ..accuracy
                });
            }
            vector::copy(x, correction);
            (before, norms, stop) = ([rows.typical, norms[1]], after, ended);
            corrections += 1;
        }
    }

    fn accuracy(
        &self,
        stop: Stop,
        [residual, residual_in_range]: [f64; 2],
        (rows, error): (RowErrors, f64),
        goal: Goal,
    ) -> Accuracy {
        let has_failed = !matches!(stop, Stop::Converged | Stop::Rounding);
        // A preconditioner that has failed is a poor judge.
        let least = if has_failed { (residual_in_range / goal.norm).min(1.0) } else { 0.0 };
        let estimated_error = error.max(least);
        let has_unsolved_rows =
            has_failed && (self.is_gross(rows, goal) || estimated_error > goal.tolerance.sqrt());
        let backward_error = if residual.is_finite() { rows.backward } else { 1.0 };
        Accuracy {
            stop,
            residual,
            residual_in_range,
            backward_error,
            estimated_error,
            has_unsolved_rows,
        }
    }

    fn is_gross(&self, rows: RowErrors, goal: Goal) -> bool {
        rows.typical > GROSS * (SLACK * goal.tolerance).max(ROUNDINGS * T::EPSILON.to_f64())
    }

    /// The typical row error to aim for, unless the present one will do. It will not if it is above
    /// the tolerance, or if x is still far out, as when an unknown is a small part of every row.
    fn aim(&self, RowErrors { typical, .. }: RowErrors, error: f64, goal: Goal) -> Option<f64> {
        let (tolerance, epsilon) = (goal.tolerance, T::EPSILON.to_f64());
        let is_above = typical > (SLACK * tolerance).max(ROUNDINGS * epsilon);
        let is_far_out = error > FAR_OUT * tolerance && typical > 2.0 * epsilon;
        let aim = (0.1 * tolerance).min(typical * 10.0 * tolerance / error).max(epsilon);
        (is_above || is_far_out).then_some(aim)
    }

    /// Makes `weights` such that a weighted residual within the norm that is returned meets the
    /// goal, and the `aim` for the typical row. They are centred on one, to keep within range.
    fn weigh(
        &self,
        sizes: &RowSizes<'_, T>,
        (aim, goal): (f64, Goal),
        weights: &mut [T],
    ) -> Option<f64> {
        let root = (self.facts.order as f64).sqrt();
        let allowed = |i: usize| {
            let scale = self.system.scales.as_ref().map_or(1.0, |scales| scales[i].abs().to_f64());
            let noise = 2.0 * T::EPSILON.to_f64() * root * sizes.exact(i);
            (aim * root * sizes.of(i)).min((0.9 * goal.room * goal.target * scale).max(noise))
        };
        let widen = |[least, most]: [f64; 2], size: f64| [least.max(-size), most.max(size)];
        let known = (0..weights.len()).map(allowed).filter(|size| size.is_normal());
        let mut range = known.fold([f64::NEG_INFINITY, 0.0], widen);
        self.system.ranks.max(&mut range);
        let (least, most) = (-range[0], range[1]);
        let (centre, widest) = (least.sqrt() * most.sqrt(), T::MAX.to_f64().powf(0.4));
        for (i, weight) in weights.iter_mut().enumerate() {
            let size = if allowed(i).is_normal() { allowed(i) } else { most };
            *weight = T::from_f64((centre / size).clamp(1.0 / widest, widest));
        }
        centre.is_normal().then_some(centre)
    }

    /// Solves (WAW)y = Wr to a residual of `target`, unless y = 0 will do. The history goes on
    /// from a relative residual of `unit`. `r` is overwritten.
    fn correct(
        &mut self,
        (r, weights): (&mut [T], &[T]),
        y: &mut [T],
        (target, unit): (f64, f64),
        may_change: bool,
    ) -> Result<Option<Stop>, Error> {
        let ranks = &*self.system.ranks;
        vector::update(r, weights, |r, weight| r * weight);
        // What lies outside the range of A is left in the rows that can best bear it.
        if let Some(left) = self.system.null_space.as_ref().and_then(|space| space.left()) {
            left.scaled(ranks, r.len(), |i| T::ONE / weights[i])?.remove_fully_from(ranks, r);
        }
        let norm = ranks.norm(r);
        if norm <= target || !norm.is_finite() {
            return Ok(None);
        }
        let (weights, unit) = (Some(weights), norm / unit);
        let mut task = Task { b: r, x: y, guess: false, weights, norm, target, unit, may_change };
        Ok(Some(self.run(&mut task, None)?.stop))
    }
}
