//! Builds a recipe over all the ranks.

mod fixed_rows;
mod gathered;
mod near_null_space;
mod saddle_point;
mod schwarz;

use std::sync::Arc;

use super::collective::Outcome;
use super::comm::Comm;
use super::coupled::{Border, Coupled};
use super::hints::SharedHints;
use super::multigrid::{Extras, Plan, Step};
use super::placement::Placement;
use super::share::Matrix;
use crate::ilu::Factors;
use crate::kernels::{Operator, Real, Several, SeveralMut, Sliced, Square, transpose_view, vector};
use crate::solver::diagnose::{Facts, Fields};
use crate::solver::input::{Family, Krylov};
use crate::solver::plan::{Multigrid, Recipe};
use crate::solver::precondition::multigrid::WORTH_INTERLEAVING;
use crate::solver::precondition::{self, Preconditioner, Size, Source};
use crate::solver::prepare::FixedRows;
use crate::{Error, Options};

type Own<T> = Box<dyn Preconditioner<T>>;

/// What any preconditioner is built from, besides the matrix.
#[derive(Clone, Copy)]
pub(super) struct Context<'a, T> {
    pub comm: &'a Arc<Comm>,
    pub placement: &'a Placement,
    pub hints: &'a SharedHints<T>,
    pub facts: &'a Facts,
    pub fields: Option<Fields>,
    pub fixed: Option<&'a Arc<FixedRows<T>>>,
    pub options: &'a Options,
    /// The number that messages give the first row.
    pub base: usize,
    /// The coarsening of an earlier matrix, if that is to be kept.
    pub kept: Option<&'a [Step]>,
}

/// What a build gives besides the preconditioner.
pub(super) struct Stored<T> {
    pub a: Arc<Coupled<T>>,
    /// Aᵀ, if it is needed and is not A.
    pub transposed: Option<Arc<Coupled<T>>>,
    /// Those of multigrid.
    pub steps: Vec<Step>,
}

/// This rank's part of a preconditioner, which describes the whole.
struct Distributed<T> {
    own: Own<T>,
    description: String,
    /// Its bytes include the matrix's.
    size: Size,
    notes: Vec<String>,
    is_single: bool,
    /// If right-hand sides can share a cycle and its messages.
    together: Option<Arc<Comm>>,
}

/// ILU factors the blocks of a cyclic distribution, unless the options give it others.
pub(super) fn in_blocks(options: &Options, block: usize) -> Options {
    let is_open = block > 0 && options.block_rows == Options::default().block_rows;
    Options { block_rows: if is_open { block } else { options.block_rows }, ..*options }
}

impl<T: Real> Context<'_, T> {
    pub fn build(
        &self,
        recipe: &Recipe,
        a: Matrix<'_, T>,
    ) -> Outcome<(Arc<dyn Preconditioner<T>>, Stored<T>)> {
        let mut speaker = a.partition.holders().next().unwrap_or(0);
        let (mut extras, mut notes) = (None, Vec::new());
        let own = match recipe {
            Recipe::Multigrid(method) if self.fixed.is_none() => {
                let (own, extras) = self.multigrid(**method, a)?;
                let stored = Stored { a: extras.a.clone(), transposed: None, steps: Vec::new() };
                let bytes = extras.bytes;
                return self.add_up((own, speaker), (stored, bytes), Some(extras), notes);
            }
            Recipe::Multigrid(method) => Some(self.on_free_rows(&a, |free| {
                let own;
                (own, extras) =
                    self.multigrid(**method, free).map(|(own, rest)| (own, Some(rest)))?;
                Ok(own)
            })?),
            Recipe::SaddlePoint { schur, primal, pressure } => {
                Some(self.on_free_rows(&a, |free| {
                    saddle_point::build(self, &free, (*schur, [**primal, **pressure]))
                })?)
            }
            Recipe::Exact { .. }
            | Recipe::LeastNorm
            | Recipe::GaussSeidel
            | Recipe::PressureCorrection { .. } => {
                let own;
                (own, speaker) = gathered::build(self, recipe, &a)?;
                notes.push(format!("the preconditioner is gathered on rank {speaker}"));
                Some(own)
            }
            Recipe::Schwarz { coarse: Some(method) } => Some(
                self.on_free_rows(&a, |free| schwarz::with_coarse_levels(self, **method, free))?,
            ),
            Recipe::Schwarz { coarse: None } | Recipe::MatchedIlu { .. } => {
                Some(schwarz::build(self, recipe, &a)?)
            }
            Recipe::Identity | Recipe::Jacobi { .. } | Recipe::Ilu => None,
        };
        let (comm, needs_transpose) =
            (self.comm, self.options.krylov == Some(Krylov::BiCg) && !self.is_symmetric());
        let (own, a, transposed) = match own {
            Some(own) if !needs_transpose => {
                (own, Border::operator(comm, a.a.view(), &a.columns, &a.partition)?, None)
            }
            own => {
                let (block, border) = a.split(comm)?;
                let a = border.around::<T>(Arc::new(Sliced::new(block.view(), 1.0)?), 1.0)?;
                let mut transposed = None;
                if needs_transpose {
                    let block = Sliced::new(transpose_view(block.view())?.view(), 1.0)?;
                    transposed = Some(border.transposed_around(Arc::new(block))?);
                }
                (own.map_or_else(|| self.serial(recipe, &block), Ok)?, a, transposed)
            }
        };
        let bytes = a.bytes() + transposed.as_ref().map_or(0, |a| a.bytes());
        self.add_up(
            (own, speaker),
            (Stored { a, transposed, steps: Vec::new() }, bytes),
            extras,
            notes,
        )
    }

    /// Whether the matrix is, with its fixed rows.
    fn is_symmetric(&self) -> bool {
        self.facts.symmetric && self.fixed.is_none()
    }

    /// The serial preconditioner of a block on this rank.
    fn serial(&self, recipe: &Recipe, a: &Square<'_, T>) -> Outcome<Own<T>> {
        let (Self { options, base, .. }, hints) = (*self, &self.hints.own);
        let source = Source {
            a,
            symmetric: self.is_symmetric(),
            near_null_space: &[],
            options,
            hints,
            base,
        };
        precondition::build(recipe, &source)
    }

    fn plan(&self, method: Multigrid) -> Plan<'_> {
        let (insists, symmetric) = (self.options.coarse_solver.is_some(), self.facts.symmetric);
        Plan { comm: self.comm, method, insists, symmetric, kept: None }
    }

    fn multigrid(&self, method: Multigrid, a: Matrix<'_, T>) -> Outcome<(Own<T>, Extras<T>)> {
        let modes = match self.kept {
            Some(_) => None,
            None => near_null_space::modes(self, &method, &a)?,
        };
        let (own, extras) = Plan { kept: self.kept, ..self.plan(method) }.build(a, modes)?;
        Ok((Box::new(own), extras))
    }

    /// Builds without the fixed rows, and extends the result to them.
    fn on_free_rows(
        &self,
        a: &Matrix<'_, T>,
        build: impl FnOnce(Matrix<'static, T>) -> Outcome<Own<T>>,
    ) -> Outcome<Own<T>> {
        let Some(fixed) = self.fixed else { return build(a.with(Square::new(a.a.try_clone()?)?)?) };
        let neighbours = a.neighbours(self.comm)?;
        let free = build(a.with(fixed.cleared_from(&a.a, &neighbours)?)?)?;
        fixed_rows::extend(free, (a, &neighbours), fixed)
    }

    /// `speaker` is the rank whose description stands for all, and `bytes` are the matrix's.
    fn add_up(
        &self,
        (own, speaker): (Own<T>, usize),
        (mut stored, bytes): (Stored<T>, usize),
        extras: Option<Extras<T>>,
        mut notes: Vec<String>,
    ) -> Outcome<(Arc<dyn Preconditioner<T>>, Stored<T>)> {
        let (comm, size) = (self.comm, own.size());
        let moves = self.placement.relocation.as_ref().map_or(0, |relocation| relocation.bytes());
        let own_bytes = size.bytes + bytes + moves + comm.buffers.bytes();
        let [bytes, entries, modified_pivots, singles] = comm.totals([
            own_bytes,
            size.factor_entries.unwrap_or(0),
            size.modified_pivots,
            own.is_single().into(),
        ])?;
        let [most] = comm.maxima([own_bytes as f64 / 1e6])?;
        notes.insert(0, format!("MPI ranks: {}; the fullest holds {most:.1} MB", comm.size));
        if self.placement.is_repaired {
            notes.push("the numbering kept neighbours apart, so the rows were divided anew".into());
        }
        let mut levels = Vec::new();
        if let Some(extras) = extras {
            (levels, stored.steps) = (extras.levels, extras.steps);
            if extras.ends_spread {
                notes.push(
                    "the coarsest level is too large to gather, so it is solved roughly".into(),
                );
            }
            if self.kept.is_some() {
                notes.push("the coarsening of the last matrix was kept".into());
            }
        }
        // An empty vector stands for one that is left out, so every rank must have rows.
        let is_full = self.placement.partition().holders().count() == comm.size;
        let together =
            (is_full && own.multigrid().is_some() && own.takes_several()).then(|| comm.clone());
        let mut description = comm.share_text(speaker, &own.description())?;
        if self.options.family() == Some(Family::Ilu) {
            description = format!("block Jacobi, on rank {speaker} by {description}");
        }
        let size = Size {
            bytes,
            levels,
            factor_entries: (entries > 0).then_some(entries),
            modified_pivots,
        };
        Ok((
            Arc::new(Distributed {
                own,
                description,
                size,
                notes,
                is_single: singles > 0,
                together,
            }),
            stored,
        ))
    }
}

impl<T: Real> Preconditioner<T> for Distributed<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        self.own.solve(transposed, b, x)
    }

    fn takes_several(&self) -> bool {
        self.together.is_some()
    }

    fn apply_several(&self, b: Several<'_, T>, x: SeveralMut<'_, T>) -> Result<(), Error> {
        let is_worth_it = b.iter().filter(|b| !b.is_empty()).count() >= WORTH_INTERLEAVING;
        let both = self.together.as_ref().zip(self.own.multigrid());
        let Some((comm, multigrid)) = both.filter(|_| is_worth_it) else {
            return self.own.apply_several(b, x);
        };
        multigrid.reserve_several()?;
        comm.buffers.reserve_several()?;
        let largest = comm.maxima(b.map(vector::max_abs))?;
        comm.buffers.interleave(true);
        let applied = multigrid.apply_several_within(|k| largest[k], b, x);
        comm.buffers.interleave(false);
        Ok(applied?)
    }

    fn description(&self) -> String {
        self.description.clone()
    }

    fn size(&self) -> Size {
        self.size.clone()
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn is_single(&self) -> bool {
        self.is_single
    }

    fn incomplete_factors(&self) -> Option<&Factors<T>> {
        self.own.incomplete_factors()
    }
}
