! The module allocates too. Under any limit on the address space, it solves or reports the shortage.
! Not under valgrind: it limits the address space.
program mi20_shortage
  use, intrinsic :: iso_c_binding, only: c_int, c_long
  use hsl_mi20_double
  implicit none
  integer, parameter :: wp = kind(1.0d0), n = 20000
  integer(c_int), parameter :: address_space = 9
  interface
    integer(c_int) function getrlimit(resource, limits) bind(C)
      import :: c_int, c_long
      integer(c_int), value, intent(in) :: resource
      integer(c_long), intent(out) :: limits(2)
    end function getrlimit
    integer(c_int) function setrlimit(resource, limits) bind(C)
      import :: c_int, c_long
      integer(c_int), value, intent(in) :: resource
      integer(c_long), intent(in) :: limits(2)
    end function setrlimit
    integer(c_int) function getpagesize() bind(C)
      import :: c_int
    end function getpagesize
  end interface
  type(zd11_type) :: a
  type(mi20_data), allocatable :: levels(:)
  type(mi20_keep) :: keep
  type(mi20_control) :: control
  type(mi20_solve_control) :: solve_control
  type(mi20_info) :: built, solved
  real(wp), allocatable :: b(:, :), x(:, :), ax(:)
  integer(c_long) :: usual(2), limit
  integer :: failures(2), unit, round

  call make_chain(a, n)
  allocate (b(2, n), x(2, n), ax(n), source=1.0_wp)
  control%print_level = 0
  open (newunit=unit, file='/proc/self/statm', action='read')
  read (unit, *) limit
  close (unit)
  limit = limit*getpagesize()
  call check(getrlimit(address_space, usual) == 0, 'reading the limit')

  failures = 0
  do round = 1, 2000
    limit = limit + 50000
    call check(setrlimit(address_space, [limit, usual(2)]) == 0, 'setting the limit')
    call mi20_setup_csr(a%ptr, a%col, a%val, a%ptr(n + 1) - 1, n, levels, keep, control, built)
    ! These sections have a stride, so the module must copy them.
    call mi20_solve(levels, b(1, :), x(1, :), keep, control, solve_control, solved)
    call check(setrlimit(address_space, usual) == 0, 'lifting the limit')
    if (solved%flag == 0) exit
    if (built%flag < 0) then
      call check(any(built%flag == [-10, -301]) .and. solved%flag == -15, 'the flag of a set-up')
      failures(1) = failures(1) + 1
    else
      call check(any(solved%flag == [-10, -18]) .and. solved%stat /= 0, 'the flag of a solve')
      failures(2) = failures(2) + 1
    end if
    call mi20_finalize(levels, keep, control, built)
  end do
  call check(solved%flag == 0 .and. all(failures > 0), 'both calls failed, and then neither did')
  call mc65_matrix_multiply_vector(a, x(1, :), ax, round)
  call check(norm2(ax - 1) <= 1.5e-8_wp*norm2(b(1, :)), 'the residual')

contains

  include 'support/chain.inc'
  include 'support/check.inc'

end program mi20_shortage
