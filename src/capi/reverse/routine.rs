//! How the four routines differ.

use std::ffi::c_int;

use crate::capi::output::STANDARD_OUTPUT;
use crate::kernels::Real;
use crate::krylov::{Method, Operator, R, Settings, Side, X};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Routine {
    Mi21 = 21,
    Mi24 = 24,
    Mi25 = 25,
    Mi26 = 26,
}

pub(super) const ICNTL_LEN: usize = 8;
pub(super) const INFO_LEN: usize = 4;
pub(super) const LSAVE_LEN: usize = 4;

/// The lengths of the arrays that differ from one routine to another.
pub(super) struct Lengths {
    pub cntl: usize,
    pub isave: usize,
    pub rsave: usize,
    /// Of W, beyond M.
    pub columns: usize,
    /// Of LOCY and LOCZ.
    pub places: usize,
}

impl Routine {
    pub fn lengths(self) -> Lengths {
        match self {
            Self::Mi21 => Lengths { cntl: 5, isave: 10, rsave: 6, columns: 4, places: 1 },
            Self::Mi24 => Lengths { cntl: 4, isave: 17, rsave: 9, columns: 7, places: 1 },
            Self::Mi25 => Lengths { cntl: 5, isave: 14, rsave: 8, columns: 7, places: 2 },
            Self::Mi26 => Lengths { cntl: 4, isave: 14, rsave: 9, columns: 8, places: 1 },
        }
    }

    /// How many columns of W, after r and x, the method can spare: for b, and then for the best x.
    pub fn spare_columns(self) -> usize {
        match self {
            Self::Mi21 | Self::Mi25 => 0,
            Self::Mi26 => 1,
            Self::Mi24 => 2,
        }
    }

    /// Where a machine's column is in W, counted from 1.
    pub fn place(self, column: usize) -> c_int {
        match column {
            R => 1,
            X => 2,
            _ => (2 + self.spare_columns() + column) as c_int,
        }
    }

    /// The IACT that asks for `operator`.
    pub fn action(self, operator: Operator) -> c_int {
        match operator {
            Operator::Matrix => 2,
            Operator::Preconditioner if self == Self::Mi24 => 4,
            Operator::Preconditioner | Operator::LeftPreconditioner => 3,
        }
    }

    pub fn write_defaults<T: Real>(self, icntl: &mut [c_int], cntl: &mut [T]) {
        icntl.copy_from_slice(&[STANDARD_OUTPUT, STANDARD_OUTPUT, 0, 0, 0, -1, 0, 0]);
        cntl.fill(T::ZERO);
        cntl[0] = default_tolerance();
        if self != Self::Mi24 {
            cntl[2] = T::EPSILON;
        }
    }
}

fn default_tolerance<T: Real>() -> T {
    T::EPSILON.sqrt()
}

/// ICNTL and CNTL, interpreted.
pub(super) struct Controls {
    pub settings: Settings,
    /// CNTL(1), if it is out of range and the default is used instead.
    pub bad_tolerance: Option<f64>,
    /// The place in CNTL of a value that is in use and is NaN or infinite.
    pub not_finite: Option<usize>,
}

impl Controls {
    pub fn read<T: Real>(
        routine: Routine,
        [n, m]: [usize; 2],
        icntl: &[c_int],
        cntl: &[T],
    ) -> Self {
        let is_gmres = routine == Routine::Mi24;
        let side = match icntl[2] {
            1 => Side::Left,
            2 => Side::Right,
            _ => Side::Both,
        };
        let method = match routine {
            Routine::Mi21 => Method::Cg,
            Routine::Mi24 => Method::Gmres { restart: m, side },
            Routine::Mi25 => Method::BiCg,
            Routine::Mi26 => Method::BiCgStab,
        };
        let default_limit = if is_gmres { (2 * n).min(c_int::MAX as usize) } else { n };
        let limit = if icntl[5] > 0 { icntl[5] as usize } else { default_limit };
        let caller_tests = icntl[3] != 0;

        let in_use = [!caller_tests, !caller_tests, !is_gmres];
        let [relative, absolute, breakdown] =
            [0, 1, 2].map(|k| if in_use[k] { cntl[k].to_f64() } else { 0.0 });
        let in_range = T::EPSILON.to_f64() < relative && relative < 1.0;
        let tolerance = if in_range { relative } else { default_tolerance::<T>().to_f64() };
        Self {
            settings: Settings {
                preconditioned: if is_gmres { (1..=3).contains(&icntl[2]) } else { icntl[2] > 0 },
                first_guess: icntl[4] != 0,
                absolute_tolerance: absolute,
                breakdown_tolerance: breakdown.max(0.0).sqrt(),
                margin: is_gmres,
                normalised_curvature: routine == Routine::Mi21 && icntl[6] == 1,
                caller_tests,
                ..Settings::new(method, tolerance, limit)
            },
            bad_tolerance: (!in_range && !caller_tests).then_some(relative),
            not_finite: [absolute, breakdown].iter().position(|c| !c.is_finite()).map(|k| k + 2),
        }
    }
}
