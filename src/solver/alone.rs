//! The methods of a process that holds the whole matrix.

use super::climb::Methods;
use super::exact::Exact;
use super::ladder::{Kind, Rung};
use super::stage::{Listener, Stage, System};
use super::{Attempt, Error, Options, Solver};
use crate::kernels::Real;
use crate::krylov::{self, Outcome};

/// The vectors that iterating needs.
#[derive(Default)]
pub(super) struct Scratch<T> {
    krylov: krylov::Workspace<T>,
    projected: Vec<T>,
}

pub(super) struct Alone<'a, T> {
    pub solver: &'a Solver<T>,
    pub scratch: &'a mut Scratch<T>,
    pub b: &'a [T],
    pub x: &'a mut [T],
}

impl<T> AsRef<Self> for Stage<T> {
    fn as_ref(&self) -> &Self {
        self
    }
}

impl<T: Real> Methods<T> for Alone<'_, T> {
    type Built = Stage<T>;
    type Error = Error;
    const HAS_SPARSE_LU: bool = true;

    fn first(&self) -> Stage<T> {
        self.solver.stage()
    }

    fn adopt(&self, stronger: &Stage<T>) {
        self.solver.adopt(stronger);
    }

    fn build(
        &self,
        failed: &Stage<T>,
        rung: Rung,
        attempts: &mut Vec<Attempt>,
    ) -> Result<Stage<T>, Error> {
        if rung.kind == failed.rung.kind {
            return Ok(Stage { rung, ..failed.clone() });
        }
        let Solver { problem, options, hints, .. } = self.solver;
        let prepared = problem.prepare_again()?;
        // On an indefinite matrix, incomplete factors can grow far larger than the exact ones.
        if matches!(rung.kind, Kind::Robust { .. }) {
            let memory_limit = Exact::generous_bytes(&prepared.whole)?;
            let thrifty = (&Options { memory_limit, ..*options }, hints);
            if memory_limit < options.memory_limit
                && let Ok(stage) = Stage::build(rung.kind, &prepared, thrifty, &mut Vec::new())
            {
                let outcome = "it would be larger than the sparse LU".into();
                let passed_over = Attempt { method: rung.kind.to_string(), iterations: 0, outcome };
                attempts.extend((stage.rung.kind == Kind::Exact).then_some(passed_over));
                return Ok(stage);
            }
        }
        let stage = Stage::build(rung.kind, &prepared, (options, hints), attempts)?;
        Ok(if stage.rung.kind == rung.kind { Stage { rung, ..stage } } else { stage })
    }

    fn run(
        &mut self,
        stage: &Stage<T>,
        settings: &krylov::Settings,
        listener: &mut Listener<'_, Error>,
    ) -> Result<Outcome, Error> {
        let mut system = System {
            problem: &self.solver.problem,
            preconditioner: &stage.preconditioner,
            scratch: &mut self.scratch.projected,
            listener: &mut |step, residual| listener(step, residual),
        };
        krylov::solve(&mut system, settings, self.b, self.x, &mut self.scratch.krylov)
    }
}
