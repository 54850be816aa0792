//! Chooses and builds a preconditioner with its Krylov method.

use std::sync::Arc;
use std::time::Instant;

use super::assemble::Layout;
use super::collective::Outcome;
use super::comm::Comm;
use super::coupled::Coupled;
use super::fixed_rows::FixedRows;
use super::multigrid::{Extras, Plan};
use super::share::Matrix;
use super::survey::Survey;
use crate::amg::Coarsening;
use crate::kernels::{Operator, Real, Sliced, transpose_view};
use crate::solver::Preconditioner;
use crate::solver::parts::{
    Family, KeptHints, Kind, Krylov, NullSpaceRule, Prepared, Preset, Rung, Stage,
    multigrid_settings, wants_single,
};
use crate::{Level, Method, Options, Status};

/// What any preconditioner is built from, besides the matrix.
pub(super) struct Context<T> {
    pub comm: Arc<Comm>,
    pub options: Options,
    pub hints: KeptHints<T>,
    pub layout: Layout,
    pub survey: Survey,
    pub fixed: FixedRows<T>,
    /// The number that messages give the first row.
    pub base: usize,
}

/// What a solve works with.
#[derive(Clone)]
pub(super) struct Built<T> {
    pub stage: Stage<T>,
    pub a: Arc<Coupled<T>>,
    /// Aᵀ, if it is needed and is not A.
    pub transposed: Option<Arc<Coupled<T>>>,
    /// The same on every rank.
    pub method: Method,
}

fn unsuitable<R>(cause: &str) -> Outcome<R> {
    Err(Status::Unsuitable.because(cause).into())
}

/// ILU factors the blocks of a cyclic distribution, unless the options give it others.
pub(super) fn in_blocks(options: &Options, block: usize) -> Options {
    let is_open = block > 0 && options.block_rows == Options::default().block_rows;
    Options { block_rows: if is_open { block } else { options.block_rows }, ..*options }
}

impl<T: Real> Context<T> {
    /// Whether the constants are taken to be the null space.
    pub fn is_singular(&self) -> bool {
        self.options.null_space != NullSpaceRule::None
            && self.survey.floats
            && self.survey.symmetric
    }

    /// The preconditioner to begin with.
    pub fn first_kind(&self) -> Outcome<Kind> {
        let Self { options, survey, .. } = self;
        if self.comm.any(!self.hints.null_space.is_empty())? {
            return unsuitable(
                "under MPI the only null space is the constants: null_space=constant",
            );
        }
        if options.null_space == NullSpaceRule::Constant && !self.is_singular() {
            return unsuitable(
                "under MPI, null_space=constant needs a symmetric matrix whose rows sum to zero",
            );
        }
        let has_transpose = options.krylov != Some(Krylov::BiCg) || survey.symmetric;
        let multigrid = Kind::Multigrid { single: wants_single(survey.entries, options) };
        let is_classical = || {
            let settings = multigrid_settings(options, false);
            settings.is_ok_and(|(setup, _)| matches!(setup.coarsening, Coarsening::Classical(_)))
        };
        match options.family() {
            Some(Family::None) => Ok(Kind::None),
            Some(Family::Jacobi) => Ok(Kind::Jacobi),
            Some(Family::Ilu) => Ok(Kind::Incomplete),
            Some(Family::Direct) => unsuitable(
                "the sparse LU does not run under MPI; fill=complete factors each rank's block",
            ),
            _ if is_classical() => unsuitable(
                "classical multigrid does not run under MPI; use preconditioner=aggregation",
            ),
            _ if survey.positive_diagonal && has_transpose => Ok(multigrid),
            None if options.preset == Preset::Auto => {
                let needs_symmetry = matches!(options.krylov, Some(Krylov::Cg | Krylov::Minres));
                Ok(if needs_symmetry { Kind::Jacobi } else { Kind::Robust { rung: 0 } })
            }
            _ if has_transpose => {
                unsuitable("multigrid needs a diagonal of one sign; preset=auto has other methods")
            }
            _ => unsuitable("multigrid has no transpose for bicg; try preconditioner=ilu"),
        }
    }

    /// The set-up's time is counted from `start`. `for_ilu` are the options of `in_blocks`.
    pub fn build(
        &self,
        kind: Kind,
        a: Matrix<T>,
        for_ilu: &Options,
        start: Instant,
    ) -> Outcome<Built<T>> {
        let Self { comm, options, survey, .. } = self;
        let mut transposed = None;
        let (preconditioner, extras) = match kind {
            Kind::Multigrid { single } => self.multigrid(a, single)?,
            _ => self.block_jacobi(kind, a, for_ilu, &mut transposed)?,
        };
        let symmetric = !comm.any(!preconditioner.symmetric)? && survey.symmetric;
        let rung = Rung::new(kind, &preconditioner, (symmetric, survey.positive_diagonal), options);
        let stage = Stage { rung, preconditioner: Arc::new(preconditioner) };
        let more_bytes = transposed.as_ref().map_or(0, |a| a.bytes());
        let method = self.describe(&stage, &extras, more_bytes, start)?;
        Ok(Built { stage, a: extras.a, transposed, method })
    }

    fn multigrid(&self, a: Matrix<T>, single: bool) -> Outcome<(Preconditioner<T>, Extras<T>)> {
        let Self { comm, options, layout, .. } = self;
        let (setup, cycle) = multigrid_settings(options, true)?;
        if layout.block.is_some_and(|block| !block.is_multiple_of(options.block_size as u64)) {
            let cause =
                format!("block_size={} does not divide the cyclic blocks", options.block_size);
            return Err(Status::BadOption.because(cause).into());
        }
        let (symmetric, insists) = (self.survey.symmetric, options.coarse_solver.is_some());
        let near_null_space = &self.hints.near_null_space;
        let plan = Plan { comm, layout, setup, cycle, insists, single, symmetric, near_null_space };
        let (multigrid, extras) = plan.build(a)?;
        Ok((Preconditioner::from_multigrid(multigrid, &setup, &cycle, symmetric), extras))
    }

    /// The serial preconditioner of each rank's diagonal block.
    fn block_jacobi(
        &self,
        kind: Kind,
        a: Matrix<T>,
        options: &Options,
        transposed: &mut Option<Arc<Coupled<T>>>,
    ) -> Outcome<(Preconditioner<T>, Extras<T>)> {
        let Self { comm, survey, .. } = self;
        let (block, border) = a.split(comm)?;
        let a = border.around::<T>(Arc::new(Sliced::new(block.view(), 1.0)?), 1.0)?;
        if options.krylov == Some(Krylov::BiCg) && !survey.symmetric {
            let block = Sliced::new(transpose_view(block.view())?.view(), 1.0)?;
            *transposed = Some(border.transposed_around(Arc::new(block))?);
        }
        let has_nothing_to_match = block.rows() == 0 && matches!(kind, Kind::Robust { .. });
        let own_kind = if has_nothing_to_match { Kind::None } else { kind };
        let prepared = Prepared::new(Arc::new(block), self.base, false)?;
        let mut preconditioner = Preconditioner::new(own_kind, &prepared, options, &self.hints)?;
        preconditioner.family = match kind {
            Kind::None => Family::None,
            Kind::Jacobi => Family::Jacobi,
            _ => Family::Ilu,
        };
        let root = self.layout.partition.holders().next().unwrap_or(0);
        let text = comm.share_text(root, &preconditioner.description)?;
        preconditioner.description = match preconditioner.family {
            Family::Ilu => format!("block Jacobi, on rank {root} by {text}"),
            _ => text,
        };
        let levels = vec![Level { rows: survey.order, entries: survey.entries }];
        Ok((preconditioner, Extras { bytes: a.bytes(), a, levels, ends_spread: false }))
    }

    fn describe(
        &self,
        stage: &Stage<T>,
        extras: &Extras<T>,
        more_bytes: usize,
        start: Instant,
    ) -> Outcome<Method> {
        let Self { comm, survey, .. } = self;
        let (bytes, factor_entries, modified) = stage.preconditioner.measure();
        let bytes = bytes + extras.bytes + more_bytes;
        let [bytes_in_all, factor_entries, modified_pivots] =
            comm.totals([bytes, factor_entries.unwrap_or(0), modified])?;
        let [setup_seconds, most_bytes] =
            comm.maxima([start.elapsed().as_secs_f64(), bytes as f64])?;
        let levels = extras.levels.clone();
        let level_entries = levels.iter().map(|level| level.entries).sum();
        let entries = if factor_entries > 0 { factor_entries } else { level_entries };
        let rows: usize = levels.iter().map(|level| level.rows).sum();
        let notes = [
            Some(format!("MPI ranks: {}; the fullest holds {:.1} MB", comm.size, most_bytes / 1e6)),
            survey.negated.then(|| "the diagonal is negative, so the methods work on -A".into()),
            self.is_singular().then(|| "the matrix is singular; null vectors: 1".into()),
            extras.ends_spread.then(|| {
                "the coarsest level is too large to gather, so it is solved roughly".into()
            }),
            (self.fixed.total > 0)
                .then(|| format!("identity or penalty rows: {}", self.fixed.total)),
            (modified_pivots > 0)
                .then(|| format!("pivots that were too small to use: {modified_pivots}")),
        ];
        Ok(Method {
            family: stage.preconditioner.family.name(),
            preconditioner: stage.preconditioner_text(),
            krylov: stage.rung.krylov.name(),
            operator_complexity: entries as f64 / survey.entries.max(1) as f64,
            grid_complexity: rows as f64 / survey.order as f64,
            levels,
            bytes: bytes_in_all,
            setup_seconds,
            modified_pivots,
            null_vectors: self.is_singular().into(),
            fixed_rows: self.fixed.total,
            notes: notes.into_iter().flatten().collect(),
        })
    }
}
