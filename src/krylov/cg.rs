//! Conjugate gradients (Hestenes and Stiefel, 1952), and its flexible form (Notay, 2000), which
//! makes each direction conjugate to the last explicitly.

use super::run::{Operator, Run, Step};
use super::settings::{Breakdown, Settings};
use super::tape::Tape;
use super::vectors::{Product, R, Vectors};
use crate::kernels::{OutOfMemory, Real};

/// The direction p.
const P: usize = 1;
/// q = Ap.
const Q: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Precondition,
    Direction,
    Descend,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Cg {
    flexible: bool,
    stage: Stage,
    first: bool,
    /// rᵀz.
    rho: f64,
    /// pᵀAp.
    curvature: f64,
}

impl Cg {
    pub fn new(flexible: bool) -> Self {
        Self { flexible, stage: Stage::Precondition, first: true, rho: 0.0, curvature: 0.0 }
    }

    pub fn step<T: Real>(
        &mut self,
        settings: &Settings,
        run: &mut Run,
        v: &mut Vectors<T>,
    ) -> Result<Step, OutOfMemory> {
        // z = Pr can overwrite q, unless the flexible form still needs that.
        let z = match (settings.preconditioned, self.flexible) {
            (false, _) => R,
            (true, false) => Q,
            (true, true) => Q + 1,
        };
        Ok(match self.stage {
            Stage::Precondition if run.is_over(settings) => Step::Ended,
            Stage::Precondition => {
                v.reserve(z.max(Q) + 1, 0)?;
                self.stage = Stage::Direction;
                if z == R { Step::Next } else { Step::Apply(Operator::Preconditioner.of(R, z)) }
            }
            Stage::Direction => {
                let (rho, beta) = self.conjugate(run, v, z);
                if !(rho.value > 0.0 && rho.size.is_finite()) {
                    return Ok(run.reject(rho, Breakdown::IndefinitePreconditioner));
                }
                if self.first {
                    v.copy(P, z)
                } else {
                    v.combine((beta, P), (1.0, z))
                }
                (self.rho, self.first, self.stage) = (rho.value, false, Stage::Descend);
                Step::Apply(Operator::Matrix.of(P, Q))
            }
            Stage::Descend => {
                let curvature = v.dot(P, Q);
                if is_flat(curvature, settings, v) {
                    return Ok(run.reject(curvature, Breakdown::IndefiniteMatrix));
                }
                let alpha = self.rho / curvature.value;
                let norm = v.combine_and_norm((1.0, R), (-alpha, Q));
                if !run.advance(settings, v, (alpha, P), norm)? {
                    return Ok(Step::Ended);
                }
                (self.curvature, self.stage) = (curvature.value, Stage::Precondition);
                Step::Iterated
            }
        })
    }

    /// rᵀz, and the β of p = z + βp.
    fn conjugate<T: Real>(&self, run: &Run, v: &Vectors<T>, z: usize) -> (Product, f64) {
        if self.flexible && !self.first {
            let [rho, overlap] = v.products([[R, z], [Q, z]]);
            return (rho, -overlap.value / self.curvature);
        }
        let squares = (run.residual / run.unit) * (run.residual / run.unit);
        let rho = if z == R { Product { value: squares, size: squares } } else { v.dot(R, z) };
        (rho, rho.value / self.rho)
    }

    pub fn transcribe(&mut self, tape: &mut Tape) {
        tape.choice(&mut self.stage, &[Stage::Precondition, Stage::Direction, Stage::Descend]);
        tape.flag(&mut self.first);
        tape.reals([&mut self.rho]);
        if self.flexible {
            tape.reals([&mut self.curvature]);
        }
    }
}

fn is_flat<T: Real>(curvature: Product, settings: &Settings, v: &Vectors<T>) -> bool {
    let least = || (settings.breakdown_tolerance * v.norm(v.get(P))).powi(2);
    curvature.value <= 0.0
        || curvature.vanishes::<T>(settings)
        || settings.normalised_curvature && curvature.value <= least()
}
