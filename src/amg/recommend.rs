//! The multigrid methods that the native interface begins with.

use super::*;

/// The method for a matrix with a positive diagonal: smoothed aggregation under Chebyshev steps.
///
/// Second visits to the first coarse level cost more than they gain. Below it they cost little, and
/// keep the iterations from growing with the number of levels.
pub(crate) fn recommend(block_size: usize) -> (Setup, Cycle) {
    let coarsening = Coarsening::Aggregation(Aggregation {
        smoothed: true,
        strength: 0.25,
        block_size,
        relaxed: false,
    });
    let smoothing = Smoothing { smoother: Smoother::Chebyshev, sweeps: 2 };
    // So many operations take about as long as the rest of a set-up and solve.
    let most_operations = 2000.0;
    let setup =
        Setup { coarsening, max_levels: 30, max_points: 100, most_operations, ..Setup::MI20 };
    (
        setup,
        Cycle {
            shape: Shape::W,
            first_revisited: 2,
            pre: smoothing,
            post: smoothing,
            ..Cycle::MI20
        },
    )
}

/// The method for a user who asks for classical coarsening.
pub(crate) fn recommend_classical() -> (Setup, Cycle) {
    let (setup, cycle) = recommend(1);
    let classical = Classical { second_pass: false, failure: Failure::AllRows, ..Classical::MI20 };
    (
        Setup { coarsening: Coarsening::Classical(classical), ..setup },
        Cycle { shape: Shape::V, ..cycle },
    )
}

/// The method for stretched elements. Their diagonal neighbours have up to half of the strongest
/// entry, which positive entries cancel, so the threshold must be above that. Interpolation is then
/// along lines, where it is nearly exact, and takes a tenth of the iterations of aggregation.
pub(crate) fn recommend_for_stretching() -> (Setup, Cycle) {
    let (mut setup, cycle) = recommend_classical();
    if let Coarsening::Classical(classical) = &mut setup.coarsening {
        classical.strength = 0.7;
    }
    let smoothing = Smoothing { sweeps: 1, ..cycle.pre };
    (setup, Cycle { pre: smoothing, post: smoothing, ..cycle })
}

/// The method for strong advection, after Y. Notay, "Aggregation-based algebraic multigrid for
/// convection-diffusion equations" (2012). A smoothed prolongation would make the coarse matrices
/// unstable, and sweeps both ways follow the flow in one of them.
pub(crate) fn recommend_for_advection() -> (Setup, Cycle) {
    let (mut setup, cycle) = recommend(1);
    if let Coarsening::Aggregation(aggregation) = &mut setup.coarsening {
        aggregation.smoothed = false;
    }
    let smoothing = Smoothing { smoother: Smoother::GaussSeidel, sweeps: 1 };
    (setup, Cycle { shape: Shape::K, first_revisited: 1, pre: smoothing, post: smoothing, ..cycle })
}
