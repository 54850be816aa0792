//! Checks HSL's controls and turns them into the library's settings.

use std::ffi::c_int;
use std::fmt::Debug;

use super::flags::{Failure, Flag};
use super::messages::Messages;
use super::types::{Control, SolveControl};
use crate::amg::{self, CoarseSolver, Cycle, Setup, Shape, Smoother, Smoothing};
use crate::kernels::Real;
use crate::krylov::{Method, Settings, Side};

/// Returns error `$flag` unless the control `$name` satisfies `$holds`.
macro_rules! require {
    ($flag:expr, $control:ident.$name:ident, $holds:expr, $rule:literal) => {
        let $name = $control.$name;
        let holds = $holds;
        if !holds {
            return Err(out_of_range($flag as c_int, stringify!($name), &$name, $rule));
        }
    };
}

fn out_of_range(flag: c_int, name: &str, value: &dyn Debug, rule: &str) -> Failure {
    Failure::new(flag, format_args!("{name} is {value:?}, and must be {rule}"))
}

impl<R: Real> Control<R> {
    /// The number of the first row.
    pub(super) fn base(&self) -> usize {
        usize::from(self.f_arrays != 0)
    }

    fn check_print_level(&self) -> Result<(), Failure> {
        require!(-114, self.print_level, (0..=2).contains(&print_level), "0, 1 or 2");
        Ok(())
    }

    /// The controls that set-up reads.
    pub(super) fn setup(&self) -> Result<Setup, Failure> {
        let (zero, half, one) = (R::ZERO, R::from_f64(0.5), R::ONE);
        self.check_print_level()?;
        require!(-100, self.testing, matches!(testing, 0 | 1), "0 or 1");
        require!(-101, self.st_parameter, (zero..=one).contains(&st_parameter), "from 0 to 1");
        require!(-103, self.max_points, max_points >= 1, "at least 1");
        require!(-104, self.st_method, matches!(st_method, 1 | 2), "1 or 2");
        require!(-105, self.aggressive, aggressive >= 1, "at least 1");
        require!(-106, self.c_fail, matches!(c_fail, 1 | 2), "1 or 2");
        require!(-116, self.max_levels, max_levels >= 1, "at least 1");
        require!(-118, self.trunc_parameter, (zero..one).contains(&trunc_parameter), "in [0, 1)");
        require!(-119, self.reduction, (half..=one).contains(&reduction), "from 0.5 to 1");
        Ok(Setup {
            coarsening: amg::Coarsening::Classical(amg::Classical {
                strength: st_parameter.to_f64(),
                second_pass: self.one_pass_coarsen == 0,
                steps: aggressive as usize,
                truncation: trunc_parameter.to_f64(),
                failure: if c_fail == 1 { amg::Failure::AnyRow } else { amg::Failure::AllRows },
            }),
            max_levels: max_levels as usize,
            max_points: max_points as usize,
            reduction: reduction.to_f64(),
            ..Setup::MI20
        })
    }

    /// The controls that precondition and solve read.
    pub(super) fn cycle(&self) -> Result<Cycle, Failure> {
        let (zero, one) = (R::ZERO, R::ONE);
        self.check_print_level()?;
        require!(-102, self.err_tol, err_tol > zero && err_tol.is_finite(), "positive and finite");
        require!(-107, self.v_iterations, v_iterations >= 1, "at least 1");
        require!(-108, self.smoother, matches!(smoother, 1 | 2), "1 or 2");
        require!(-109, self.pre_smoothing, pre_smoothing >= 0, "at least 0");
        require!(-110, self.post_smoothing, post_smoothing >= 0, "at least 0");
        if (pre_smoothing, post_smoothing) == (0, 0) {
            return Err(Failure::new(-111, "pre_smoothing and post_smoothing are both 0"));
        }
        require!(-112, self.coarse_solver, (1..=4).contains(&coarse_solver), "from 1 to 4");
        require!(-113, self.coarse_solver_its, coarse_solver_its >= 1, "at least 1");
        require!(-115, self.damping, damping > zero && damping <= one, "in (0, 1]");

        let (damping, iterations) = (damping.to_f64(), coarse_solver_its as usize);
        let smoother =
            if smoother == 1 { Smoother::Jacobi { damping } } else { Smoother::GaussSeidel };
        Ok(Cycle {
            first_revisited: 1,
            shape: Shape::V,
            pre: Smoothing { smoother, sweeps: pre_smoothing as usize },
            post: Smoothing { smoother, sweeps: post_smoothing as usize },
            coarse_solver: match coarse_solver {
                1 => CoarseSolver::Jacobi { iterations, damping },
                2 => CoarseSolver::GaussSeidel { iterations },
                3 => CoarseSolver::SparseLu,
                _ => CoarseSolver::DenseLu,
            },
            levels: usize::try_from(self.levels).unwrap_or(usize::MAX),
            repeats: v_iterations as usize,
        })
    }
}

impl<R: Real> SolveControl<R> {
    pub(super) fn settings(&self, order: usize, messages: &Messages) -> Result<Settings, Failure> {
        require!(Flag::NotFinite, self.abs_tol, abs_tol.is_finite(), "finite");
        require!(Flag::NotFinite, self.breakdown_tol, breakdown_tol.is_finite(), "finite");
        require!(Flag::NotFinite, self.rel_tol, !rel_tol.to_f64().is_nan(), "a number");
        let method = self.method()?;

        let tolerance = if R::EPSILON < rel_tol && rel_tol < R::ONE {
            rel_tol
        } else {
            let default = Self::default().rel_tol;
            messages.warning(
                Flag::DefaultTolerance,
                format_args!(
                    "rel_tol is {rel_tol:?}, outside (epsilon, 1), so {default:.2e} is used"
                ),
            );
            default
        };
        let limit = if self.max_its > 0 { self.max_its as usize } else { order.saturating_mul(2) };
        Ok(Settings {
            first_guess: self.init_guess,
            absolute_tolerance: abs_tol.to_f64().max(0.0),
            breakdown_tolerance: breakdown_tol.to_f64().max(0.0),
            ..Settings::new(method, tolerance.to_f64(), limit)
        })
    }

    fn method(&self) -> Result<Method, Failure> {
        require!(
            Flag::BadArgument,
            self.krylov_solver,
            (0..=4).contains(&krylov_solver),
            "from 0 to 4"
        );
        Ok(match krylov_solver {
            0 => Method::Stationary,
            1 => Method::Cg,
            2 => {
                require!(Flag::BadArgument, self.gmres_restart, gmres_restart >= 1, "at least 1");
                let side = if self.preconditioner_side < 0 { Side::Left } else { Side::Right };
                Method::Gmres { restart: gmres_restart as usize, side }
            }
            3 => Method::BiCgStab,
            _ => Method::Minres,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_defaults_are_those_of_the_hsl_preset() {
        let control = Control::<f64>::default();
        assert_eq!(
            (control.setup().unwrap(), control.cycle().unwrap()),
            (Setup::MI20, Cycle::MI20)
        );
    }
}
