! HARROW_OPTIONS=dump=PREFIX through MI20's module, with floating-point traps on.
program dump_fortran
  use, intrinsic :: iso_c_binding, only: c_char, c_int, c_null_char
  use hsl_mi20_single
  implicit none
  interface
    integer(c_int) function setenv(name, text, overwrite) bind(C)
      import
      character(kind=c_char), intent(in) :: name(*), text(*)
      integer(c_int), value :: overwrite
    end function setenv
  end interface
  type(mi20_data), allocatable :: levels(:)
  type(mi20_keep) :: keep
  type(mi20_control) :: control
  type(mi20_solve_control) :: solve_control
  type(mi20_info) :: info
  integer :: row(3) = [1, 1, 2], col(3) = [1, 2, 2], sizes(3), i(3), j(3), k, unit
  real :: val(3) = [4.1, -0.3, 5.0], b(2) = [0.7, 1e-30], x(2), values(3)

  call check(setenv('HARROW_OPTIONS'//c_null_char, 'dump=out'//c_null_char, 1) == 0, 'setenv')
  call mi20_setup_coord(row, col, val, 3, 2, levels, keep, control, info)
  call mi20_solve(levels, b, x, keep, control, solve_control, info)
  call check(info%flag >= 0, 'the solve')
  call mi20_finalize(levels, keep, control, info)

  open (newunit=unit, file='out.mtx', status='old')
  read (unit, *)
  read (unit, *) sizes, (i(k), j(k), values(k), k=1, 3)
  close (unit)
  call check(all(sizes == [2, 2, 3] .and. i == row .and. j == col .and. values == val), 'the matrix')
  open (newunit=unit, file='out_b.mtx', status='old')
  read (unit, *)
  read (unit, *) sizes(:2), x
  close (unit)
  call check(all(sizes(:2) == [2, 1] .and. x == b), 'the right-hand side')

contains

  include 'support/check.inc'
end program dump_fortran
