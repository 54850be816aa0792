! The part of mi20_both_precisions.f90 that is the same in both. f and g hold the modules' defaults.
type(c_control) :: c
type(c_solve_control) :: s
type(mi20_info) :: info
type(c_ptr) :: keep
integer :: form

call mi20_default_control(c)
call mi20_default_solve_control(s)
call check(all([c%aggressive, c%c_fail, c%max_levels, c%max_points, c%st_method, c%testing, &
                c%coarse_solver, c%coarse_solver_its, c%levels, c%pre_smoothing, c%smoother, &
                c%post_smoothing, c%v_iterations, c%print_level, c%print, c%error, &
                s%gmres_restart, s%krylov_solver, s%max_its, s%preconditioner_side] == &
               [f%aggressive, f%c_fail, f%max_levels, f%max_points, f%st_method, f%testing, &
                f%coarse_solver, f%coarse_solver_its, f%levels, f%pre_smoothing, f%smoother, &
                f%post_smoothing, f%v_iterations, f%print_level, f%print, f%error, &
                g%gmres_restart, g%krylov_solver, g%max_its, g%preconditioner_side]), 'integers')
call check(all([c%reduction, c%st_parameter, c%trunc_parameter, c%damping, c%err_tol, s%abs_tol, &
                s%breakdown_tol, s%rel_tol] == &
               [f%reduction, f%st_parameter, f%trunc_parameter, f%damping, f%err_tol, g%abs_tol, &
                g%breakdown_tol, g%rel_tol]), 'reals')
call check((c%one_pass_coarsen /= 0 .eqv. f%one_pass_coarsen) .and. &
           (logical(s%init_guess) .eqv. g%init_guess), 'logicals')

c%f_arrays = 1
rhs = 1
do form = 1, 4
  values = real(merge(by_columns, val, form == 3), kind(values))
  if (form == 1) call mi20_setup(3, ptr, col, values, keep, c, info)
  if (form == 2) call mi20_setup_csr(3, ptr, col, values, keep, c, info)
  if (form == 3) call mi20_setup_csc(3, ptr, col, values, keep, c, info)
  if (form == 4) call mi20_setup_coord(3, 5, row, col, values, keep, c, info)
  call mi20_precondition(rhs, x, keep, c, info)
  call check(info%flag == 0 .and. all(abs(x - expected) < 1e-5), 'Mz from C')
  call mi20_solve(rhs, x, keep, c, s, info)
  call check(info%flag == 0 .and. all(abs(x - [-3.0, -2.0, 0.2]) < 1e-3), 'solve from C')
  call mi20_finalize(keep, c, info)
  call check(.not. c_associated(keep), 'finalize from C')
end do
