//! Turns options into the settings of multigrid and of ILU.

use super::hints::KeptHints;
use super::options::{CoarseKind, Family, Krylov, Options, Preset, SmootherKind};
use super::problem::Prepared;
use super::{Error, Status};
use crate::amg::{self, CoarseSolver, Coarsening, Cycle, Setup, Shape, Smoother, Smoothing};
use crate::ilu::{self, Fill, Pivoting};
use crate::kernels::{OutOfMemory, Real, memory};

/// The recommended multigrid, changed as the options say.
pub(crate) fn multigrid(
    options: &Options,
    has_near_null_space: bool,
) -> Result<(Setup, Cycle), Error> {
    let needs_aggregates = has_near_null_space || options.smoothed.is_some();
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
    Ok((setup, cycle))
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

pub(super) fn describe_multigrid(setup: &Setup, cycle: &Cycle) -> String {
    let coarsening = match setup.coarsening {
        Coarsening::Classical(classical) if classical.steps > 1 => "aggressive classical multigrid",
        Coarsening::Classical(_) => "classical multigrid",
        Coarsening::Aggregation(aggregation) if aggregation.smoothed => "smoothed aggregation",
        Coarsening::Aggregation(_) => "plain aggregation",
    };
    let [pre, post] = [cycle.pre, cycle.post].map(|side| match side.smoother {
        Smoother::GaussSeidel => "Gauss-Seidel",
        Smoother::Chebyshev => "Chebyshev",
        Smoother::L1Jacobi => "l1-Jacobi",
        Smoother::Jacobi { .. } => "Jacobi",
        Smoother::Ilu => "ILU",
    });
    let smoothers = if pre == post { pre.into() } else { format!("{pre} then {post}") };
    let Cycle { shape, pre, post, .. } = cycle;
    // The cycle of `auto` is a V on the two finest levels and a W below them.
    let top = if *shape != Shape::V && cycle.first_revisited > 1 { "V-" } else { "" };
    format!("{coarsening}, {top}{shape:?}({},{}) cycle, {smoothers}", pre.sweeps, post.sweeps)
}

/// The settings for all of ILU's blocks, or for each.
pub(super) fn incomplete<T: Real>(
    prepared: &Prepared<'_, T>,
    options: &Options,
    hints: &KeptHints<T>,
) -> Result<Vec<ilu::Settings>, OutOfMemory> {
    let usual_pivoting = match (&hints.pivots, prepared.whole.diagonal().contains(&T::ZERO)) {
        (Some(_), _) => Pivoting::User,
        (None, true) => Pivoting::Complete,
        (None, false) => Pivoting::None,
    };
    let of_block = |options: &Options| {
        let level = u32::try_from(options.fill.unwrap_or(0)).map_or(Fill::COMPLETE, Fill::Level);
        ilu::Settings {
            fill: options.drop.map_or(level, Fill::Drop),
            pivoting: options.pivoting.unwrap_or(usual_pivoting),
            modified: options.modified,
        }
    };
    let blocks =
        if hints.blocks.is_empty() { std::slice::from_ref(options) } else { &hints.blocks };
    memory::collect(blocks.iter().map(of_block))
}

pub(super) fn describe_incomplete(settings: &[ilu::Settings], blocks: usize) -> String {
    let [ilu::Settings { fill, pivoting, modified }] = *settings else {
        return format!("ILU of {blocks} blocks, each with its own settings");
    };
    let mut text = String::from(if modified { "modified " } else { "" });
    text += &match fill {
        Fill::COMPLETE => "ILU with complete fill".into(),
        Fill::Level(level) => format!("ILU({level})"),
        Fill::Drop(tolerance) => format!("ILU with drop tolerance {tolerance:e}"),
    };
    if pivoting != Pivoting::None {
        text += &format!(", {pivoting:?} pivoting").to_lowercase();
    }
    if blocks > 1 {
        text += &format!(", {blocks} blocks");
    }
    text
}
