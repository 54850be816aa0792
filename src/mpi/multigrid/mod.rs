//! Aggregation multigrid over all the ranks.
//!
//! The result is the serial hierarchy, with operators that exchange halos. A level that has been
//! gathered onto fewer ranks is one of which the others own no rows, so the cycle does not notice.

mod coarsen;
mod galerkin;
mod modes;

use std::sync::Arc;

use super::assemble::Layout;
use super::collective::Outcome;
use super::comm::Comm;
use super::coupled::Coupled;
use super::partition::{Columns, Partition};
use super::share::Matrix;
use crate::amg::parts::{
    Formed, Level, Modes, Storage, Stored, Team, diagonal_range, scale_for_range,
};
use crate::amg::{CoarseSolver, Coarsening, Cycle, Hierarchy, Multigrid, Setup, Smoother};
use crate::kernels::{Operator, Real, Sliced, memory};
use coarsen::Coarsener;

/// For a coarsest level that is too large to gather, where the diagonal is the rows' ℓ1 norms.
const RELAXATION: CoarseSolver = CoarseSolver::Jacobi { iterations: 4, damping: 1.0 };

/// What to build.
pub(super) struct Plan<'a, T> {
    pub comm: &'a Arc<Comm>,
    pub layout: &'a Layout,
    pub setup: Setup,
    pub cycle: Cycle,
    /// Whether the user chose the coarse solver.
    pub insists: bool,
    pub single: bool,
    pub symmetric: bool,
    pub near_null_space: &'a [T],
}

/// What a set-up gives besides the preconditioner.
pub(super) struct Extras<T> {
    /// A without rounding, and the bytes of it that the hierarchy does not count.
    pub a: Arc<Coupled<T>>,
    pub bytes: usize,
    pub levels: Vec<crate::Level>,
    /// Whether the coarsest level is still on several ranks.
    pub ends_spread: bool,
}

/// One level during the set-up.
struct Grid<T: Real> {
    /// Always `Formed::Coarse`, which owns its matrix.
    formed: Formed<'static, T>,
    columns: Columns,
    partition: Partition,
}

struct Ranks {
    comm: Arc<Comm>,
    rows: Vec<usize>,
}

impl Team for Ranks {
    fn sum(&self, values: &mut [f64]) {
        self.comm.sum(values);
    }

    fn max(&self, mut value: f64) -> f64 {
        self.comm.max(std::slice::from_mut(&mut value));
        value
    }

    fn rows(&self, level: usize) -> usize {
        self.rows[level]
    }
}

impl<T: Real> Plan<'_, T> {
    /// A's diagonal is positive.
    pub fn build(&self, a: Matrix<T>) -> Outcome<(Multigrid<T>, Extras<T>)> {
        let (least, greatest) = diagonal_range(&a.a);
        let [least, greatest] = self.comm.maxima([-least, greatest])?;
        let is_lower = self.single && size_of::<T>() > size_of::<f32>();
        let mut cycle = self.cycle;
        let (stored, extras) = match scale_for_range((-least, greatest)).filter(|_| is_lower) {
            Some(scale) => self
                .hierarchy(a, scale, &mut cycle)
                .map(|(h, extras)| (Stored::Single(h, scale), extras))?,
            None => {
                self.hierarchy(a, 1.0, &mut cycle).map(|(h, extras)| (Stored::Full(h), extras))?
            }
        };
        Ok((Multigrid::shared(stored, cycle)?, extras))
    }

    fn hierarchy<S: Real>(
        &self,
        Matrix { a, columns, partition }: Matrix<T>,
        scale: f64,
        cycle: &mut Cycle,
    ) -> Outcome<(Hierarchy<S>, Extras<T>)> {
        let Self { comm, setup, .. } = self;
        let Coarsening::Aggregation(settings) = setup.coarsening else {
            unreachable!("classical coarsening has been refused")
        };
        let modes: Option<Modes> =
            modes::finest(comm, a.rows(), settings.block_size, self.near_null_space)?;
        let share = partition.total().div_ceil(partition.holders().count());
        let mut coarsener = Coarsener { comm, setup, settings, share, modes };
        let noise = memory::collect((0..a.rows()).map(|i| Formed::Given(&a).noise_in(i)))?;
        let mut grid = Grid { formed: Formed::Coarse(a, noise), columns, partition };
        let storage = Storage::for_cycle(cycle, scale, self.symmetric);
        let is_dealt = self.layout.block.is_some();
        cycle.first_revisited += usize::from(is_dealt);

        let (mut levels, mut transfers, mut sizes, mut exact) = (vec![], vec![], vec![], None);
        let ends_spread = loop {
            let [rows, entries] =
                comm.totals([grid.formed.a().rows(), grid.formed.a().entry_count()])?;
            memory::push(&mut sizes, crate::Level { rows, entries })?;
            let next = match transfers.len().checked_sub(is_dealt.into()) {
                None => Some(coarsener.undeal(&grid, self.layout)?),
                Some(done) if done < setup.max_levels => coarsener.coarsen(&grid)?,
                Some(_) => None,
            };
            let is_spread = grid.partition.is_spread();
            let relaxes = next.is_none() && is_spread && !self.insists;
            if relaxes {
                cycle.coarse_solver = RELAXATION;
            }
            let coarse_solver = next.is_none().then_some(cycle.coarse_solver);
            let level = self.store(grid, &storage, (coarse_solver, relaxes), &mut exact)?;
            memory::push(&mut levels, level)?;
            let Some((transfer, coarse)) = next else { break is_spread };
            memory::push(&mut transfers, transfer)?;
            grid = coarse;
        };
        let rows = memory::collect(sizes.iter().map(|size| size.rows))?;
        let team = Box::new(Ranks { comm: Arc::clone(comm), rows });
        let (a, bytes) = exact.expect("the finest level has been stored");
        let extras = Extras { a, bytes, levels: sizes, ends_spread };
        Ok((Hierarchy::shared(levels, transfers, self.symmetric, team), extras))
    }

    /// The serial level of the rank's diagonal block, with its operator and diagonals widened to
    /// the whole rows. The first call also sets `exact`.
    fn store<S: Real>(
        &self,
        Grid { formed, columns, partition }: Grid<T>,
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
            false if self.cycle.smooths_with(|smoother| smoother == Smoother::GaussSeidel) => {
                Some(formed.reciprocals(scale, guarded)?)
            }
            false => None,
        };

        let Formed::Coarse(a, noise) = formed else { unreachable!("a grid owns its matrix") };
        let (block, border) = Matrix { a, columns, partition }.split(self.comm)?;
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
                None => Arc::new(Sliced::new(formed.a().view(), 1.0)?),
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
