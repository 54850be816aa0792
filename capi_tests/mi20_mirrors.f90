! The bind(C) types have the sizes and offsets that mi20_layout.cpp requires of the C structs.
program mi20_mirrors
  use, intrinsic :: iso_c_binding
  implicit none

  call check_double()
  call check_single()

contains

  subroutine check_double()
    use harrow_mi20_c_double
    type(mi20_control), target :: c
    type(mi20_solve_control), target :: s
    type(mi20_info), target :: i

    call check(c_sizeof(c) == 128, 'size of mi20_control')
    call check_offsets(c_loc(c), [c_loc(c%f_arrays), c_loc(c%aggressive), c_loc(c%c_fail), &
      c_loc(c%max_levels), c_loc(c%max_points), c_loc(c%reduction), c_loc(c%st_method), &
      c_loc(c%st_parameter), c_loc(c%testing), c_loc(c%trunc_parameter), c_loc(c%coarse_solver), &
      c_loc(c%coarse_solver_its), c_loc(c%damping), c_loc(c%err_tol), c_loc(c%levels), &
      c_loc(c%pre_smoothing), c_loc(c%smoother), c_loc(c%post_smoothing), c_loc(c%v_iterations), &
      c_loc(c%print_level), c_loc(c%print), c_loc(c%error), c_loc(c%one_pass_coarsen)], [0, 4, 8, &
      12, 16, 24, 32, 40, 48, 56, 64, 68, 72, 80, 88, 92, 96, 100, 104, 108, 112, 116, 120])
    call check(c_sizeof(s) == 48, 'size of mi20_solve_control')
    call check_offsets(c_loc(s), [c_loc(s%abs_tol), c_loc(s%breakdown_tol), &
      c_loc(s%gmres_restart), c_loc(s%init_guess), c_loc(s%krylov_solver), c_loc(s%max_its), &
      c_loc(s%preconditioner_side), c_loc(s%rel_tol)], [0, 8, 16, 20, 24, 28, 32, 40])
    call check(c_sizeof(i) == 40, 'size of mi20_info')
    call check_offsets(c_loc(i), [c_loc(i%flag), c_loc(i%clevels), c_loc(i%cpoints), &
      c_loc(i%cnnz), c_loc(i%stat), c_loc(i%getrf_info), c_loc(i%iterations), c_loc(i%residual)], &
      [0, 4, 8, 12, 16, 20, 24, 32])
  end subroutine check_double

  subroutine check_single()
    use harrow_mi20_c_single
    type(mi20_control), target :: c
    type(mi20_solve_control), target :: s
    type(mi20_info), target :: i

    call check(c_sizeof(c) == 92, 'size of mi20_control')
    call check_offsets(c_loc(c), [c_loc(c%f_arrays), c_loc(c%aggressive), c_loc(c%c_fail), &
      c_loc(c%max_levels), c_loc(c%max_points), c_loc(c%reduction), c_loc(c%st_method), &
      c_loc(c%st_parameter), c_loc(c%testing), c_loc(c%trunc_parameter), c_loc(c%coarse_solver), &
      c_loc(c%coarse_solver_its), c_loc(c%damping), c_loc(c%err_tol), c_loc(c%levels), &
      c_loc(c%pre_smoothing), c_loc(c%smoother), c_loc(c%post_smoothing), c_loc(c%v_iterations), &
      c_loc(c%print_level), c_loc(c%print), c_loc(c%error), c_loc(c%one_pass_coarsen)], [0, 4, 8, &
      12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60, 64, 68, 72, 76, 80, 84, 88])
    call check(c_sizeof(s) == 32, 'size of mi20_solve_control')
    call check_offsets(c_loc(s), [c_loc(s%abs_tol), c_loc(s%breakdown_tol), &
      c_loc(s%gmres_restart), c_loc(s%init_guess), c_loc(s%krylov_solver), c_loc(s%max_its), &
      c_loc(s%preconditioner_side), c_loc(s%rel_tol)], [0, 4, 8, 12, 16, 20, 24, 28])
    call check(c_sizeof(i) == 32, 'size of mi20_info')
    call check_offsets(c_loc(i), [c_loc(i%flag), c_loc(i%clevels), c_loc(i%cpoints), &
      c_loc(i%cnnz), c_loc(i%stat), c_loc(i%getrf_info), c_loc(i%iterations), c_loc(i%residual)], &
      [0, 4, 8, 12, 16, 20, 24, 28])
  end subroutine check_single

  subroutine check_offsets(start, fields, offsets)
    type(c_ptr), intent(in) :: start, fields(:)
    integer, intent(in) :: offsets(:)

    call check(all(transfer(fields, [0_c_intptr_t]) - transfer(start, 0_c_intptr_t) == offsets), &
               'offsets')
  end subroutine check_offsets

  include 'support/check.inc'

end program mi20_mirrors
