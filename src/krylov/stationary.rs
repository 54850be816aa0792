//! The stationary iteration x += P(b - Ax). Each run is one iteration, since the machine computes
//! b - Ax between runs anyway.

use super::run::{Evidence, Operator, Run, Step};
use super::settings::Settings;
use super::tape::Tape;
use super::vectors::{R, Vectors};
use crate::kernels::{OutOfMemory, Real};

const Z: usize = 1;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stationary {
    asked: bool,
}

impl Stationary {
    pub fn step<T: Real>(
        &mut self,
        settings: &Settings,
        run: &mut Run,
        v: &mut Vectors<T>,
    ) -> Result<Step, OutOfMemory> {
        if settings.preconditioned && !self.asked {
            self.asked = true;
            v.reserve(Z + 1, 0)?;
            return Ok(Step::Apply(Operator::Preconditioner.of(R, Z)));
        }
        run.keep(v, run.start, Evidence::Computed)?;
        v.add_to_x((run.unit, if self.asked { Z } else { R }));
        run.iterations += 1;
        Ok(Step::Ended)
    }

    pub fn transcribe(&mut self, tape: &mut Tape) {
        tape.flag(&mut self.asked);
    }
}
