//! Turns options into the settings of multigrid.

use super::recipe::{Multigrid, Recipe};
use crate::amg::{self, CoarseSolver, Coarsening, Cycle, Setup, Shape, Smoother, Smoothing};
use crate::solver::diagnose::{Facts, Structure};
use crate::solver::input::{
    CoarseKind, Family, Krylov, Options, Precision, Preset, SmoothVector, SmootherKind,
};
use crate::solver::report::{Error, Status};

/// Coarse levels of a mesh have fewer entries than A. Three times as many cost more than any rival.
const MOST_ENTRIES: f64 = 3.0;

/// The kinds of multigrid that `auto` chooses between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flavour {
    Smoothed,
    /// Smoothed, from a vector that relaxation finds.
    Relaxed,
    /// Unsmoothed, and so with second visits to every coarse level.
    Plain,
    /// Plain, under a K-cycle with sweeps that follow the flow.
    Advective,
    /// Classical, along the strongest connections alone.
    Stretched,
}

/// Below this many entries a hierarchy stays in cache, and single precision would save nothing.
const WORTH_SINGLE_PRECISION: usize = 20_000;

/// The recommended multigrid, changed as the options say.
pub(super) fn recipe(facts: &Facts, options: &Options, flavour: Flavour) -> Result<Recipe, Error> {
    method(facts, options, flavour).map(Recipe::Multigrid)
}

/// The same for a block of the matrix.
pub(super) fn nested(
    facts: &Facts,
    options: &Options,
    flavour: Flavour,
) -> Result<Box<Multigrid>, Error> {
    let mut method = method(facts, &Options { block_size: None, ..*options }, flavour)?;
    method.renumbered = false;
    if method.cycle.shape == Shape::K && options.cycle.is_none() {
        method.cycle.shape = Shape::W;
    }
    Ok(method)
}

fn method(facts: &Facts, options: &Options, flavour: Flavour) -> Result<Box<Multigrid>, Error> {
    let needs_aggregates = facts.has_near_null_space || options.smoothed.is_some();
    let (mut setup, mut cycle) = match options.family() {
        None | Some(Family::Classical) if options.preset == Preset::Hsl => {
            (Setup::MI20, Cycle::MI20)
        }
        Some(Family::Classical) => amg::recommend_classical(),
        None if options.aggressive.is_some() && !needs_aggregates => amg::recommend_classical(),
        _ if flavour == Flavour::Stretched => amg::recommend_for_stretching(),
        _ => aggregation(flavour, options.block_size.unwrap_or(1)),
    };
    if options.allows_other_families() && !options.tunes_multigrid() {
        setup.most_entries = MOST_ENTRIES;
    }
    if options.coarse_solver.is_some() || options.max_levels.or(options.coarse_size).is_some() {
        setup.most_operations = f64::INFINITY;
    }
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
    let Structure { rows, fields, expander, .. } = facts.structure;
    let is_scalar = fields.is_none() && options.block_size.is_none() && !facts.has_near_null_space;
    // Sweeps follow the caller's order, which may be that of the flow.
    let is_movable = is_scalar && flavour != Flavour::Advective && !expander && !facts.distributed;
    let renumbered = is_movable && rows.is_scattered() && !options.tunes_multigrid();
    Ok(Box::new(Multigrid { setup, cycle, single, renumbered }))
}

fn aggregation(flavour: Flavour, block_size: usize) -> (Setup, Cycle) {
    let (mut setup, mut cycle) = match flavour {
        Flavour::Advective => amg::recommend_for_advection(),
        _ => amg::recommend(block_size),
    };
    if flavour == Flavour::Plain {
        cycle.first_revisited = 1;
    }
    if let Coarsening::Aggregation(settings) = &mut setup.coarsening {
        settings.smoothed &= flavour != Flavour::Plain;
        (settings.relaxed, settings.block_size) = (flavour == Flavour::Relaxed, block_size);
    }
    (setup, cycle)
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
            change(
                &mut aggregation.relaxed,
                options.smooth_vector.map(|kind| kind == SmoothVector::Relaxed),
            );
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
