//! Improves the x that was gone back to after a blow-up. CG and left-preconditioned GMRES do not
//! minimise ‖b - Ax‖₂, so on a system with no solution even their best iterate can be fifty times
//! worse than need be. A few steps of x += αPr, with the α that does minimise it, mend that.

use super::{INPUT, Machine, OUTPUT, Request, Stage, verdict};
use crate::kernels::{OutOfMemory, Real};
use crate::krylov::run::Operator;
use crate::krylov::settings::{Settings, Stop};
use crate::krylov::vectors::{R, Vectors, X};

/// A step must take this share of the residual's square away, or it is not taken and is the last.
const LEAST_GAIN: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Salvage {
    Left,
    Right,
    Multiply,
    Descend,
    Measure,
}

impl Machine {
    /// Whether a solve that has just finished goes on here.
    pub(super) fn begin_salvage(&mut self, settings: &Settings) -> bool {
        let has_failed = matches!(self.run.stop, Some(Stop::Stagnated | Stop::IterationLimit));
        let is_due = std::mem::take(&mut self.run.blew_up) && has_failed && !settings.caller_tests;
        if is_due {
            self.stage = Stage::Salvage(Salvage::Left);
        }
        is_due
    }

    /// Column `R` holds the residual. `None` if the next stage can follow at once.
    pub(super) fn salvage<T: Real>(
        &mut self,
        stage: Salvage,
        settings: &Settings,
        v: &mut Vectors<T>,
    ) -> Result<Option<Request>, OutOfMemory> {
        let (left, right) = (settings.preconditions_left(), settings.preconditions_right());
        let z = if left || right { INPUT } else { R };
        let between = if !right {
            z
        } else if left {
            OUTPUT
        } else {
            R
        };
        let (operation, next) = match stage {
            Salvage::Left => {
                v.reserve(OUTPUT + 1, 0)?;
                (left.then(|| Operator::LeftPreconditioner.of(R, between)), Salvage::Right)
            }
            Salvage::Right => {
                (right.then(|| Operator::Preconditioner.of(between, z)), Salvage::Multiply)
            }
            Salvage::Multiply => (Some(Operator::Matrix.of(z, OUTPUT)), Salvage::Descend),
            Salvage::Descend => {
                let [overlap, squares, old] = v.products([[OUTPUT, R], [OUTPUT, OUTPUT], [R, R]]);
                let alpha = overlap.value / squares.value;
                let gain = alpha * overlap.value / old.value;
                if (LEAST_GAIN..2.0).contains(&gain) && old.value.sqrt() > self.noise::<T>() {
                    v.add_to_x((alpha, z));
                    v.combine((1.0, R), (-alpha, OUTPUT));
                    (None, Salvage::Left)
                } else {
                    let y = if v.b.is_some() { R } else { OUTPUT };
                    (Some(Operator::Matrix.of(X, y)), Salvage::Measure)
                }
            }
            Salvage::Measure => return Ok(Some(self.measure(v))),
        };
        self.stage = Stage::Salvage(next);
        Ok(operation.map(Request::Apply))
    }

    fn noise<T: Real>(&self) -> f64 {
        T::EPSILON.to_f64() * self.run.scale
    }

    fn measure<T: Real>(&mut self, v: &mut Vectors<T>) -> Request {
        self.run.residual = match v.b {
            Some(_) => verdict::subtract_product(v),
            None => self.gap(v, 1.0).hypot(v.norm(v.get(R))),
        };
        // After a replay the threshold is no longer the caller's, and the failure stands.
        if self.run.residual <= self.threshold {
            self.conclude(Stop::Converged)
        } else {
            self.finish()
        }
    }
}
