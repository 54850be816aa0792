//! What can be chosen in a set-up and in a cycle. Callers validate the values.

/// How a hierarchy is built.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Setup {
    pub coarsening: Coarsening,
    /// The most coarse levels.
    pub max_levels: usize,
    /// A level with no more points than this is the coarsest.
    pub max_points: usize,
    /// Coarsening has stagnated when a level keeps more than this fraction of its points.
    pub reduction: f64,
    /// The set-up is abandoned rather than form a level with this many times the entries of A.
    pub most_entries: f64,
    /// A coarsest level is only smoothed if its factors would take this many operations for each
    /// entry of A.
    pub most_operations: f64,
}

impl Setup {
    /// MI20's defaults.
    pub const MI20: Self = Self {
        coarsening: Coarsening::Classical(Classical::MI20),
        max_levels: 100,
        max_points: 1,
        reduction: 0.8,
        most_entries: f64::INFINITY,
        most_operations: f64::INFINITY,
    };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Coarsening {
    Classical(Classical),
    Aggregation(Aggregation),
}

/// Ruge and Stüben's coarsening with direct interpolation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Classical {
    /// A connection is strong from this fraction of its row's most negative entry.
    pub strength: f64,
    /// Gives every strong pair of F points a common C point.
    pub second_pass: bool,
    /// Coarsening steps from one level to the next; more than one is aggressive.
    pub steps: usize,
    /// Weights up to this fraction of their row's largest are dropped.
    pub truncation: f64,
    pub failure: Failure,
}

impl Classical {
    /// MI20's defaults.
    pub const MI20: Self = Self {
        strength: 0.25,
        second_pass: true,
        steps: 1,
        truncation: 0.0,
        failure: Failure::AnyRow,
    };
}

/// How many rows with positive but no negative off-diagonal entries end the coarsening.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    AnyRow,
    AllRows,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Aggregation {
    /// Smooths the prolongation with a step of damped Jacobi.
    pub smoothed: bool,
    /// A connection is strong from this fraction of the strongest in its row and column, or from
    /// as little as half of that on levels with long rows.
    pub strength: f64,
    /// Consecutive unknowns that belong to one node and stay together.
    pub block_size: usize,
    /// The near null space is found by relaxation, if none is given.
    pub relaxed: bool,
}

/// How a hierarchy is applied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cycle {
    pub shape: Shape,
    /// The first level that a W or K cycle visits twice; one in the textbook cycles.
    pub first_revisited: usize,
    pub pre: Smoothing,
    pub post: Smoothing,
    pub coarse_solver: CoarseSolver,
    /// The most coarse levels to use.
    pub levels: usize,
    /// Cycles in one application.
    pub repeats: usize,
}

impl Cycle {
    /// MI20's defaults.
    pub const MI20: Self = Self {
        shape: Shape::V,
        first_revisited: 1,
        pre: Smoothing { smoother: Smoother::GaussSeidel, sweeps: 2 },
        post: Smoothing { smoother: Smoother::GaussSeidel, sweeps: 2 },
        coarse_solver: CoarseSolver::SparseLu,
        levels: usize::MAX,
        repeats: 1,
    };

    /// Whether it takes a sweep with a smoother that is `wanted`.
    pub fn smooths_with(&self, wanted: impl Fn(Smoother) -> bool) -> bool {
        [self.pre, self.post]
            .iter()
            .any(|smoothing| smoothing.sweeps > 0 && wanted(smoothing.smoother))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    V,
    W,
    /// Two Krylov steps on each coarse level. It is not a linear operator.
    K,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Smoothing {
    pub smoother: Smoother,
    /// For Chebyshev, the degree.
    pub sweeps: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Smoother {
    Jacobi {
        damping: f64,
    },
    /// From the last row to the first before the coarse correction, and the other way after it.
    GaussSeidel,
    L1Jacobi,
    Chebyshev,
    /// Incomplete LU of each level.
    Ilu,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CoarseSolver {
    Jacobi {
        iterations: usize,
        damping: f64,
    },
    /// An iteration is a forward and a backward sweep.
    GaussSeidel {
        iterations: usize,
    },
    SparseLu,
    DenseLu,
}
