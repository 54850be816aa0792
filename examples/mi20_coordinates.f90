! Solves a system that is given as a list of entries.
program mi20_coordinates
  use hsl_mi20_double
  implicit none
  integer, parameter :: wp = kind(1.0d0), n = 10
  type(mi20_data), allocatable :: coarse_data(:)
  type(mi20_keep) :: keep
  type(mi20_control) :: control
  type(mi20_solve_control) :: solve_control
  type(mi20_info) :: info
  integer :: i
  ! tridiag(-1, 2, -1): the diagonal, then each pair of neighbours.
  integer :: row(3*n - 2) = [(i, i=1, n), (i, i + 1, i=1, n - 1)]
  integer :: col(3*n - 2) = [(i, i=1, n), (i + 1, i, i=1, n - 1)]
  real(wp) :: val(3*n - 2) = [(2, i=1, n), (-1, -1, i=1, n - 1)]
  real(wp) :: b(n) = 1, x(n)

  call mi20_setup_coord(row, col, val, size(val), n, coarse_data, keep, control, info)
  if (info%flag < 0) error stop
  solve_control%krylov_solver = 1  ! conjugate gradients
  solve_control%rel_tol = 1e-8_wp
  call mi20_solve(coarse_data, b, x, keep, control, solve_control, info)
  if (info%flag < 0) error stop
  print '(i0, a, es11.4)', info%iterations, ' iterations, residual', info%residual
  call mi20_finalize(coarse_data, keep, control, info)
end program mi20_coordinates
