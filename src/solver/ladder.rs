//! Which method to begin with, when to give one up, and which comes next.

use std::fmt;

use super::options::{Family, Krylov, Options, Precision, Preset};
use super::preconditioner::Preconditioner;
use super::problem::Prepared;
use super::{Error, Status};
use crate::ilu;
use crate::kernels::Real;
use crate::krylov::{Breakdown, Stop};

/// Below this many entries a hierarchy stays in cache, and single precision would save nothing.
const WORTH_SINGLE_PRECISION: usize = 20_000;

/// A preconditioner that is yet to be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    None,
    Jacobi,
    Multigrid {
        single: bool,
    },
    /// ILU as the options say.
    Incomplete,
    /// ILU after matching and scaling.
    Robust {
        rung: usize,
    },
    Exact,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::None => write!(f, "no preconditioner"),
            Self::Jacobi => write!(f, "Jacobi"),
            Self::Multigrid { .. } => write!(f, "multigrid"),
            Self::Incomplete => write!(f, "ILU"),
            Self::Robust { rung } => {
                write!(f, "matched and scaled ILU, drop tolerance {:e}", ilu::drop_tolerance(rung))
            }
            Self::Exact => write!(f, "sparse LU"),
        }
    }
}

pub(super) fn first<T: Real>(prepared: &Prepared<'_, T>, options: &Options) -> Result<Kind, Error> {
    let needs_symmetry = options.krylov.filter(|k| matches!(k, Krylov::Cg | Krylov::Minres));
    if let Some(krylov) = needs_symmetry
        && !prepared.properties.symmetric
        && prepared.is_triangular()
    {
        return Err(Status::Unsuitable.because(format_args!(
            "{} needs a symmetric matrix, and this one has entries in one triangle only; if it is \
             half of a symmetric matrix, pass HARROW_TRIANGLE (in Rust, symmetric_triangle)",
            krylov.name()
        )));
    }
    let single = wants_single(prepared.whole.entry_count(), options);
    let has_transpose = options.krylov != Some(Krylov::BiCg) || prepared.properties.symmetric;
    Ok(match options.family() {
        Some(Family::None) => Kind::None,
        Some(Family::Jacobi) => Kind::Jacobi,
        Some(Family::Ilu) => Kind::Incomplete,
        Some(Family::Direct) => Kind::Exact,
        None if options.preset == Preset::Auto
            && !(prepared.has_positive_diagonal() && has_transpose) =>
        {
            if needs_symmetry.is_some() {
                Kind::Jacobi
            } else {
                Kind::Robust { rung: 0 }
            }
        }
        _ => check_multigrid(prepared, options).map(|()| Kind::Multigrid { single })?,
    })
}

/// Whether the hierarchy of a matrix with so many entries should be in single precision.
pub(crate) fn wants_single(entries: usize, options: &Options) -> bool {
    let usual = options.preset == Preset::Auto && entries >= WORTH_SINGLE_PRECISION;
    options.precision.map_or(usual, |precision| precision == Precision::Single)
}

fn check_multigrid<T: Real>(prepared: &Prepared<'_, T>, options: &Options) -> Result<(), Error> {
    let (diagonal, block_size) = (prepared.free.diagonal(), options.block_size);
    if !prepared.has_positive_diagonal() {
        let sign = if diagonal[0] < T::ZERO { -T::ONE } else { T::ONE };
        // A fixed row holds a copy of another row's entry, and is never the one at fault.
        let given = prepared.whole.diagonal();
        let is_at_fault = |&i: &usize| sign * diagonal[i] <= T::ZERO && diagonal[i] == given[i];
        let row = (0..diagonal.len()).find(is_at_fault).unwrap_or(0);
        let fault = if diagonal[row] == T::ZERO { "a zero" } else { "the other sign" };
        return Err(Status::Unsuitable.because(format_args!(
            "multigrid needs a diagonal of one sign, and row {} has {fault} there; preset=auto has \
             other methods",
            row + prepared.base
        )));
    }
    if !diagonal.len().is_multiple_of(block_size) {
        let cause = format!("block_size={block_size} does not divide the order {}", diagonal.len());
        return Err(Status::BadOption.because(cause));
    }
    Ok(())
}

/// The preconditioner of another family, or of more fill, that follows `kind`.
pub(super) fn stronger(kind: Kind, options: &Options) -> Option<Kind> {
    let is_open = options.preset == Preset::Auto && options.family().is_none();
    let takes_any = !matches!(options.krylov, Some(Krylov::Cg | Krylov::Minres));
    let next = match kind {
        Kind::Multigrid { .. } => Some(Kind::Robust { rung: 0 }),
        Kind::Robust { rung } if rung + 1 < ilu::RUNGS => Some(Kind::Robust { rung: rung + 1 }),
        Kind::Robust { .. } => Some(Kind::Exact),
        _ => None,
    };
    next.filter(|_| is_open && takes_any)
}

/// A preconditioner with its Krylov method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rung {
    pub kind: Kind,
    pub krylov: Krylov,
}

impl Rung {
    /// The cheapest Krylov method that suits. `both_symmetric` is of A and the preconditioner.
    pub fn new<T: Real>(
        kind: Kind,
        preconditioner: &Preconditioner<T>,
        (both_symmetric, positive_diagonal): (bool, bool),
        options: &Options,
    ) -> Self {
        let single = preconditioner.is_single();
        let kind = preconditioner.multigrid().map_or(kind, |_| Kind::Multigrid { single });
        let usual = match kind {
            _ if both_symmetric && positive_diagonal => Krylov::Cg,
            _ if both_symmetric => Krylov::Minres,
            // Under a K-cycle, BiCGStab takes twice the work of flexible GMRES.
            Kind::Multigrid { .. } if preconditioner.linear => Krylov::BiCgStab,
            _ => Krylov::Gmres,
        };
        Self { kind, krylov: options.krylov.unwrap_or(usual) }
    }

    /// What to try when this has failed for the reason `stop`.
    pub fn next(self, stop: Stop, options: &Options) -> Option<Self> {
        let is_single =
            self.kind == Kind::Multigrid { single: true } && options.precision.is_none();
        let blames_krylov = match (self.krylov, stop) {
            (Krylov::Cg, Stop::Breakdown(Breakdown::IndefiniteMatrix)) | (Krylov::BiCgStab, _) => {
                true
            }
            (Krylov::Cg | Krylov::Minres, Stop::Breakdown(_)) => !is_single,
            _ => false,
        };
        let general = options.krylov.unwrap_or(Krylov::Gmres);
        let repaired = Self {
            kind: if is_single { Kind::Multigrid { single: false } } else { self.kind },
            krylov: if blames_krylov { general } else { self.krylov },
        };
        if repaired != self {
            return Some(repaired);
        }
        stronger(self.kind, options).map(|kind| Self { kind, krylov: general })
    }
}

/// Judges whether a method will arrive in time, from its pace in each window of iterations.
pub(super) struct Pace {
    window: usize,
    /// The most further iterations that are worth waiting for.
    patience: usize,
    target: f64,
    /// The least residual now, and when the window began.
    least: f64,
    earlier: f64,
}

impl Pace {
    pub fn new(kind: Kind, order: usize, target: f64) -> Self {
        let (window, patience) = match kind {
            // ILU's iterations grow about as the square root of the order.
            Kind::Multigrid { .. } => (30, order.isqrt().max(60)),
            _ => (60, 500),
        };
        Self { window, patience, target, least: f64::INFINITY, earlier: f64::INFINITY }
    }

    /// Whether the method needs more iterations than it is worth, or than half of those `left`.
    pub fn has_stalled(&mut self, iteration: usize, residual: f64, left: usize) -> bool {
        self.least = self.least.min(residual);
        if !iteration.is_multiple_of(self.window) || left == 0 {
            return false;
        }
        let gain = (std::mem::replace(&mut self.earlier, self.least) / self.least).ln();
        let windows = (left / 2).clamp(self.window, self.patience) as f64 / self.window as f64;
        // An estimate may pass the target while the true residual does not.
        iteration > 0 && gain * windows < (self.least / self.target).ln().max(1.0)
    }
}
