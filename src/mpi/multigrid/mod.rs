//! Multigrid over all the ranks.
//!
//! The result is the serial hierarchy, with operators that exchange halos. A level that has been
//! gathered onto fewer ranks is one of which the others own no rows, so the cycle does not notice.

mod coarsen;
mod galerkin;
pub(super) mod modes;

use std::sync::Arc;

use super::collective::{Outcome, locked};
use super::comm::Comm;
use super::coupled::{Border, Coupled};
use super::partition::{Columns, Partition};
use super::share::{Matrix, Share};
use crate::amg::parts::{
    Formed, Level, Modes, Storage, Stored, Team, Transfer, diagonal_range, scale_for_range,
};
use crate::amg::{CoarseSolver, Cycle, Hierarchy, Multigrid, SetupError, Shape, Smoother};
use crate::kernels::{Operator, OutOfMemory, Real, Sliced, memory};
use crate::solver::plan;
use crate::solver::precondition::multigrid::Cycled;
use coarsen::Coarsener;

/// For a coarsest level that is too large to gather, where the diagonal is the rows' ℓ1 norms.
const RELAXATION: CoarseSolver = CoarseSolver::Jacobi { iterations: 4, damping: 1.0 };

/// Gives a level's prolongation again, and the owners of its columns.
pub(super) type Step = Arc<dyn Fn() -> Result<(Share<f64>, Partition), OutOfMemory> + Send + Sync>;

type Next<T, S> = (Transfer<S>, Grid<'static, T>, Step);

/// What to build.
pub(super) struct Plan<'a> {
    pub comm: &'a Arc<Comm>,
    pub method: plan::Multigrid,
    /// Whether the user chose the coarse solver.
    pub insists: bool,
    pub symmetric: bool,
    /// The coarsening of an earlier matrix, if that is to be kept.
    pub kept: Option<&'a [Step]>,
}

/// What a set-up gives besides the preconditioner.
pub(super) struct Extras<T> {
    /// A without rounding, and the bytes of it that the hierarchy does not count.
    pub a: Arc<Coupled<T>>,
    pub bytes: usize,
    pub levels: Vec<crate::Level>,
    /// Whether the coarsest level is still on several ranks.
    pub ends_spread: bool,
    pub steps: Vec<Step>,
}

/// One level during the set-up.
struct Grid<'a, T: Real> {
    /// Always `Formed::Coarse`, which holds its matrix.
    formed: Formed<'a, T>,
    columns: Columns,
    partition: Partition,
}

struct Ranks {
    comm: Arc<Comm>,
    rows: Vec<usize>,
    /// For a K-cycle, the holders of each coarse level, if this rank is one of several.
    holders: Vec<Option<Comm>>,
}

/// Nothing in a cycle fails on one rank alone, so it needs no roll call.
impl Team for Ranks {
    fn sum(&self, level: usize, values: &mut [f64]) {
        self.holders[level].iter().for_each(|holders| holders.plain_sum(values));
    }

    fn max(&self, mut value: f64) -> f64 {
        locked(&self.comm.expected_size).unwrap_or_else(|| {
            self.comm.plain_max(std::slice::from_mut(&mut value));
            value
        })
    }

    fn rows(&self, level: usize) -> usize {
        self.rows[level]
    }
}

impl Plan<'_> {
    /// A's diagonal is positive.
    pub fn build<T: Real>(
        &self,
        a: Matrix<'_, T>,
        modes: Option<Modes>,
    ) -> Outcome<(Cycled<T>, Extras<T>)> {
        let plan::Multigrid { setup, cycle, single, .. } = self.method;
        let (least, greatest) = diagonal_range(&a.a);
        let [least, greatest] = self.comm.maxima([-least, greatest])?;
        let is_lower = single && size_of::<T>() > size_of::<f32>();
        let mut used = cycle;
        let (stored, extras) = match scale_for_range((-least, greatest)).filter(|_| is_lower) {
            Some(scale) => self
                .hierarchy((a, modes), scale, &mut used)
                .map(|(h, extras)| (Stored::Single(h, scale), extras))?,
            None => self
                .hierarchy((a, modes), 1.0, &mut used)
                .map(|(h, extras)| (Stored::Full(h), extras))?,
        };
        let multigrid = Multigrid::shared(stored, used)?;
        Ok((Cycled { multigrid, setup, cycle, symmetric: self.symmetric }, extras))
    }

    fn hierarchy<T: Real, S: Real>(
        &self,
        (Matrix { a, columns, partition }, modes): (Matrix<'_, T>, Option<Modes>),
        scale: f64,
        cycle: &mut Cycle,
    ) -> Outcome<(Hierarchy<S>, Extras<T>)> {
        let (comm, setup) = (self.comm, &self.method.setup);
        let share = partition.total().div_ceil(partition.holders().count());
        let mut coarsener = Coarsener { comm, setup, share, modes };
        let noise = memory::collect((0..a.rows()).map(|i| Formed::Given(&a).noise_in(i)))?;
        let mut grid = Grid { formed: Formed::Coarse(a, noise), columns, partition };
        let storage = Storage::for_cycle(cycle, scale, self.symmetric);

        let (mut levels, mut transfers, mut steps, mut exact) = (vec![], vec![], vec![], None);
        let (mut sizes, mut holders) = (Vec::<crate::Level>::new(), Vec::new());
        let ends_spread = loop {
            let [rows, entries] =
                comm.totals([grid.formed.a().rows(), grid.formed.a().entry_count()])?;
            let has_sums =
                cycle.shape == Shape::K && !sizes.is_empty() && grid.partition.is_spread();
            let own = has_sums.then(|| comm.subset(grid.formed.a().rows() > 0)).flatten();
            memory::push(&mut holders, own)?;
            memory::push(&mut sizes, crate::Level { rows, entries })?;
            if entries as f64 > setup.most_entries * sizes[0].entries as f64 {
                return Err(SetupError::TooDense.into());
            }
            let next = match self.kept {
                Some(kept) => {
                    kept.get(steps.len()).map(|step| coarsener.repeat(&grid, step)).transpose()?
                }
                None if steps.len() < setup.max_levels => coarsener.coarsen(&grid)?,
                None => None,
            };
            let is_spread = grid.partition.is_spread();
            let relaxes = next.is_none() && is_spread && !self.insists;
            if relaxes {
                cycle.coarse_solver = RELAXATION;
            }
            let coarse_solver = next.is_none().then_some(cycle.coarse_solver);
            let level = self.store(grid, &storage, (coarse_solver, relaxes), &mut exact)?;
            memory::push(&mut levels, level)?;
            let Some((transfer, coarse, step)) = next else { break is_spread };
            memory::push(&mut steps, step)?;
            memory::push(&mut transfers, transfer)?;
            grid = coarse;
        };
        let rows = memory::collect(sizes.iter().map(|size| size.rows))?;
        let team = Box::new(Ranks { comm: Arc::clone(comm), rows, holders });
        let (a, bytes) = exact.expect("the finest level has been stored");
        let extras = Extras { a, bytes, levels: sizes, ends_spread, steps };
        Ok((Hierarchy::shared(levels, transfers, self.symmetric, team), extras))
    }

    /// The serial level of the rank's diagonal block, with its operator and diagonals widened to
    /// the whole rows. The first call also sets `exact`.
    fn store<T: Real, S: Real>(
        &self,
        Grid { formed, columns, partition }: Grid<'_, T>,
        storage: &Storage,
        (coarse_solver, relaxes): (Option<CoarseSolver>, bool),
        exact: &mut Option<(Arc<Coupled<T>>, usize)>,
    ) -> Outcome<Level<S>> {
        let (a, scale) = (formed.a(), storage.scale);
        let l1 = || formed.reciprocals(scale, |i| a.row(i).values.iter().map(|v| v.abs()).sum());
        let inverse_l1 = if storage.l1 { l1()? } else { Vec::new() };
        // With half of the neighbours' weight on the diagonal, sweeps on all ranks at once converge.
        let guarded = |i: usize| {
            let outside = a.row(i).entries().filter(|&(j, _)| j >= a.rows());
            a.diagonal()[i] + T::from_f64(0.5) * outside.map(|(_, value)| value.abs()).sum::<T>()
        };
        let inverse_diagonal = match relaxes {
            true => Some(l1()?),
            false
                if self.method.cycle.smooths_with(|smoother| smoother == Smoother::GaussSeidel) =>
            {
                Some(formed.reciprocals(scale, guarded)?)
            }
            false => None,
        };

        let Formed::Coarse(a, noise) = formed else { unreachable!("a grid holds its matrix") };
        // Slices leave out the ghosts' columns by themselves, which spares a copy.
        let (block, border) = if storage.gauss_seidel || coarse_solver.is_some() {
            Matrix { a, columns, partition }.split(self.comm)?
        } else {
            let border = Border::new(self.comm, a.view(), &columns, &partition)?;
            (a, border)
        };
        let formed =
            if exact.is_none() { Formed::Given(&block) } else { Formed::Coarse(block, noise) };
        let (mut level, unrounded) = Level::<S>::new(&formed, &Storage { l1: false, ..*storage })?;
        if let Some(solver) = coarse_solver {
            level.factorize_unrounded(solver, &formed, scale)?;
        }
        if exact.is_none() {
            let is_counted = unrounded.is_some() && size_of::<S>() == size_of::<T>();
            let block: Arc<dyn Operator<T>> = match unrounded {
                Some(block) => block,
                None => Arc::new(Sliced::left_of(formed.a().view(), formed.a().rows(), 1.0)?),
            };
            let counted = if is_counted { block.bytes() } else { 0 };
            let whole = border.around(block, 1.0)?;
            *exact = Some((whole.clone(), whole.bytes() - counted));
        }
        level.a = border.around(level.a.clone(), scale)?;
        level.inverse_l1 = inverse_l1;
        if let Some(inverse_diagonal) = inverse_diagonal {
            level.inverse_diagonal = inverse_diagonal;
        }
        Ok(level)
    }
}
