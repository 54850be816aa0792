//! Turns options into the settings of multigrid.

use super::recipe::Recipe;
use crate::amg::{self, CoarseSolver, Coarsening, Cycle, Setup, Shape, Smoother, Smoothing};
use crate::solver::diagnose::Facts;
use crate::solver::input::{CoarseKind, Family, Krylov, Options, Precision, Preset, SmootherKind};
use crate::solver::report::{Error, Status};

/// Below this many entries a hierarchy stays in cache, and single precision would save nothing.
const WORTH_SINGLE_PRECISION: usize = 20_000;

/// The recommended multigrid, changed as the options say.
pub(super) fn recipe(facts: &Facts, options: &Options) -> Result<Recipe, Error> {
    let needs_aggregates = facts.has_near_null_space || options.smoothed.is_some();
    let (mut setup, mut cycle) = match options.family() {
        None | Some(Family::Classical) if options.preset == Preset::Hsl => {
            (Setup::MI20, Cycle::MI20)
        }
        Some(Family::Classical) => amg::recommend_classical(),
        None if options.aggressive.is_some() && !needs_aggregates => amg::recommend_classical(),
        _ => amg::recommend(options.block_size),
    };
    change_setup(&mut setup, options);
    change_cycle(&mut cycle, options);
    if let Some(krylov @ (Krylov::Minres | Krylov::BiCg)) = options.krylov
        && cycle.shape == Shape::K
    {
        if options.cycle.is_some() {
            let cause = format!("cycle=k is not linear, so it does not suit {}", krylov.name());
            return Err(Status::Unsuitable.because(cause));
        }
        cycle.shape = Shape::W;
    }
    let usual = options.preset == Preset::Auto && facts.entries >= WORTH_SINGLE_PRECISION;
    let single = options.precision.map_or(usual, |precision| precision == Precision::Single);
    Ok(Recipe::Multigrid { setup, cycle, single })
}

fn change<V>(setting: &mut V, option: Option<V>) {
    if let Some(value) = option {
        *setting = value;
    }
}

fn change_setup(setup: &mut Setup, options: &Options) {
    change(&mut setup.max_levels, options.max_levels);
    change(&mut setup.max_points, options.coarse_size);
    match &mut setup.coarsening {
        Coarsening::Classical(classical) => {
            change(&mut classical.strength, options.strength);
            change(&mut classical.steps, options.aggressive);
        }
        Coarsening::Aggregation(aggregation) => {
            change(&mut aggregation.strength, options.strength);
            change(&mut aggregation.smoothed, options.smoothed);
        }
    }
}

fn change_cycle(cycle: &mut Cycle, options: &Options) {
    let (damping, iterations) = (options.damping, options.coarse_iterations);
    let change_side = |side: &mut Smoothing, kind: Option<SmootherKind>, sweeps: Option<usize>| {
        let smoother = kind.or(options.smoother).map(|kind| match kind {
            SmootherKind::GaussSeidel => Smoother::GaussSeidel,
            SmootherKind::Chebyshev => Smoother::Chebyshev,
            SmootherKind::L1Jacobi => Smoother::L1Jacobi,
            SmootherKind::Jacobi => Smoother::Jacobi { damping },
            SmootherKind::Ilu => Smoother::Ilu,
        });
        change(&mut side.smoother, smoother);
        change(&mut side.sweeps, sweeps.or(options.sweeps));
    };
    change_side(&mut cycle.pre, options.pre_smoother, options.pre_sweeps);
    change_side(&mut cycle.post, options.post_smoother, options.post_sweeps);
    if let Some(shape) = options.cycle {
        (cycle.shape, cycle.first_revisited) = (shape, 1);
    }
    let coarse_solver = options.coarse_solver.map(|kind| match kind {
        CoarseKind::SparseLu => CoarseSolver::SparseLu,
        CoarseKind::DenseLu => CoarseSolver::DenseLu,
        CoarseKind::GaussSeidel => CoarseSolver::GaussSeidel { iterations },
        CoarseKind::Jacobi => CoarseSolver::Jacobi { iterations, damping },
    });
    change(&mut cycle.coarse_solver, coarse_solver);
}
