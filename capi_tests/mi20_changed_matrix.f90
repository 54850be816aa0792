! mi20_solve solves with the A that it is passed, and keeps the preconditioner of the set-up.
program mi20_changed_matrix
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_positive_inf
  use hsl_mc65_double
  use hsl_mi20_double
  implicit none
  integer, parameter :: wp = kind(1.0d0), n = 30
  type(zd11_type) :: a
  type(mi20_data), allocatable :: levels(:)
  type(mi20_keep) :: keep
  type(mi20_control) :: control
  type(mi20_solve_control) :: solve_control
  type(mi20_info) :: info
  real(wp) :: b(n), x(n), first(n), mz(n)

  b = 1
  control%print_level = 0
  call make_chain(a, n)
  call mi20_setup(a, levels, keep, control, info)
  call mi20_precondition(a, levels, b, mz, keep, control, info)
  call check(solves(), 'the matrix of the set-up')
  first = x

  a%val = 2*a%val
  call check(solves(), 'a doubled matrix')
  call mi20_precondition(a, levels, b, x, keep, control, info)
  call check(all(x == mz), 'the preconditioner is kept')
  a%val = a%val/2
  call check(solves(), 'the first matrix again')
  call check(all(x == first), 'the first solution again')

  a%val(4:5) = a%val([5, 4])
  call check(solves(), 'two values exchanged')
  a%col(2) = n
  call check(solves(), 'an entry moved')

  first = x
  a%col(2) = n + 1
  call mi20_solve(a, levels, b, x, keep, control, solve_control, info)
  call check(info%flag == -1 .and. all(x == first), 'an index out of range')
  a%col(2) = 2
  a%val(2) = ieee_value(1.0_wp, ieee_positive_inf)
  call mi20_solve(a, levels, b, x, keep, control, solve_control, info)
  call check(info%flag == -901 .and. all(x == first), 'an infinite value')
  a%ptr(n + 1) = 9*n
  call mi20_solve(a, levels, b, x, keep, control, solve_control, info)
  call check(info%flag == -5, 'offsets beyond the arrays')

  deallocate (a%ptr, a%col, a%val)
  call mi20_solve(a, levels, b, x, keep, control, solve_control, info)
  call check(info%flag == 0, 'a matrix that was freed')
  call mi20_finalize(levels, keep, control, info)

contains

  logical function solves()
    real(wp) :: ax(n)
    integer :: status

    call mi20_solve(a, levels, b, x, keep, control, solve_control, info)
    call mc65_matrix_multiply_vector(a, x, ax, status)
    solves = info%flag == 0 .and. status == 0 .and. norm2(b - ax) <= 1.5e-8_wp*norm2(b)
  end function solves

  include 'support/chain.inc'
  include 'support/check.inc'

end program mi20_changed_matrix
