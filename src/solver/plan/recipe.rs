//! A preconditioner that is yet to be built, and what can be known of it beforehand.

use std::fmt;

use crate::amg::{Coarsening, Cycle, Setup, Shape};
use crate::ilu;
use crate::solver::diagnose::Facts;
use crate::solver::input::Family;
pub(crate) use crate::solver::input::Schur;

/// Settings are boxed, so that lists of recipes stay within the small allocations that cannot fail.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Recipe {
    Identity,
    Jacobi {
        /// It divides by the diagonal's magnitudes, as MINRES needs.
        absolute: bool,
    },
    GaussSeidel,
    Multigrid(Box<Multigrid>),
    SaddlePoint {
        schur: Schur,
        /// For the block of the other unknowns, and for the constraints, if `schur` has a use for them.
        primal: Box<Multigrid>,
        pressure: Box<Multigrid>,
    },
    PressureCorrection {
        pressure: Box<Multigrid>,
    },
    /// ILU as the options say.
    Ilu,
    /// ILU after matching and scaling.
    MatchedIlu {
        /// Which of `ilu::drop_tolerance`, from the largest.
        level: usize,
        /// It is abandoned when it outgrows the exact factors, as it can on an indefinite matrix.
        capped: bool,
    },
    Exact {
        /// The factors are in single precision, if the matrix's condition allows.
        single: bool,
        /// It is abandoned if the analysis foresees more.
        most_operations: Option<f64>,
    },
    /// Under MPI, exact factors of each rank's rows and their neighbours.
    Schwarz {
        /// A cycle of this comes first, and carries the smooth errors from rank to rank.
        coarse: Option<Box<Multigrid>>,
    },
    /// Exact factors that give the shortest solution of a singular system.
    LeastNorm,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Multigrid {
    pub setup: Setup,
    pub cycle: Cycle,
    /// It is stored in single precision, if the matrix's range allows.
    pub single: bool,
    /// It is built with the unknowns in an order that suits the cache.
    pub renumbered: bool,
}

macro_rules! multigrids_in {
    ($recipe:expr) => {
        match $recipe {
            Recipe::Multigrid(only) | Recipe::PressureCorrection { pressure: only } => {
                [Some(only), None]
            }
            Recipe::SaddlePoint { primal, pressure, .. } => [Some(primal), Some(pressure)],
            _ => [None, None],
        }
        .into_iter()
        .flatten()
    };
}

impl Recipe {
    /// The multigrid methods within it.
    fn multigrids(&self) -> impl Iterator<Item = &Multigrid> {
        multigrids_in!(self).map(|method| &**method)
    }

    pub fn family(&self) -> Family {
        match self {
            Self::Identity => Family::None,
            Self::Jacobi { .. } => Family::Jacobi,
            Self::GaussSeidel => Family::GaussSeidel,
            Self::SaddlePoint { .. } => Family::SaddlePoint,
            Self::PressureCorrection { .. } => Family::PressureCorrection,
            Self::Multigrid(method) => match method.setup.coarsening {
                Coarsening::Classical(_) => Family::Classical,
                Coarsening::Aggregation(_) => Family::Aggregation,
            },
            Self::Ilu | Self::MatchedIlu { .. } | Self::Schwarz { .. } => Family::Ilu,
            Self::Exact { .. } | Self::LeastNorm => Family::Direct,
        }
    }

    pub fn is_multigrid(&self) -> bool {
        matches!(self, Self::Multigrid { .. })
    }

    /// Whether it costs next to nothing to build.
    pub fn is_smoother(&self) -> bool {
        matches!(self, Self::Identity | Self::Jacobi { .. } | Self::GaussSeidel)
    }

    /// Whether it is built on the free rows, and then extended to the fixed ones.
    pub fn leaves_out_fixed_rows(&self) -> bool {
        self.multigrids().next().is_some()
    }

    /// Whether it is held in a lower precision than the matrix.
    pub fn is_single(&self) -> bool {
        matches!(self, Self::Exact { single: true, .. })
            || self.multigrids().any(|part| part.single)
    }

    /// The same, in single precision or not, where it has that choice.
    pub fn in_precision(mut self, is_single: bool) -> Self {
        if let Self::Exact { single, .. } = &mut self {
            *single = is_single;
        }
        multigrids_in!(&mut self).for_each(|part| part.single = is_single);
        self
    }

    /// Whether it is the same operator at each application.
    pub fn is_linear(&self) -> bool {
        self.multigrids().all(|part| part.cycle.shape != Shape::K)
    }

    /// The same for MI20's callers: with a W-cycle for a K-cycle, and levels in their own order.
    pub fn linear(mut self) -> Self {
        multigrids_in!(&mut self).for_each(|part| part.renumbered = false);
        let varying = multigrids_in!(&mut self).filter(|part| part.cycle.shape == Shape::K);
        varying.for_each(|part| part.cycle.shape = Shape::W);
        self
    }

    /// Whether it and the matrix are symmetric, and it is positive definite if the matrix is.
    pub fn is_symmetric(&self, facts: &Facts) -> bool {
        facts.symmetric
            && match self {
                Self::Identity => true,
                Self::Jacobi { absolute } => *absolute || facts.positive_diagonal,
                Self::GaussSeidel => facts.positive_diagonal,
                Self::Multigrid(method) => method.cycle.pre == method.cycle.post,
                _ => false,
            }
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Identity => write!(f, "no preconditioner"),
            Self::Jacobi { .. } => write!(f, "Jacobi"),
            Self::Multigrid { .. } => write!(f, "multigrid"),
            Self::GaussSeidel => write!(f, "Gauss-Seidel"),
            Self::SaddlePoint { .. } => write!(f, "saddle-point blocks"),
            Self::PressureCorrection { .. } => write!(f, "pressure correction"),
            Self::Ilu => write!(f, "ILU"),
            Self::MatchedIlu { level, .. } => {
                write!(f, "matched and scaled ILU, drop tolerance {:e}", ilu::drop_tolerance(level))
            }
            Self::Exact { .. } => write!(f, "sparse LU"),
            Self::Schwarz { .. } => write!(f, "overlapping Schwarz"),
            Self::LeastNorm => write!(f, "the augmented system"),
        }
    }
}
