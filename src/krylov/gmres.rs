//! GMRES(m) (Saad and Schultz, 1986) on P_L A P_R, and its flexible form (Saad, 1993), which keeps
//! each zⱼ = P_R vⱼ. A run is one cycle.
//!
//! If a cycle's solution may have blown up, x first takes only the steps before that, and is kept
//! to fall back on. The rest follow, as the system may just be ill-conditioned.

use super::hessenberg;
use super::run::{Evidence, Operator, Run, Step};
use super::settings::{Breakdown, Settings, Stop};
use super::tape::Tape;
use super::vectors::{R, Vectors, X};
use crate::kernels::{OutOfMemory, Real};

/// Holds a vector on its way through P_L A P_R.
const SCRATCH: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Start,
    FirstVector,
    Right,
    Multiply,
    Left,
    Arnoldi,
    Minimise,
    Update,
    Weigh,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Gmres {
    restart: usize,
    flexible: bool,
    stage: Stage,
    /// The steps that this cycle has taken.
    j: usize,
    /// ‖P_L r‖₂ when the cycle began.
    beta: f64,
    /// The last entry of the rotated right-hand side, e₁. Its magnitude is the cycle's gain.
    tail: f64,
    /// Whether the correction under way leaves out the later steps.
    partial: bool,
}

impl Gmres {
    pub fn new(restart: usize, flexible: bool) -> Self {
        let (restart, stage) = (restart.max(1), Stage::Start);
        Self { restart, flexible, stage, j: 0, beta: 0.0, tail: 1.0, partial: false }
    }

    pub fn step<T: Real>(
        &mut self,
        settings: &Settings,
        run: &mut Run,
        v: &mut Vectors<T>,
    ) -> Result<Step, OutOfMemory> {
        let (left, right) = (settings.preconditions_left(), settings.preconditions_right());
        let keeps_z = self.flexible && right;
        // v₀ overwrites r. The flexible form has zⱼ after vⱼ.
        let basis = |j| if keeps_z || j == 0 { 2 * j } else { SCRATCH + j };
        let (j, w) = (self.j, basis(self.j + 1));
        // The operators alternate between two columns so that the last one writes to w.
        let after_matrix = if left { SCRATCH } else { w };
        let after_right = match (right, keeps_z, left) {
            (false, ..) => basis(j),
            (_, true, _) => basis(j) + 1,
            (_, _, true) => w,
            _ => SCRATCH,
        };
        let stage = self.stage;
        let mut apply = |wanted, operator: Operator, z, y, next| {
            self.stage = next;
            if wanted { Step::Apply(operator.of(z, y)) } else { Step::Next }
        };
        Ok(match stage {
            Stage::Start => {
                v.reserve(SCRATCH + 1, 0)?;
                apply(left, Operator::LeftPreconditioner, R, SCRATCH, Stage::FirstVector)
            }
            Stage::FirstVector => {
                self.beta = if left { v.norm(v.get(SCRATCH)) } else { run.start / run.unit };
                if !self.beta.is_finite() {
                    return Ok(run.fail(Stop::NotFinite));
                } else if self.beta == 0.0 {
                    return Ok(run.fail(Breakdown::Singular));
                }
                v.assign(basis(0), (1.0 / self.beta, if left { SCRATCH } else { R }));
                self.stage = Stage::Right;
                Step::Next
            }
            Stage::Right if run.is_over(settings) => {
                self.stage = Stage::Minimise;
                Step::Next
            }
            Stage::Right => {
                v.reserve(w + 1, hessenberg::entries(j + 1))?;
                apply(right, Operator::Preconditioner, basis(j), after_right, Stage::Multiply)
            }
            Stage::Multiply => {
                apply(true, Operator::Matrix, after_right, after_matrix, Stage::Left)
            }
            Stage::Left => apply(left, Operator::LeftPreconditioner, SCRATCH, w, Stage::Arnoldi),
            Stage::Arnoldi => {
                let grows = self.extend_basis(settings, run, v, &basis);
                self.stage = if grows { Stage::Right } else { Stage::Minimise };
                Step::Iterated
            }
            Stage::Minimise if j == 0 => Step::Ended,
            Stage::Minimise => {
                let sound = if self.partial {
                    j
                } else {
                    hessenberg::sound_steps(&mut v.table, j, self.tail)
                };
                if !self.partial {
                    run.keep(v, run.start, Evidence::Computed)?;
                }
                self.partial = (1..j).contains(&sound);
                let steps = if self.partial { sound } else { j };
                // vⱼ has no part in the correction, so its column is free.
                hessenberg::solve(v, basis(j), &|i| basis(i) + usize::from(keeps_z), steps);
                apply(right && !keeps_z, Operator::Preconditioner, basis(j), SCRATCH, Stage::Update)
            }
            Stage::Update => {
                let correction = if right && !keeps_z { SCRATCH } else { basis(j) };
                v.add_to_x((self.beta * run.unit, correction));
                if !self.partial {
                    return Ok(Step::Ended);
                }
                apply(true, Operator::Matrix, X, basis(j), Stage::Weigh)
            }
            Stage::Weigh => {
                let residual = v.subtract_from_b(basis(j));
                run.keep(v, residual, Evidence::Computed)?;
                if run.best.anchor.size == 0.0 {
                    // Though it is no better than the start, it shows what size x ought to be.
                    run.best.anchor.follow(run.best.residual, v.norm(v.x));
                }
                self.stage = Stage::Minimise;
                Step::Next
            }
        })
    }

    /// Takes one Arnoldi step, if it adds anything. Returns whether the Krylov space can grow on.
    fn extend_basis<T: Real>(
        &mut self,
        settings: &Settings,
        run: &mut Run,
        v: &mut Vectors<T>,
        basis: hessenberg::Basis,
    ) -> bool {
        let Some(below) = hessenberg::orthogonalise(v, basis, self.j) else { return false };
        let noise = 4.0 * T::EPSILON.to_f64() * hessenberg::column_norm(&v.table, self.j, below);
        if !noise.is_finite() {
            run.fail(Stop::NotFinite);
            return false;
        }
        let Some(tail) = hessenberg::rotate(&mut v.table, self.j, (below, noise), self.tail) else {
            if self.j == 0 {
                run.fail(Breakdown::Singular);
            }
            return false;
        };
        (self.j, self.tail, run.residual) = (self.j + 1, tail, run.start * tail.abs());
        let grows = below > noise && self.j < self.restart && !run.is_over(settings);
        if grows {
            v.scale(basis(self.j), 1.0 / below);
        }
        grows
    }

    pub fn transcribe(&mut self, tape: &mut Tape) {
        use Stage::*;
        let stages = [Start, FirstVector, Right, Multiply, Left, Arnoldi, Minimise, Update, Weigh];
        tape.choice(&mut self.stage, &stages);
        tape.flag(&mut self.partial);
        tape.count(&mut self.j);
        tape.reals([&mut self.beta, &mut self.tail]);
    }
}
