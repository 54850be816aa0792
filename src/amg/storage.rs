//! What a cycle will need of each level, and so how it is stored.

use super::{CoarseSolver, Cycle, Smoother};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Storage {
    /// A power of two by which the stored matrices are multiplied.
    pub scale: f64,
    /// Matrices are then kept by rows, and otherwise in slices.
    pub gauss_seidel: bool,
    /// For Gauss-Seidel on a symmetric A, only the upper half of each matrix is kept.
    pub halved: bool,
    pub jacobi: bool,
    /// For ℓ1-Jacobi and Chebyshev.
    pub l1: bool,
    pub ilu: bool,
    /// The coarse solver to prepare during the set-up.
    pub coarse_solver: Option<CoarseSolver>,
    /// The most that the sparse factors of the coarsest level may take.
    pub most_operations: f64,
    pub symmetric: bool,
}

impl Storage {
    /// For any V-cycle with damped Jacobi or Gauss-Seidel.
    pub const AS_GIVEN: Self = Self {
        scale: 1.0,
        gauss_seidel: true,
        halved: false,
        jacobi: true,
        l1: false,
        ilu: false,
        coarse_solver: None,
        most_operations: f64::INFINITY,
        symmetric: false,
    };

    pub fn for_cycle(cycle: &Cycle, scale: f64, symmetric: bool) -> Self {
        Self {
            scale,
            gauss_seidel: cycle.smooths_with(|s| s == Smoother::GaussSeidel)
                || matches!(cycle.coarse_solver, CoarseSolver::GaussSeidel { .. }),
            halved: false,
            jacobi: cycle.smooths_with(|s| matches!(s, Smoother::Jacobi { .. }))
                || matches!(cycle.coarse_solver, CoarseSolver::Jacobi { .. }),
            l1: cycle.smooths_with(|s| matches!(s, Smoother::L1Jacobi | Smoother::Chebyshev)),
            ilu: cycle.smooths_with(|s| s == Smoother::Ilu),
            coarse_solver: Some(cycle.coarse_solver),
            most_operations: f64::INFINITY,
            symmetric,
        }
    }
}
