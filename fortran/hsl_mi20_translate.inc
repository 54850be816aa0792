! Between the Fortran types and the C structs, and the errors that only Fortran can meet.

pure recursive function control_for_c(f) result(c)
  type(mi20_control), intent(in) :: f
  type(c_control) :: c

  c = c_control(f_arrays=1, aggressive=f%aggressive, c_fail=f%c_fail, max_levels=f%max_levels, &
                max_points=f%max_points, reduction=f%reduction, st_method=f%st_method, &
                st_parameter=f%st_parameter, testing=f%testing, &
                trunc_parameter=f%trunc_parameter, coarse_solver=f%coarse_solver, &
                coarse_solver_its=f%coarse_solver_its, damping=f%damping, err_tol=f%err_tol, &
                levels=f%levels, pre_smoothing=f%pre_smoothing, smoother=f%smoother, &
                post_smoothing=f%post_smoothing, v_iterations=f%v_iterations, &
                print_level=f%print_level, print=f%print, error=f%error, &
                one_pass_coarsen=merge(1, 0, f%one_pass_coarsen))
end function control_for_c

pure recursive function solve_control_for_c(f) result(c)
  type(mi20_solve_control), intent(in) :: f
  type(c_solve_control) :: c

  c = c_solve_control(abs_tol=f%abs_tol, breakdown_tol=f%breakdown_tol, &
                      gmres_restart=f%gmres_restart, init_guess=logical(f%init_guess, c_bool), &
                      krylov_solver=f%krylov_solver, max_its=f%max_its, &
                      preconditioner_side=f%preconditioner_side, rel_tol=f%rel_tol)
end function solve_control_for_c

pure recursive subroutine take_outcome(info, outcome)
  type(mi20_info), intent(inout) :: info
  type(c_info), intent(in) :: outcome

  info%flag = outcome%flag
  info%clevels = outcome%clevels
  info%cpoints = outcome%cpoints
  info%cnnz = outcome%cnnz
  info%stat = outcome%stat
  info%getrf_info = outcome%getrf_info
  info%iterations = outcome%iterations
  info%residual = outcome%residual
end subroutine take_outcome

recursive subroutine fail(routine, flag, cause, control, info)
  character(*), intent(in) :: routine, cause
  integer, intent(in) :: flag
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(inout) :: info
  integer :: ignored

  info%flag = flag
  if (control%print_level == 0 .or. control%error < 0) return
  write (control%error, '(2a, i0, 2a)', iostat=ignored) routine, ': error ', flag, ': ', cause
end subroutine fail

recursive subroutine fail_to_allocate(routine, flag, stat, control, info)
  character(*), intent(in) :: routine
  integer, intent(in) :: flag, stat
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(inout) :: info

  info%stat = stat
  call fail(routine, flag, 'out of memory', control, info)
end subroutine fail_to_allocate
