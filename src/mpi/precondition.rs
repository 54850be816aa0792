//! Builds a recipe over all the ranks.

use std::sync::Arc;

use super::assemble::Layout;
use super::collective::Outcome;
use super::comm::Comm;
use super::coupled::Coupled;
use super::multigrid::{Extras, Plan};
use super::share::Matrix;
use crate::ilu::Factors;
use crate::kernels::{Operator, Real, Sliced, transpose_view};
use crate::solver::diagnose::Facts;
use crate::solver::input::{Family, KeptHints, Krylov};
use crate::solver::plan::Recipe;
use crate::solver::precondition::multigrid::Cycled;
use crate::solver::precondition::{self, Preconditioner, Size, Source};
use crate::{Error, Options, Status};

/// What any preconditioner is built from, besides the matrix.
pub(super) struct Context<T> {
    pub comm: Arc<Comm>,
    pub hints: KeptHints<T>,
    pub layout: Layout,
    /// The number that messages give the first row.
    pub base: usize,
}

/// This rank's part of a preconditioner, which describes the whole.
pub(super) struct Distributed<T> {
    own: Box<dyn Preconditioner<T>>,
    pub a: Arc<Coupled<T>>,
    /// Aᵀ, if it is needed and is not A.
    pub transposed: Option<Arc<Coupled<T>>>,
    description: String,
    /// Its bytes include the matrix's.
    size: Size,
    notes: Vec<String>,
}

/// ILU factors the blocks of a cyclic distribution, unless the options give it others.
pub(super) fn in_blocks(options: &Options, block: usize) -> Options {
    let is_open = block > 0 && options.block_rows == Options::default().block_rows;
    Options { block_rows: if is_open { block } else { options.block_rows }, ..*options }
}

impl<T: Real> Context<T> {
    pub fn build(
        &self,
        recipe: &Recipe,
        a: Matrix<T>,
        (facts, options): (&Facts, &Options),
    ) -> Outcome<Distributed<T>> {
        let Self { comm, layout, hints, .. } = self;
        let Recipe::Multigrid(method) = recipe else {
            return self.block_jacobi(recipe, a, (facts, options));
        };
        let crate::solver::plan::Multigrid { setup, cycle, single, .. } = **method;
        let block_size = options.block_size.unwrap_or(1);
        if layout.block.is_some_and(|block| !block.is_multiple_of(block_size as u64)) {
            let cause = format!("block_size={block_size} does not divide the cyclic blocks");
            return Err(Status::BadOption.because(cause).into());
        }
        let (symmetric, insists) = (facts.symmetric, options.coarse_solver.is_some());
        let near_null_space = &hints.near_null_space;
        let plan = Plan { comm, layout, setup, cycle, insists, single, symmetric, near_null_space };
        let (multigrid, extras) = plan.build(a)?;
        self.add_up(Box::new(Cycled { multigrid, setup, cycle, symmetric }), extras)
    }

    /// The serial preconditioner of each rank's diagonal block.
    fn block_jacobi(
        &self,
        recipe: &Recipe,
        a: Matrix<T>,
        (facts, options): (&Facts, &Options),
    ) -> Outcome<Distributed<T>> {
        let Self { comm, hints, base, .. } = self;
        let (block, border) = a.split(comm)?;
        let a = border.around::<T>(Arc::new(Sliced::new(block.view(), 1.0)?), 1.0)?;
        let mut transposed = None;
        if options.krylov == Some(Krylov::BiCg) && !facts.symmetric {
            let block = Sliced::new(transpose_view(block.view())?.view(), 1.0)?;
            transposed = Some(border.transposed_around(Arc::new(block))?);
        }
        let has_nothing_to_match = block.rows() == 0 && matches!(recipe, Recipe::MatchedIlu { .. });
        let own_recipe = if has_nothing_to_match { &Recipe::Identity } else { recipe };
        let (symmetric, base) = (facts.symmetric, *base);
        let source = Source { a: &block, symmetric, near_null_space: &[], options, hints, base };
        let own = precondition::build(own_recipe, &source)?;

        let root = self.layout.partition.holders().next().unwrap_or(0);
        let text = comm.share_text(root, &own.description())?;
        let description = match recipe.family() {
            Family::Ilu => format!("block Jacobi, on rank {root} by {text}"),
            _ => text,
        };
        let bytes = a.bytes() + transposed.as_ref().map_or(0, |a| a.bytes());
        let extras = Extras { a, bytes, levels: Vec::new(), ends_spread: false };
        Ok(Distributed { transposed, description, ..self.add_up(own, extras)? })
    }

    fn add_up(
        &self,
        own: Box<dyn Preconditioner<T>>,
        Extras { a, bytes, levels, ends_spread }: Extras<T>,
    ) -> Outcome<Distributed<T>> {
        let (comm, size) = (&self.comm, own.size());
        let own_bytes = size.bytes + bytes;
        let [bytes, entries, modified_pivots] =
            comm.totals([own_bytes, size.factor_entries.unwrap_or(0), size.modified_pivots])?;
        let [most] = comm.maxima([own_bytes as f64 / 1e6])?;
        let mut notes = vec![format!("MPI ranks: {}; the fullest holds {most:.1} MB", comm.size)];
        if ends_spread {
            notes.push("the coarsest level is too large to gather, so it is solved roughly".into());
        }
        let factor_entries = (entries > 0).then_some(entries);
        let size = Size { bytes, levels, factor_entries, modified_pivots };
        Ok(Distributed { description: own.description(), own, a, transposed: None, size, notes })
    }
}

impl<T: Real> Preconditioner<T> for Distributed<T> {
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        self.own.solve(transposed, b, x)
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
        self.own.is_single()
    }

    fn incomplete_factors(&self) -> Option<&Factors<T>> {
        self.own.incomplete_factors()
    }
}
