! Both precisions in one scope, every keyword, the defaults, and the plain C interfaces.
program mi20_both_precisions
  use hsl_mi20_double
  use hsl_mi20_single, s_control => mi20_control, s_solve_control => mi20_solve_control, &
    s_info => mi20_info, s_data => mi20_data, s_keep => mi20_keep, s_matrix => zd11_type, &
    s_ma48 => ma48_control
  use hsl_zd11_double
  use hsl_mc65_double
  implicit none
  ! Names that programs commonly declare, and the modules must leave free.
  integer, parameter :: wp = kind(1.0d0), rp = wp, ip = kind(1)
  real(rp), parameter :: zero = 0, one = 1
  integer(ip), parameter :: ptr(4) = [1, 3, 5, 6], row(5) = [1, 1, 2, 2, 3], col(5) = [1, 2, 1, 2, 3]
  real(wp), parameter :: val(5) = [1, -2, -3, 4, 5], by_columns(5) = [1, -3, -2, 4, 5]
  real(wp), parameter :: z(3) = one, expected(3) = [-15.65625_wp, -11.4921875_wp, 0.2_wp]

  call with_modules()
  call with_c_in_double()
  call with_c_in_single()

contains

  subroutine with_modules()
    type(zd11_type) :: a
    type(mi20_data), allocatable :: data(:)
    type(mi20_keep) :: keep
    type(mi20_control) :: control
    type(mi20_solve_control) :: solve_control
    type(mi20_info) :: info
    type(ma48_control) :: ma48
    type(s_matrix) :: a_s
    type(s_data), allocatable :: data_s(:)
    type(s_keep) :: keep_s
    type(s_control) :: control_s
    type(s_solve_control) :: solve_control_s
    type(s_info) :: info_s
    real(wp) :: x(3)
    real :: x_s(3), y_s(3)
    integer :: form, status

    a = zd11_type(m=3, ptr=ptr, col=col, val=val)
    a_s = s_matrix(m=3, ptr=ptr, col=col, val=real(val))
    call mi20_setup(a_s, data_s, keep_s, control_s, info_s)
    call mi20_setup(a=a, coarse_data=data, keep=keep, control=control, info=info)
    call mi20_precondition(a_s, data_s, real(z), x_s, keep_s, control_s, info_s)
    call mi20_precondition(a=a, coarse_data=data, z=z, x=x, keep=keep, control=control, &
                           info=info, ma48_cntl=ma48)
    call check(all(abs(x - expected) < 1e-13_wp) .and. all(abs(x_s - expected) < 1e-5), 'Mz')
    call mi20_solve(a=a, coarse_data=data, b=z, x=x, keep=keep, control=control, &
                    solve_control=solve_control, info=info)
    call mi20_solve(a_s, data_s, real(z), x_s, keep_s, control_s, solve_control_s, info_s)
    call mc65_matrix_multiply_vector(a_s, x_s, y_s, status)
    call check(info%flag == 0 .and. info_s%flag == 0 .and. all(abs(y_s - 1) < 1e-3), 'solve')

    do form = 1, 3
      if (form == 1) call mi20_setup_csr(ptr=ptr, col=col, val=val, ne=5, m=3, coarse_data=data, &
                                         keep=keep, control=control, info=info)
      if (form == 2) call mi20_setup_csc(ptr=ptr, row=col, val=by_columns, ne=5, m=3, &
                                         coarse_data=data, keep=keep, control=control, info=info)
      if (form == 3) call mi20_setup_coord(row=row, col=col, val=val, ne=5, m=3, coarse_data=data, &
                                           keep=keep, control=control, info=info)
      x = zero
      call mi20_precondition(coarse_data=data, z=z, x=x, keep=keep, control=control, info=info)
      call check(all(abs(x - expected) < 1e-13_wp), 'Mz from arrays')
    end do
    call mi20_finalize(coarse_data=data, keep=keep, control=control, info=info, ma48_cntl=ma48)
    call mi20_finalize(data_s, keep_s, control_s, info_s)
  end subroutine with_modules

  subroutine with_c_in_double()
    use, intrinsic :: iso_c_binding, only: c_associated, c_ptr
    use harrow_mi20_c_double, c_control => mi20_control, c_solve_control => mi20_solve_control
    type(mi20_control) :: f
    type(mi20_solve_control) :: g
    real(wp) :: x(3), values(5), rhs(3)
    include 'support/mi20_from_c.inc'
  end subroutine with_c_in_double

  subroutine with_c_in_single()
    use, intrinsic :: iso_c_binding, only: c_associated, c_ptr
    use harrow_mi20_c_single, c_control => mi20_control, c_solve_control => mi20_solve_control
    type(s_control) :: f
    type(s_solve_control) :: g
    real :: x(3), values(5), rhs(3)
    include 'support/mi20_from_c.inc'
  end subroutine with_c_in_single

  include 'support/check.inc'

end program mi20_both_precisions
