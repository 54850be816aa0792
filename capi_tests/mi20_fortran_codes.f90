! The codes that only Fortran can reach, messages on the caller's unit, and the stages of ma48.
program mi20_fortran_codes
  use hsl_mi20_double
  implicit none
  integer, parameter :: wp = kind(1.0d0), n = 12, messages = 31
  type(zd11_type), save :: a
  type(mi20_data), allocatable, save :: levels(:)
  type(mi20_keep), save :: keep
  type(mi20_control) :: control
  type(mi20_solve_control) :: solve_control
  type(mi20_info) :: info
  type(ma48_control) :: ma48
  real(wp) :: z(n), x(n)

  z = 1
  call start_again()
  call matrix_errors()
  call call_errors()
  call stages()
  call mi20_finalize(levels, keep, control, info)

contains

  subroutine start_again()
    close (messages)
    open (messages, status='scratch')
    control = mi20_control(error=messages, print=messages)
    call make_chain(a, n)
  end subroutine start_again

  ! The last call gave `flag`, and the first line on the unit holds `text`.
  subroutine expect(flag, text)
    integer, intent(in) :: flag
    character(*), intent(in) :: text
    character(200) :: line
    integer :: status

    line = ''
    rewind (messages)
    read (messages, '(a)', iostat=status) line
    call check(info%flag == flag .and. index(line, text) > 0 .and. (text /= '' .or. line == ''), &
               'expected "'//text//'", got "'//trim(line)//'"')
    call start_again()
  end subroutine expect

  subroutine setup_gives(flag, text)
    integer, intent(in) :: flag
    character(*), intent(in) :: text

    call mi20_setup(a, levels, keep, control, info)
    call expect(flag, text)
  end subroutine setup_gives

  subroutine matrix_errors()
    call mi20_precondition(a, levels, z, x, keep, control, info)
    call expect(-15, 'mi20_precondition: error -15')
    deallocate (a%ptr)
    call setup_gives(-4, 'mi20_setup: error -4: ptr')
    a%m = n + 1
    call setup_gives(-4, 'ptr has 13 elements, and needs 14')
    deallocate (a%col)
    call setup_gives(-5, 'error -5: col')
    a%col = [1, 2]
    call setup_gives(-5, 'col has 2 elements')
    deallocate (a%val)
    call setup_gives(-6, 'error -6: val')
    a%val = [1, 2]
    call setup_gives(-6, 'val has 2 elements')
    a%m = 0
    call setup_gives(-9, 'error -9')
    deallocate (a%val)
    call mi20_setup_csr(a%ptr, a%col, a%val, 3*n - 2, n, levels, keep, control, info)
    call expect(-6, 'mi20_setup_csr: error -6')
    call mi20_setup_coord(a%col, a%col, a%val(:5), 6, n, levels, keep, control, info)
    call expect(-6, 'val has 5 elements, and needs 6')

    a%val(7) = -3
    call mi20_setup(a, levels, keep, control, info)
    call check(all(a%col(3:5) == [1, 2, 3]) .and. a%n == 0, 'a refused matrix is left alone')
    call expect(-3, 'row 3')
    call mi20_solve(a, levels, z, x, keep, control, solve_control, info)
    call expect(-15, 'mi20_solve: error -15')
  end subroutine matrix_errors

  subroutine call_errors()
    control%print_level = 2
    call setup_gives(0, 'level')
    call setup_gives(0, '')
    call mi20_precondition(a, levels, z(2:), x, keep, control, info)
    call expect(-16, 'error -16')
    call mi20_solve(a, levels, z, x(2:), keep, control, solve_control, info)
    call expect(-16, 'error -16')
    control%ma48 = 2
    call mi20_precondition(a, levels, z, x, keep, control, info)
    call expect(-19, 'error -19')
    call mi20_precondition(levels, z, x, keep, control, info)
    call expect(-20, 'error -20')
    control%ma48 = 5
    call mi20_precondition(a, levels, z, x, keep, control, info, ma48)
    call expect(-117, 'error -117')
    call mi20_solve(levels, z, x, keep, control, solve_control, info)
    call expect(-203, 'error -203')
    control%smoother = 0
    call mi20_solve(a, levels, z, x, keep, control, solve_control, info)
    call expect(-108, 'mi20_solve: error -108: smoother')
    control%levels = 50
    call mi20_precondition(a, levels, z, x, keep, control, info)
    call expect(20, 'warning 20')

    control%print_level = 0
    call mi20_precondition(levels, z, x, keep, control, info)
    call expect(-20, '')
    control%error = -1
    control%testing = 2
    call setup_gives(-100, '')
  end subroutine call_errors

  subroutine stages()
    real(wp) :: expected(n)

    control%max_levels = 1
    call mi20_setup(a, levels, keep, control, info)
    call mi20_precondition(a, levels, z, expected, keep, control, info, ma48)
    call check(info%ma48_finfo%rank == info%cpoints .and. info%cpoints > 1, 'unstaged')

    call mi20_setup(a, levels, keep, control, info)
    x = 7
    ma48%u = 5
    control%ma48 = 1
    call mi20_precondition(a, levels, z, x, keep, control, info, ma48)
    call check(info%flag == 0 .and. ma48%u < 1 .and. info%ma48_ainfo%rank == 0, 'initialize')
    ma48%u = 0.5_wp
    control%ma48 = 2
    call mi20_precondition(a, levels, z, x, keep, control, info, ma48)
    call check(info%ma48_ainfo%rank == info%cpoints .and. info%ma48_finfo%rank == 0, 'analyse')
    control%ma48 = 3
    call mi20_precondition(a, levels, z, x, keep, control, info, ma48)
    call check(info%ma48_finfo%rank == info%cpoints .and. all(x == 7), 'factorize')
    control%ma48 = 4
    call mi20_precondition(a, levels, z, x, keep, control, info, ma48)
    call check(all(x == expected) .and. ma48%u == 0.5_wp .and. info%ma48_sinfo%flag == 0, 'apply')

    ! With zero row sums the coarsest matrix is singular too.
    call make_chain(a, n)
    a%val([1, 3*n - 2]) = [1, 2]
    call mi20_setup(a, levels, keep, control, info)
    control%ma48 = 3
    call mi20_precondition(a, levels, z, x, keep, control, info, ma48)
    call check(info%ma48_finfo%rank == info%cpoints - 1, 'rank of a singular matrix')
    call expect(0, '')
  end subroutine stages

  include 'support/chain.inc'
  include 'support/check.inc'

end program mi20_fortran_codes
