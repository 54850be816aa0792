//! HSL's three structs, which can never gain or lose a field, and their defaults.

use std::ffi::c_int;

use crate::capi::output::STANDARD_OUTPUT;
use crate::kernels::Real;

/// How a hierarchy is built and applied, and what is printed.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Control<R> {
    /// Indices count from 0 if this is zero, and otherwise from 1.
    pub f_arrays: c_int,
    /// Coarsening steps between two levels.
    pub aggressive: c_int,
    /// Coarsening ends when any row (1) or every row (2) has positive but no negative couplings.
    pub c_fail: c_int,
    /// The most coarse levels to build.
    pub max_levels: c_int,
    /// A level with no more points than this is the coarsest.
    pub max_points: c_int,
    /// Coarsening ends when a level would keep more than this fraction of the points.
    pub reduction: R,
    /// 1 or 2. Both give the same hierarchy.
    pub st_method: c_int,
    /// A connection is strong from this fraction of its row's most negative entry.
    pub st_parameter: R,
    /// 1 makes duplicate entries an error in mi20_setup, and 0 sums them.
    pub testing: c_int,
    /// Interpolation weights up to this fraction of their row's largest are dropped.
    pub trunc_parameter: R,
    /// 1 damped Jacobi, 2 Gauss-Seidel, 3 sparse LU, 4 dense LU.
    pub coarse_solver: c_int,
    /// Iterations of coarse solvers 1 and 2.
    pub coarse_solver_its: c_int,
    /// Jacobi's damping factor.
    pub damping: R,
    /// The preconditioner fails if it lengthens a vector by more than this factor.
    pub err_tol: R,
    /// The most coarse levels to use; negative for all.
    pub levels: c_int,
    /// Sweeps before the coarse correction.
    pub pre_smoothing: c_int,
    /// 1 damped Jacobi, 2 Gauss-Seidel.
    pub smoother: c_int,
    /// Sweeps after the coarse correction.
    pub post_smoothing: c_int,
    /// V-cycles in one application.
    pub v_iterations: c_int,
    /// 0 nothing, 1 errors and warnings, 2 diagnostics too.
    pub print_level: c_int,
    /// The unit for diagnostics: 6 is stdout, a negative one is silent, any other is stderr.
    pub print: c_int,
    /// The unit for errors and warnings.
    pub error: c_int,
    /// Nonzero leaves out the second pass of coarsening.
    pub one_pass_coarsen: c_int,
}

/// How mi20_solve iterates.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct SolveControl<R> {
    /// A residual norm this small is success, whatever rel_tol says.
    pub abs_tol: R,
    /// The breakdown threshold of CG and BiCGStab.
    pub breakdown_tol: R,
    /// Iterations between GMRES's restarts.
    pub gmres_restart: c_int,
    /// Starts from the caller's solution vector instead of zero.
    pub init_guess: bool,
    /// 0 multigrid alone, 1 CG, 2 GMRES, 3 BiCGStab, 4 MINRES.
    pub krylov_solver: c_int,
    /// The most iterations; 2n if this is not positive.
    pub max_its: c_int,
    /// GMRES is preconditioned on the left if this is negative, and otherwise on the right.
    pub preconditioner_side: c_int,
    /// The factor by which the residual norm must fall.
    pub rel_tol: R,
}

/// What a call did.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Info<R> {
    /// Zero for success, negative for an error, positive for a warning.
    pub flag: c_int,
    /// The number of coarse levels.
    pub clevels: c_int,
    /// The order of the coarsest matrix.
    pub cpoints: c_int,
    /// The entries of the coarsest matrix.
    pub cnnz: c_int,
    /// -99 if memory ran out.
    pub stat: c_int,
    /// After error -17, the place of the zero pivot, counted from 1.
    pub getrf_info: c_int,
    /// The iterations of mi20_solve.
    pub iterations: c_int,
    /// The 2-norm of b - Ax after mi20_solve.
    pub residual: R,
}

/// A count as an `int`, which stops at its largest value.
pub(super) fn saturated(count: usize) -> c_int {
    c_int::try_from(count).unwrap_or(c_int::MAX)
}

impl<R: Real> Default for Control<R> {
    fn default() -> Self {
        Self {
            f_arrays: 0,
            aggressive: 1,
            c_fail: 1,
            max_levels: 100,
            max_points: 1,
            reduction: R::from_f64(0.8),
            st_method: 2,
            st_parameter: R::from_f64(0.25),
            testing: 1,
            trunc_parameter: R::ZERO,
            coarse_solver: 3,
            coarse_solver_its: 10,
            damping: R::from_f64(0.8),
            err_tol: R::from_f64(1e10),
            levels: -1,
            pre_smoothing: 2,
            smoother: 2,
            post_smoothing: 2,
            v_iterations: 1,
            print_level: 1,
            print: STANDARD_OUTPUT,
            error: STANDARD_OUTPUT,
            one_pass_coarsen: 0,
        }
    }
}

impl<R: Real> Default for SolveControl<R> {
    fn default() -> Self {
        Self {
            abs_tol: R::ZERO,
            breakdown_tol: R::EPSILON.sqrt(),
            gmres_restart: 100,
            init_guess: false,
            krylov_solver: 2,
            max_its: -1,
            preconditioner_side: 1,
            rel_tol: R::EPSILON.sqrt(),
        }
    }
}
