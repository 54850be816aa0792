//! Biconjugate gradients (Fletcher, 1976). Each vector has a shadow, which follows the same
//! recurrence with the transposes of A and P.

use super::run::{Operation, Operator, Run, Step};
use super::settings::Settings;
use super::tape::Tape;
use super::vectors::{R, Vectors};
use crate::kernels::{OutOfMemory, Real};

const P: usize = 1;
/// z = Pr, and then q = Ap.
const Q: usize = 2;
/// Added to a column, this gives its shadow.
const SHADOW: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Stage {
    #[default]
    Start,
    Precondition,
    Direction,
    Descend,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct BiCg {
    stage: Stage,
    first: bool,
    /// r̃ᵀz.
    rho: f64,
}

fn with_shadow(operator: Operator, z: usize, y: usize) -> Step {
    Step::Apply(Operation { operator, y, z, transposed: Some((y + SHADOW, z + SHADOW)) })
}

impl BiCg {
    pub fn step<T: Real>(
        &mut self,
        settings: &Settings,
        run: &mut Run,
        v: &mut Vectors<T>,
    ) -> Result<Step, OutOfMemory> {
        let z = if settings.preconditioned { Q } else { R };
        Ok(match self.stage {
            Stage::Start => {
                v.reserve(2 * SHADOW, 0)?;
                v.copy(R + SHADOW, R);
                (self.first, self.stage) = (true, Stage::Precondition);
                Step::Next
            }
            Stage::Precondition if run.is_over(settings) => Step::Ended,
            Stage::Precondition => {
                self.stage = Stage::Direction;
                if z == R { Step::Next } else { with_shadow(Operator::Preconditioner, R, z) }
            }
            Stage::Direction => {
                let rho = v.dot(R + SHADOW, z);
                if rho.vanishes::<T>(settings) {
                    return Ok(run.lose_shadow(rho, self.first));
                }
                let beta = rho.value / self.rho;
                for (p, z) in [(P, z), (P + SHADOW, z + SHADOW)] {
                    if self.first { v.copy(p, z) } else { v.combine((beta, p), (1.0, z)) }
                }
                (self.rho, self.stage) = (rho.value, Stage::Descend);
                with_shadow(Operator::Matrix, P, Q)
            }
            Stage::Descend => {
                let sigma = v.dot(P + SHADOW, Q);
                if sigma.vanishes::<T>(settings) {
                    return Ok(run.lose_shadow(sigma, self.first));
                }
                let alpha = self.rho / sigma.value;
                v.combine((1.0, R + SHADOW), (-alpha, Q + SHADOW));
                let norm = v.combine_and_norm((1.0, R), (-alpha, Q));
                (self.first, self.stage) = (false, Stage::Precondition);
                if run.advance(settings, v, (alpha, P), norm)? {
                    Step::Iterated
                } else {
                    Step::Ended
                }
            }
        })
    }

    pub fn transcribe(&mut self, tape: &mut Tape) {
        use Stage::*;
        tape.choice(&mut self.stage, &[Start, Precondition, Direction, Descend]);
        tape.flag(&mut self.first);
        tape.reals([&mut self.rho]);
    }
}
