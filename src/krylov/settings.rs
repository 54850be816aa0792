//! What a solve is asked to do, and how it ended.

/// The iterative methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// x += P(b - Ax).
    Stationary,
    /// For A and P symmetric and positive definite.
    Cg,
    /// CG for a preconditioner that varies from one application to the next.
    FlexibleCg,
    Gmres {
        restart: usize,
        side: Side,
    },
    /// Right-preconditioned GMRES for a preconditioner that varies, in twice the memory.
    FlexibleGmres {
        restart: usize,
    },
    BiCgStab,
    /// Needs products with the transposes of A and P.
    BiCg,
    /// For A symmetric, and P symmetric and positive definite.
    Minres,
}

/// Where GMRES applies the preconditioner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
    Both,
}

/// A solve succeeds when ‖b - Ax‖₂ is at most the larger of its two tolerances.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub method: Method,
    pub preconditioned: bool,
    /// Start from the x that is given, not from zero.
    pub first_guess: bool,
    /// Relative to the first residual.
    pub relative_tolerance: f64,
    pub absolute_tolerance: f64,
    pub max_iterations: usize,
    /// A divisor xᵀy has vanished when it is at most the square of this times Σ|xᵢyᵢ|, or is
    /// rounding noise on that scale. No scaling of the problem changes this test.
    pub breakdown_tolerance: f64,
    /// `solve` stops after this many iterations in which the residual did not fall by 1 per cent.
    pub patience: Option<usize>,
    /// GMRES leaves a cycle early only at a tenth of the tolerance, as it always does with a left
    /// preconditioner, whose estimate of the residual is rough.
    pub margin: bool,
    /// CG also breaks down when pᵀAp / pᵀp is at most the square of `breakdown_tolerance`.
    pub normalised_curvature: bool,
    /// The tolerances are ignored, and the residual is on show whenever the machine pauses.
    pub caller_tests: bool,
}

impl Settings {
    /// A preconditioned solve from zero.
    pub fn new(method: Method, relative_tolerance: f64, max_iterations: usize) -> Self {
        Self {
            method,
            preconditioned: true,
            first_guess: false,
            relative_tolerance,
            absolute_tolerance: 0.0,
            max_iterations,
            breakdown_tolerance: 0.0,
            patience: None,
            margin: false,
            normalised_curvature: false,
            caller_tests: false,
        }
    }

    pub(super) fn preconditions_left(&self) -> bool {
        let left = matches!(self.method, Method::Gmres { side: Side::Left | Side::Both, .. });
        self.preconditioned && left
    }

    pub(super) fn preconditions_right(&self) -> bool {
        self.preconditioned && !matches!(self.method, Method::Gmres { side: Side::Left, .. })
    }
}

/// Why a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Stop {
    #[error("the residual is within the tolerance")]
    Converged,
    #[error("rounding keeps the residual above the tolerance")]
    Rounding,
    #[error("the iteration limit was reached")]
    IterationLimit,
    #[error("the residual has stopped falling")]
    Stagnated,
    #[error("the iteration diverged")]
    Diverged,
    #[error("the solve was cancelled")]
    Cancelled,
    #[error("b, the first guess or a product with A or the preconditioner holds NaN or infinity")]
    NotFinite,
    #[error("breakdown: {0}")]
    Breakdown(Breakdown),
}

/// Why a method cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Breakdown {
    #[error("the curvature p'Ap is too small, so the matrix is not positive definite")]
    IndefiniteMatrix,
    #[error("the preconditioner is not positive definite")]
    IndefinitePreconditioner,
    #[error("the matrix or the preconditioner is singular")]
    Singular,
    #[error("an inner product with the shadow residual vanished, even after a restart")]
    Orthogonal,
    #[error("the updated residual has drifted far from b - Ax")]
    Drift,
}

impl From<Breakdown> for Stop {
    fn from(cause: Breakdown) -> Self {
        Self::Breakdown(cause)
    }
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Outcome {
    pub stop: Stop,
    pub iterations: usize,
    /// ‖b - Ax‖₂, computed from the x that is returned.
    pub residual: f64,
    pub first_residual: f64,
}
