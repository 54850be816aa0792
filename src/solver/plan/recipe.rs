//! A preconditioner that is yet to be built, and what can be known of it beforehand.

use std::fmt;

use crate::amg::{Coarsening, Cycle, Setup, Shape};
use crate::ilu;
use crate::solver::diagnose::Facts;
use crate::solver::input::Family;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Recipe {
    Identity,
    Jacobi {
        /// It divides by the diagonal's magnitudes, as MINRES needs.
        absolute: bool,
    },
    Multigrid {
        setup: Setup,
        cycle: Cycle,
        /// It is stored in single precision, if the matrix's range allows.
        single: bool,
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
    Exact,
}

impl Recipe {
    pub fn family(&self) -> Family {
        match self {
            Self::Identity => Family::None,
            Self::Jacobi { .. } => Family::Jacobi,
            Self::Multigrid { setup, .. } => match setup.coarsening {
                Coarsening::Classical(_) => Family::Classical,
                Coarsening::Aggregation(_) => Family::Aggregation,
            },
            Self::Ilu | Self::MatchedIlu { .. } => Family::Ilu,
            Self::Exact => Family::Direct,
        }
    }

    pub fn is_multigrid(&self) -> bool {
        matches!(self, Self::Multigrid { .. })
    }

    /// Whether it is held in a lower precision than the matrix.
    pub fn is_single(&self) -> bool {
        matches!(self, Self::Multigrid { single: true, .. })
    }

    /// The same, in single precision or not, where it has that choice.
    pub fn in_precision(mut self, is_single: bool) -> Self {
        if let Self::Multigrid { single, .. } = &mut self {
            *single = is_single;
        }
        self
    }

    /// Whether it is the same operator at each application.
    pub fn is_linear(&self) -> bool {
        !matches!(self, Self::Multigrid { cycle, .. } if cycle.shape == Shape::K)
    }

    /// Whether it and the matrix are symmetric, and it is positive definite if the matrix is.
    pub fn is_symmetric(&self, facts: &Facts) -> bool {
        facts.symmetric
            && match self {
                Self::Identity => true,
                Self::Jacobi { absolute } => *absolute || facts.positive_diagonal,
                Self::Multigrid { cycle, .. } => cycle.pre == cycle.post,
                Self::Ilu | Self::MatchedIlu { .. } | Self::Exact => false,
            }
    }
}

impl fmt::Display for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Identity => write!(f, "no preconditioner"),
            Self::Jacobi { .. } => write!(f, "Jacobi"),
            Self::Multigrid { .. } => write!(f, "multigrid"),
            Self::Ilu => write!(f, "ILU"),
            Self::MatchedIlu { level, .. } => {
                write!(f, "matched and scaled ILU, drop tolerance {:e}", ilu::drop_tolerance(level))
            }
            Self::Exact => write!(f, "sparse LU"),
        }
    }
}
