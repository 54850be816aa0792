! Conjugate gradients by reverse communication (MI21), preconditioned by multigrid.
program mi20_with_mi21
  use hsl_mi20_double
  implicit none
  integer, parameter :: wp = kind(1.0d0), n = 10
  type(zd11_type) :: a
  type(mi20_data), allocatable :: coarse_data(:)
  type(mi20_keep) :: keep
  type(mi20_control) :: control
  type(mi20_info) :: info
  real(wp) :: w(n, 4), cntl(5), rsave(6), resid
  integer :: icntl(8), isave(10), cg_info(4), iact, locy, locz, status, i
  external :: mi21id, mi21ad

  ! tridiag(-1, 2, -1) by rows.
  a%m = n
  a%ptr = [1, (3*i, i=1, n - 1), 3*n - 1]
  a%col = [1, 2, (i - 1, i, i + 1, i=2, n - 1), n - 1, n]
  a%val = [2, -1, (-1, 2, -1, i=2, n - 1), -1, 2]
  call mi20_setup(a, coarse_data, keep, control, info)
  if (info%flag < 0) error stop

  call mi21id(icntl, cntl, isave, rsave)
  icntl(3) = 1  ! ask for preconditioning
  w(:, 1) = 1   ! the right-hand side
  iact = 0
  do
    call mi21ad(iact, n, w, n, locy, locz, resid, icntl, cntl, cg_info, isave, rsave)
    select case (iact)
    case (1)
      exit
    case (2)
      call mc65_matrix_multiply_vector(a, w(:, locz), w(:, locy), status)
    case (3)
      call mi20_precondition(a, coarse_data, w(:, locz), w(:, locy), keep, control, info)
      if (info%flag < 0) error stop
    case default
      error stop
    end select
  end do
  print '(i0, a, es11.4)', cg_info(2), ' iterations, residual', resid
  call mi20_finalize(coarse_data, keep, control, info)
end program mi20_with_mi21
