//! The state of whichever method is running.

use super::bicg::BiCg;
use super::bicgstab::BiCgStab;
use super::cg::Cg;
use super::gmres::Gmres;
use super::minres::Minres;
use super::run::{Run, Step};
use super::settings::{Method, Settings};
use super::stationary::Stationary;
use super::tape::Tape;
use super::vectors::Vectors;
use crate::kernels::{OutOfMemory, Real};

#[derive(Clone, Copy, Debug)]
pub(super) enum State {
    Stationary(Stationary),
    Cg(Cg),
    Gmres(Gmres),
    BiCgStab(BiCgStab),
    BiCg(BiCg),
    Minres(Minres),
}

impl State {
    /// Ready to begin a run from the residual in column `R`.
    pub fn new(method: Method) -> Self {
        match method {
            Method::Stationary => Self::Stationary(Stationary::default()),
            Method::Cg => Self::Cg(Cg::new(false)),
            Method::FlexibleCg => Self::Cg(Cg::new(true)),
            Method::Gmres { restart, .. } => Self::Gmres(Gmres::new(restart, false)),
            Method::FlexibleGmres { restart } => Self::Gmres(Gmres::new(restart, true)),
            Method::BiCgStab => Self::BiCgStab(BiCgStab::default()),
            Method::BiCg => Self::BiCg(BiCg::default()),
            Method::Minres => Self::Minres(Minres::default()),
        }
    }

    pub fn step<T: Real>(
        &mut self,
        settings: &Settings,
        run: &mut Run,
        v: &mut Vectors<T>,
    ) -> Result<Step, OutOfMemory> {
        match self {
            Self::Stationary(method) => method.step(settings, run, v),
            Self::Cg(method) => method.step(settings, run, v),
            Self::Gmres(method) => method.step(settings, run, v),
            Self::BiCgStab(method) => method.step(settings, run, v),
            Self::BiCg(method) => method.step(settings, run, v),
            Self::Minres(method) => method.step(settings, run, v),
        }
    }

    pub fn transcribe(&mut self, tape: &mut Tape) {
        match self {
            Self::Stationary(method) => method.transcribe(tape),
            Self::Cg(method) => method.transcribe(tape),
            Self::Gmres(method) => method.transcribe(tape),
            Self::BiCgStab(method) => method.transcribe(tape),
            Self::BiCg(method) => method.transcribe(tape),
            Self::Minres(method) => method.transcribe(tape),
        }
    }
}
