public :: mi20_control, mi20_solve_control, mi20_info
public :: mi20_default_control, mi20_default_solve_control
public :: mi20_setup, mi20_setup_csr, mi20_setup_csc, mi20_setup_coord
public :: mi20_precondition, mi20_solve, mi20_finalize

type, bind(C) :: mi20_control
  integer(c_int) :: f_arrays, aggressive, c_fail, max_levels, max_points
  real(wp) :: reduction
  integer(c_int) :: st_method
  real(wp) :: st_parameter
  integer(c_int) :: testing
  real(wp) :: trunc_parameter
  integer(c_int) :: coarse_solver, coarse_solver_its
  real(wp) :: damping, err_tol
  integer(c_int) :: levels, pre_smoothing, smoother, post_smoothing, v_iterations
  integer(c_int) :: print_level, print, error, one_pass_coarsen
end type mi20_control

type, bind(C) :: mi20_solve_control
  real(wp) :: abs_tol, breakdown_tol
  integer(c_int) :: gmres_restart
  logical(c_bool) :: init_guess
  integer(c_int) :: krylov_solver, max_its, preconditioner_side
  real(wp) :: rel_tol
end type mi20_solve_control

type, bind(C) :: mi20_info
  integer(c_int) :: flag, clevels, cpoints, cnnz, stat, getrf_info, iterations
  real(wp) :: residual
end type mi20_info

! Abstract, because the name in an interface body cannot depend on `suffix`.
abstract interface
  subroutine mi20_default_control_t(control) bind(C)
    import
    implicit none
    type(mi20_control), intent(out) :: control
  end subroutine mi20_default_control_t

  subroutine mi20_default_solve_control_t(solve_control) bind(C)
    import
    implicit none
    type(mi20_solve_control), intent(out) :: solve_control
  end subroutine mi20_default_solve_control_t

  subroutine mi20_setup_t(n, ptr, col, val, keep, control, info) bind(C)
    import
    implicit none
    integer(c_int), value, intent(in) :: n
    integer(c_int), intent(in) :: ptr(*), col(*)
    real(wp), intent(in) :: val(*)
    type(c_ptr), intent(out) :: keep
    type(mi20_control), intent(in) :: control
    type(mi20_info), intent(out) :: info
  end subroutine mi20_setup_t

  subroutine mi20_setup_csr_t(n, ptr, col, val, keep, control, info) bind(C)
    import
    implicit none
    integer(c_int), value, intent(in) :: n
    integer(c_int), intent(in) :: ptr(*), col(*)
    real(wp), intent(in) :: val(*)
    type(c_ptr), intent(out) :: keep
    type(mi20_control), intent(in) :: control
    type(mi20_info), intent(out) :: info
  end subroutine mi20_setup_csr_t

  subroutine mi20_setup_csc_t(n, ptr, row, val, keep, control, info) bind(C)
    import
    implicit none
    integer(c_int), value, intent(in) :: n
    integer(c_int), intent(in) :: ptr(*), row(*)
    real(wp), intent(in) :: val(*)
    type(c_ptr), intent(out) :: keep
    type(mi20_control), intent(in) :: control
    type(mi20_info), intent(out) :: info
  end subroutine mi20_setup_csc_t

  subroutine mi20_setup_coord_t(n, ne, row, col, val, keep, control, info) bind(C)
    import
    implicit none
    integer(c_int), value, intent(in) :: n, ne
    integer(c_int), intent(in) :: row(*), col(*)
    real(wp), intent(in) :: val(*)
    type(c_ptr), intent(out) :: keep
    type(mi20_control), intent(in) :: control
    type(mi20_info), intent(out) :: info
  end subroutine mi20_setup_coord_t

  subroutine mi20_precondition_t(rhs, solution, keep, control, info) bind(C)
    import
    implicit none
    real(wp), intent(in) :: rhs(*)
    real(wp), intent(inout) :: solution(*)
    type(c_ptr), intent(in) :: keep
    type(mi20_control), intent(in) :: control
    type(mi20_info), intent(out) :: info
  end subroutine mi20_precondition_t

  subroutine mi20_solve_t(rhs, solution, keep, control, solve_control, info) bind(C)
    import
    implicit none
    real(wp), intent(in) :: rhs(*)
    real(wp), intent(inout) :: solution(*)
    type(c_ptr), intent(in) :: keep
    type(mi20_control), intent(in) :: control
    type(mi20_solve_control), intent(in) :: solve_control
    type(mi20_info), intent(out) :: info
  end subroutine mi20_solve_t

  subroutine mi20_finalize_t(keep, control, info) bind(C)
    import
    implicit none
    type(c_ptr), intent(inout) :: keep
    type(mi20_control), intent(in) :: control
    type(mi20_info), intent(inout) :: info
  end subroutine mi20_finalize_t
end interface

procedure(mi20_default_control_t), bind(C, name='mi20_default_control'//suffix) :: &
  mi20_default_control
procedure(mi20_default_solve_control_t), bind(C, name='mi20_default_solve_control'//suffix) :: &
  mi20_default_solve_control
procedure(mi20_setup_t), bind(C, name='mi20_setup'//suffix) :: mi20_setup
procedure(mi20_setup_csr_t), bind(C, name='mi20_setup_csr'//suffix) :: mi20_setup_csr
procedure(mi20_setup_csc_t), bind(C, name='mi20_setup_csc'//suffix) :: mi20_setup_csc
procedure(mi20_setup_coord_t), bind(C, name='mi20_setup_coord'//suffix) :: mi20_setup_coord
procedure(mi20_precondition_t), bind(C, name='mi20_precondition'//suffix) :: mi20_precondition
procedure(mi20_solve_t), bind(C, name='mi20_solve'//suffix) :: mi20_solve
procedure(mi20_finalize_t), bind(C, name='mi20_finalize'//suffix) :: mi20_finalize
