//! BiCGStab (van der Vorst, 1992), preconditioned from the right. An iteration is a step of BiCG
//! and then a step that minimises the residual.

use super::run::{Operator, Run, Step};
use super::settings::Settings;
use super::tape::Tape;
use super::vectors::{R, Vectors};
use crate::kernels::{OutOfMemory, Real};

/// The shadow residual r̃.
const SHADOW: usize = 1;
const P: usize = 2;
/// v = APp.
const V: usize = 3;
/// t = APs, where s is the residual between the two steps and shares r's column.
const T: usize = 4;
/// Pp, and then Ps.
const Z: usize = 5;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Stage {
    #[default]
    Start,
    Direction,
    MultiplyP,
    Descend,
    MultiplyS,
    Stabilise,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct BiCgStab {
    stage: Stage,
    first: bool,
    /// r̃ᵀr.
    rho: f64,
    alpha: f64,
    /// Zero if the last iteration had no second step, after which the recurrence cannot go on.
    omega: f64,
}

impl BiCgStab {
    pub fn step<F: Real>(
        &mut self,
        settings: &Settings,
        run: &mut Run,
        v: &mut Vectors<F>,
    ) -> Result<Step, OutOfMemory> {
        let preconditioned = |z| if settings.preconditioned { Z } else { z };
        let precondition = |z| match settings.preconditioned {
            true => Step::Apply(Operator::Preconditioner.of(z, Z)),
            false => Step::Next,
        };
        Ok(match self.stage {
            Stage::Start => {
                v.reserve(preconditioned(T) + 1, 0)?;
                v.copy(SHADOW, R);
                v.copy(P, R);
                self.rho = (run.residual / run.unit) * (run.residual / run.unit);
                (self.first, self.stage) = (true, Stage::MultiplyP);
                precondition(P)
            }
            Stage::Direction if run.is_over(settings) || self.omega == 0.0 => Step::Ended,
            Stage::Direction => {
                let rho = v.dot(SHADOW, R);
                if rho.vanishes::<F>(settings) {
                    return Ok(run.lose_shadow(rho, false));
                }
                let beta = (rho.value / self.rho) * (self.alpha / self.omega);
                v.combine_three([(beta, P), (-beta * self.omega, V), (1.0, R)]);
                (self.rho, self.first, self.stage) = (rho.value, false, Stage::MultiplyP);
                precondition(P)
            }
            Stage::MultiplyP => {
                self.stage = Stage::Descend;
                Step::Apply(Operator::Matrix.of(preconditioned(P), V))
            }
            Stage::Descend => {
                let sigma = v.dot(SHADOW, V);
                if sigma.vanishes::<F>(settings) {
                    return Ok(run.lose_shadow(sigma, self.first));
                }
                self.alpha = self.rho / sigma.value;
                let norm = v.combine_and_norm((1.0, R), (-self.alpha, V));
                if !run.advance(settings, v, (self.alpha, preconditioned(P)), norm)? {
                    return Ok(Step::Ended);
                }
                let done = run.is_over(settings);
                (self.omega, self.stage) =
                    (0.0, if done { Stage::Direction } else { Stage::MultiplyS });
                if done { Step::Iterated } else { precondition(R) }
            }
            Stage::MultiplyS => {
                self.stage = Stage::Stabilise;
                Step::Apply(Operator::Matrix.of(preconditioned(R), T))
            }
            Stage::Stabilise => {
                let [overlap, squares] = v.products([[T, R], [T, T]]);
                self.stage = Stage::Direction;
                if !overlap.vanishes::<F>(settings) {
                    self.omega = overlap.value / squares.value;
                    self.stabilise(settings, run, v)?;
                }
                Step::Iterated
            }
        })
    }

    /// r = s - ωt and x += ωPs.
    fn stabilise<F: Real>(
        &self,
        settings: &Settings,
        run: &mut Run,
        v: &mut Vectors<F>,
    ) -> Result<bool, OutOfMemory> {
        if settings.preconditioned {
            let norm = v.combine_and_norm((1.0, R), (-self.omega, T));
            return run.advance(settings, v, (self.omega, Z), norm);
        }
        // x needs s itself, so the new residual waits in t's column.
        let norm = v.combine_and_norm((-self.omega, T), (1.0, R));
        let advanced = run.advance(settings, v, (self.omega, R), norm);
        v.copy(R, T);
        advanced
    }

    pub fn transcribe(&mut self, tape: &mut Tape) {
        use Stage::*;
        tape.choice(&mut self.stage, &[Start, Direction, MultiplyP, Descend, MultiplyS, Stabilise]);
        tape.flag(&mut self.first);
        tape.reals([&mut self.rho, &mut self.alpha, &mut self.omega]);
    }
}
