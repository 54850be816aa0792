//! The multigrid method that `preset=auto` chooses for a matrix.

use super::*;
use crate::kernels::{Real, Split};
use crate::sparse::Properties;

/// The method for a user who asks for classical coarsening.
pub(crate) fn recommend_classical(properties: &Properties) -> (Setup, Cycle) {
    let (setup, cycle) = recommend(properties, 1);
    let classical = Classical { second_pass: false, failure: Failure::AllRows, ..Classical::MI20 };
    (
        Setup { coarsening: Coarsening::Classical(classical), ..setup },
        Cycle { shape: Shape::V, ..cycle },
    )
}

/// The method for a matrix with a positive diagonal. It coarsens by aggregation.
pub(crate) fn recommend(properties: &Properties, block_size: usize) -> (Setup, Cycle) {
    let smoothed = tune("SMOOTHED", if properties.symmetric { 1.0 } else { 0.0 }) > 0.0;
    let aggregation = Aggregation { smoothed, strength: tune("THETA", 0.25), block_size };
    let coarsening = Coarsening::Aggregation(aggregation);
    let setup = Setup {
        coarsening,
        max_levels: 30,
        max_points: tune("MAXP", 100.0) as usize,
        reduction: 0.8,
    };
    let smoother = [Smoother::Chebyshev, Smoother::GaussSeidel, Smoother::L1Jacobi]
        [tune("SMOOTHER", 0.0) as usize];
    let smoothing = Smoothing { smoother, sweeps: tune("DEG", 2.0) as usize };
    let cycle = Cycle {
        shape: [Shape::V, Shape::W, Shape::K]
            [tune("SHAPE", if smoothed { 0.0 } else { 2.0 }) as usize],
        pre: smoothing,
        post: smoothing,
        coarse_solver: CoarseSolver::SparseLu,
        levels: usize::MAX,
        repeats: 1,
    };
    (setup, cycle)
}
