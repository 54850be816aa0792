//! A built preconditioner with its Krylov method, and one run of the two.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::hints::KeptHints;
use super::ladder::{self, Kind, Rung};
use super::options::{Krylov, Options};
use super::pool::sized;
use super::preconditioner::Preconditioner;
use super::problem::{Prepared, Problem};
use super::{Attempt, Error, Level, Method, Status};
use crate::kernels::{Real, vector};
use crate::krylov::{self, Side};

#[derive(Clone)]
pub(crate) struct Stage<T> {
    pub rung: Rung,
    pub preconditioner: Arc<Preconditioner<T>>,
}

impl<T: Real> Stage<T> {
    /// Builds `kind`, or the first method above it that can be built. Each failure is added to
    /// `attempts`, and if all fail the first is returned.
    pub fn build(
        kind: Kind,
        prepared: &Prepared<'_, T>,
        (options, hints): (&Options, &KeptHints<T>),
        attempts: &mut Vec<Attempt>,
    ) -> Result<Self, Error> {
        let error = match Preconditioner::new(kind, prepared, options, hints) {
            Ok(built) => {
                let symmetric = built.symmetric && prepared.properties.symmetric;
                let rung =
                    Rung::new(kind, &built, (symmetric, prepared.has_positive_diagonal()), options);
                return Ok(Self { rung, preconditioner: Arc::new(built) });
            }
            Err(error) => error,
        };
        attempts.push(Attempt::not_built(kind, &error));
        let next = ladder::stronger(kind, options).and_then(|next| match (kind, error.status()) {
            // A stronger method would need more memory still, unless it has the better ordering.
            (_, Status::OutOfMemory) => None,
            (Kind::Robust { .. }, Status::MemoryLimit) => Some(Kind::Exact),
            _ => Some(next),
        });
        match next {
            Some(next) => Self::build(next, prepared, (options, hints), attempts).or(Err(error)),
            None => Err(error),
        }
    }

    pub fn preconditioner_text(&self) -> String {
        let single = if self.preconditioner.is_single() { ", single precision" } else { "" };
        format!("{}{single}", self.preconditioner.description)
    }

    pub fn settings(&self, options: &Options, target: f64, iterations: usize) -> krylov::Settings {
        use krylov::Method::*;
        let Preconditioner { linear, symmetric, .. } = *self.preconditioner;
        let is_multigrid = self.preconditioner.multigrid().is_some();
        let restart = options.restart.unwrap_or(if is_multigrid { 30 } else { 100 });
        let method = match self.rung.krylov {
            Krylov::Cg if is_multigrid && !(linear && symmetric) => FlexibleCg,
            Krylov::Cg => Cg,
            Krylov::Gmres if !linear || self.preconditioner.is_single() => {
                FlexibleGmres { restart }
            }
            Krylov::Gmres => Gmres { restart, side: Side::Right },
            Krylov::BiCgStab => BiCgStab,
            Krylov::Minres => Minres,
            Krylov::BiCg => BiCg,
            Krylov::None => Stationary,
        };
        krylov::Settings {
            absolute_tolerance: target,
            // An exact factorization that gains nothing for so long never will.
            patience: (self.rung.kind == Kind::Exact).then_some(20),
            ..krylov::Settings::new(method, 0.0, iterations)
        }
    }

    pub fn describe(&self, problem: &Problem<T>, setup_seconds: f64) -> Method {
        let finest = Level { rows: problem.order, entries: problem.entries };
        let levels: Vec<_> = self.preconditioner.multigrid().map_or(vec![finest], |multigrid| {
            multigrid.sizes().map(|size| Level { rows: size.rows, entries: size.entries }).collect()
        });
        let (bytes, factor_entries, modified_pivots) = self.preconditioner.measure();
        let entries = factor_entries.unwrap_or(levels.iter().map(|level| level.entries).sum());
        let rows: usize = levels.iter().map(|level| level.rows).sum();
        let null_vectors = problem.null_space.as_ref().map_or(0, |space| space.dimension());
        let fixed_rows = problem.fixed.as_ref().map_or(0, |fixed| fixed.count());
        let counted = |count: usize, what: &str| (count > 0).then(|| format!("{what}: {count}"));
        let notes = [
            problem.negated.then(|| "the diagonal is negative, so the methods work on -A".into()),
            problem.triangular.then(|| {
                "the matrix is triangular; if it is half of a symmetric one, declare that".into()
            }),
            (self.preconditioner.multigrid().is_some_and(|multigrid| multigrid.has_kept_levels()))
                .then(|| "the values have changed little, so the coarse matrices were kept".into()),
            counted(null_vectors, "the matrix is singular; null vectors"),
            counted(fixed_rows, "identity or penalty rows, solved apart from the rest"),
            counted(modified_pivots, "pivots that were too small to use"),
        ];
        Method {
            family: self.preconditioner.family.name(),
            preconditioner: self.preconditioner_text(),
            krylov: self.rung.krylov.name(),
            operator_complexity: entries as f64 / levels[0].entries as f64,
            grid_complexity: rows as f64 / levels[0].rows as f64,
            levels,
            bytes: bytes + problem.bytes(),
            setup_seconds,
            modified_pivots,
            null_vectors,
            fixed_rows,
            notes: notes.into_iter().flatten().collect(),
        }
    }
}

/// Hears the iteration and the estimated residual.
pub(crate) type Listener<'a, E> = dyn FnMut(usize, f64) -> Result<ControlFlow<()>, E> + 'a;

/// What a Krylov method sees of a problem and a stage.
pub(super) struct System<'a, T> {
    pub problem: &'a Problem<T>,
    pub preconditioner: &'a Preconditioner<T>,
    pub scratch: &'a mut Vec<T>,
    pub listener: &'a mut Listener<'a, Error>,
}

impl<T: Real> System<'_, T> {
    /// Rounding leaves a trace of the null space in each residual, which a preconditioner that is
    /// nearly singular too would magnify. So both its input and its output are projected.
    fn projected(&mut self, transposed: bool, z: &[T], y: &mut [T]) -> Result<(), Error> {
        let Some(space) = self.problem.null_space.as_ref().filter(|space| space.two_sided) else {
            return self.preconditioner.apply_either(transposed, z, y);
        };
        let clean = sized(self.scratch, z.len())?;
        vector::copy(clean, z);
        space.remove_from(clean);
        self.preconditioner.apply_either(transposed, clean, y)?;
        space.remove_from(y);
        Ok(())
    }
}

impl<T: Real> krylov::System<T> for System<'_, T> {
    type Error = Error;

    fn multiply(&mut self, z: &[T], y: &mut [T]) -> Result<(), Error> {
        self.problem.operator.multiply(z, y);
        Ok(())
    }

    fn precondition(&mut self, z: &[T], y: &mut [T]) -> Result<(), Error> {
        self.projected(false, z, y)
    }

    fn multiply_transposed(&mut self, z: &[T], y: &mut [T]) -> Result<(), Error> {
        self.problem.transposed()?.multiply(z, y);
        Ok(())
    }

    fn precondition_transposed(&mut self, z: &[T], y: &mut [T]) -> Result<(), Error> {
        self.projected(true, z, y)
    }

    fn progress(&mut self, iteration: usize, residual: f64) -> Result<ControlFlow<()>, Error> {
        (self.listener)(iteration, residual)
    }
}
