//! MINRES (Paige and Saunders, 1975). The method minimises the residual in the preconditioner's
//! norm, so r is updated too, to know its 2-norm.

use super::run::{Operator, Run, Step};
use super::settings::{Breakdown, Settings};
use super::tape::Tape;
use super::vectors::{R, Vectors};
use crate::kernels::{OutOfMemory, Real};

/// The Lanczos vector v = Pu / β.
const V: usize = 1;
/// Av, and then Pu.
const Q: usize = 2;
/// The last two Lanczos vectors before preconditioning, u, and the last two directions, w.
const U: [usize; 2] = [3, 4];
const W: [usize; 2] = [5, 6];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Stage {
    #[default]
    Start,
    FirstNorm,
    Multiply,
    Lanczos,
    Rotate,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Minres {
    stage: Stage,
    /// Which of each pair of columns is the newer.
    odd: bool,
    /// The tridiagonal matrix's latest diagonal entry, and its last two subdiagonal ones.
    alpha: f64,
    beta: f64,
    old_beta: f64,
    /// The last rotation, and what it left of the next column and of the right-hand side.
    cos: f64,
    sin: f64,
    delta_bar: f64,
    epsilon: f64,
    phi_bar: f64,
}

impl Minres {
    pub fn step<T: Real>(
        &mut self,
        settings: &Settings,
        run: &mut Run,
        v: &mut Vectors<T>,
    ) -> Result<Step, OutOfMemory> {
        let (newer, older) = (usize::from(self.odd), usize::from(!self.odd));
        let z = if settings.preconditioned { Q } else { U[newer] };
        let precondition = |u| match settings.preconditioned {
            true => Step::Apply(Operator::Preconditioner.of(u, Q)),
            false => Step::Next,
        };
        Ok(match self.stage {
            Stage::Start => {
                v.reserve(W[1] + 1, 0)?;
                v.copy(U[newer], R);
                [U[older], W[0], W[1]].into_iter().for_each(|column| v.clear(column));
                self.stage = Stage::FirstNorm;
                precondition(U[newer])
            }
            Stage::FirstNorm => {
                let squares = v.dot(U[newer], z);
                if !(squares.value > 0.0 && squares.size.is_finite()) {
                    return Ok(run.reject(squares, Breakdown::IndefinitePreconditioner));
                }
                let beta = squares.value.sqrt();
                (self.beta, self.old_beta, self.phi_bar) = (beta, beta, beta);
                (self.cos, self.stage) = (-1.0, Stage::Multiply);
                Step::Next
            }
            Stage::Multiply if run.is_over(settings) || self.beta == 0.0 => Step::Ended,
            Stage::Multiply => {
                v.assign(V, (1.0 / self.beta, z));
                self.stage = Stage::Lanczos;
                Step::Apply(Operator::Matrix.of(V, Q))
            }
            Stage::Lanczos => {
                self.alpha = v.dot(V, Q).value;
                let (older, newer) = (U[older], U[newer]);
                let (back, here) = (self.beta / self.old_beta, self.alpha / self.beta);
                v.combine_three([(-back, older), (-here, newer), (1.0, Q)]);
                (self.odd, self.stage) = (!self.odd, Stage::Rotate);
                precondition(older)
            }
            Stage::Rotate => {
                let squares = v.dot(U[newer], z);
                if !(squares.value >= 0.0 && squares.size.is_finite()) {
                    return Ok(run.reject(squares, Breakdown::IndefinitePreconditioner));
                }
                (self.old_beta, self.beta) = (self.beta, squares.value.sqrt());

                let delta = self.cos * self.delta_bar + self.sin * self.alpha;
                let gamma_bar = self.sin * self.delta_bar - self.cos * self.alpha;
                let gamma = gamma_bar.hypot(self.beta);
                if gamma <= T::EPSILON.to_f64() * delta.hypot(self.epsilon) {
                    return Ok(run.fail(Breakdown::Singular));
                }
                let (w, last_w) = (W[newer], W[older]);
                v.combine_three([
                    (-self.epsilon / gamma, w),
                    (-delta / gamma, last_w),
                    (1.0 / gamma, V),
                ]);
                (self.epsilon, self.delta_bar) = (self.sin * self.beta, -self.cos * self.beta);
                (self.cos, self.sin) = (gamma_bar / gamma, self.beta / gamma);
                let phi = self.cos * self.phi_bar;
                self.phi_bar *= self.sin;

                let norm = v.combine_and_norm((self.sin * self.sin, R), (-phi / gamma, U[newer]));
                self.stage = Stage::Multiply;
                if run.advance(settings, v, (phi, w), norm)? { Step::Iterated } else { Step::Ended }
            }
        })
    }

    pub fn transcribe(&mut self, tape: &mut Tape) {
        use Stage::*;
        tape.choice(&mut self.stage, &[Start, FirstNorm, Multiply, Lanczos, Rotate]);
        tape.flag(&mut self.odd);
        tape.reals([&mut self.alpha, &mut self.beta, &mut self.old_beta, &mut self.cos]);
        tape.reals([&mut self.sin, &mut self.delta_bar, &mut self.epsilon, &mut self.phi_bar]);
    }
}
