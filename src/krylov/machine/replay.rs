//! Going back to the best x when there is no column to keep it in, as in MI21, MI25 and MI26: the
//! solve is run again from zero, and stopped at the residual that was the best.

use super::{Machine, OUTPUT, Request, Stage};
use crate::kernels::{Real, vector};
use crate::krylov::run::Run;
use crate::krylov::settings::{Settings, Stop};
use crate::krylov::vectors::{R, Vectors, X};

impl Machine {
    /// Whether x, whose residual is known, is so far from the best that a replay is worth its cost.
    pub(super) fn needs_replay<T: Real>(&self, settings: &Settings, v: &Vectors<T>) -> bool {
        let Run { residual, best, scale, stop, .. } = self.run;
        if v.spare.is_some() || settings.caller_tests || stop == Some(Stop::NotFinite) {
            return false;
        } else if self.replayed.is_some() {
            return residual > scale;
        }
        let rise = if self.run.is_interrupted() { Run::TOLERATED_RISE } else { 4.0 };
        residual > rise * best.residual.max(self.threshold) || self.run.has_blown_up(v)
    }

    /// Without b, column `OUTPUT` holds Ax + r, which is within `gap` of it. If that is too far,
    /// or a replay has gone astray itself, the solve ends at x = 0.
    pub(super) fn replay<T: Real>(&mut self, v: &mut Vectors<T>, gap: f64) -> Request {
        self.run.blame_growth(v);
        let stop = self.replayed.or(self.run.stop).unwrap_or(Stop::Stagnated);
        // The tape may have rounded the best residual down.
        let best = (1.01 * self.run.best.residual).hypot(gap);
        let is_hopeless = self.replayed.is_some() || gap > self.run.scale / 2.0;
        self.threshold = if is_hopeless { f64::INFINITY } else { best };
        match v.b {
            Some(b) => vector::copy(v.get_mut(R), b),
            None => v.copy(R, OUTPUT),
        }
        vector::fill(v.x, T::ZERO);
        let Run { scale, best, blew_up, .. } = self.run;
        let residual = if gap > scale / 2.0 { scale } else { v.norm(v.get(R)) };
        let blew_up = blew_up && !is_hopeless;
        self.run = Run { residual, scale, best, blew_up, ..Run::default() };
        (self.replayed, self.polishing, self.probed) = (Some(stop), false, 0.0);
        if residual <= self.threshold {
            return self.finish();
        }
        self.stage = Stage::BeginRun;
        Request::Checked
    }

    /// Without b, a replay has to recover it as Ax + r, which only works until x is too large. So
    /// the gap is measured whenever the residual, far above the best, has quadrupled again.
    pub(super) fn probe<T: Real>(
        &mut self,
        settings: &Settings,
        v: &Vectors<T>,
    ) -> Option<Request> {
        let Run { residual, best, .. } = self.run;
        let soars = residual * T::EPSILON.to_f64().sqrt().sqrt() > best.residual;
        let is_due = v.b.is_none() && !settings.caller_tests && soars;
        (is_due && residual > 4.0 * self.probed).then(|| {
            self.probed = residual;
            self.multiply(Stage::Probe, X, OUTPUT)
        })
    }

    /// A gap never closes. Once it rules out both success and a much better x, the solve is over.
    pub(super) fn judge_probe<T: Real>(&mut self, v: &mut Vectors<T>) -> Option<Request> {
        let gap = self.gap(v, self.run.unit);
        self.stage = Stage::Running;
        (gap > self.threshold.max(self.run.best.residual / 1024.0)).then(|| self.replay(v, gap))
    }
}
