//! The values of INFO(1), and their messages.

use std::ffi::c_int;
use std::fmt::Display;

use super::routine::Routine;
use crate::capi::guard::Fault;
use crate::capi::output;
use crate::kernels::Real;
use crate::krylov::Stop;

/// Why a call returns IACT = -1.
#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error("N = {0} is less than 1")]
    Order(c_int),
    #[error("M = {0} is less than 1")]
    Restart(c_int),
    #[error("LDW = {ldw} is less than N = {n}")]
    Ldw { ldw: c_int, n: c_int },
    #[error("LDH = {ldh} is less than M + 1, with M = {m}")]
    Ldh { ldh: c_int, m: c_int },
    #[error("{0} is null, misaligned or impossibly large")]
    Unusable(&'static str),
    #[error("CNTL({0}) is NaN or infinite")]
    Control(usize),
    #[error(
        "ISAVE and RSAVE do not hold this solve: they, N, M or ICNTL(3) were changed, \
         or the first call did not have IACT = 0"
    )]
    Saved,
    #[error("{0}")]
    Stopped(Stop),
    #[error("{0}")]
    Internal(Fault),
}

impl Error {
    pub fn code(&self, routine: Routine) -> c_int {
        let is_gmres = routine == Routine::Mi24;
        match self {
            Self::Order(_) => -1,
            Self::Restart(_) => -2,
            Self::Ldw { .. } if is_gmres => -3,
            Self::Ldw { .. } => -2,
            Self::Ldh { .. } => -4,
            Self::Control(_) | Self::Stopped(Stop::NotFinite) => -901,
            Self::Stopped(_) if is_gmres => -5,
            Self::Stopped(Stop::IterationLimit | Stop::Stagnated) => -4,
            Self::Stopped(_) => -3,
            Self::Unusable(_) => -902,
            Self::Saved => -904,
            Self::Internal(_) => -999,
        }
    }
}

/// INFO(1) when CNTL(1) is out of range.
pub(super) const BAD_TOLERANCE: c_int = 1;
/// INFO(1) when rounding keeps the residual above the tolerance, as in MI20.
pub(super) const ROUNDING: c_int = 31;

/// Prints an error or a warning, unless `unit` is zero or negative.
pub(super) fn print<T: Real>(routine: Routine, unit: c_int, code: c_int, cause: impl Display) {
    if unit > 0 {
        let kind = if code < 0 { "Error" } else { "Warning" };
        let (number, precision) = (routine as u8, if size_of::<T>() == 8 { "D" } else { "" });
        let text = format_args!("{kind} from MI{number}A{precision}, INFO(1) = {code}: {cause}");
        output::line(unit, text);
    }
}
