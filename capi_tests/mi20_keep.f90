! A keep can be set up again, copied and dropped like any Fortran value.
program mi20_keep_lifetime
  use, intrinsic :: iso_c_binding, only: c_int64_t
  use harrow_hsl_bridge_double, only: bridge_is_alive
  use hsl_mi20_double
  implicit none
  integer, parameter :: wp = kind(1.0d0), n = 30
  type(mi20_control) :: control
  type(mi20_info) :: info
  real(wp) :: z(n), expected(n)

  z = 1
  call copies(with_zd11=.true.)
  call copies(with_zd11=.false.)
  call sections()
  call check(hierarchies() == 0, 'a hierarchy outlived its keep')

contains

  ! Valgrind cannot see one leak, because the library's register still points to it.
  integer function hierarchies()
    integer(c_int64_t) :: id

    hierarchies = sum([(bridge_is_alive(id), id=1, 1000)])
  end function hierarchies

  subroutine copies(with_zd11)
    logical, intent(in) :: with_zd11
    type(zd11_type) :: a
    type(mi20_data), allocatable :: levels(:)
    type(mi20_keep) :: keep, copy, dropped
    type(mi20_keep), allocatable :: many(:)
    integer :: round

    call make_chain(a, n)
    do round = 1, 3
      call set_up(a, levels, keep, with_zd11)
    end do
    call check(hierarchies() == 1, 'a second set-up frees the first')
    call mi20_precondition(a, levels, z, expected, keep, control, info)
    call set_up(a, levels, dropped, with_zd11)

    copy = keep
    call check(works(a, levels, copy), 'a copy')
    call mi20_finalize(levels, copy, control, info)
    call check(hierarchies() == 2, 'a copy shares the hierarchy and does not free it')
    call check(.not. works(a, levels, copy) .and. info%flag == -15, 'a finalized copy')
    call check(works(a, levels, keep), 'the original of a finalized copy')

    copy = keep
    call mi20_finalize(levels, keep, control, info)
    call mi20_finalize(levels, keep, control, info)
    call check(hierarchies() == 1, 'finalize frees the hierarchy')
    call check(works(a, levels, copy), 'the copy of a finalized original')

    ! Assignment over a live keep, in both directions.
    call set_up(a, levels, keep, with_zd11)
    keep = copy
    copy = keep
    call check(works(a, levels, keep), 'assigned')
    call check(works(a, levels, copy), 'assigned back')

    allocate (many(3), source=keep)
    call mi20_finalize(levels, keep, control, info)
    call check(works(a, levels, many(2)), 'an element')
    call check(works(a, levels, many(3)), 'another element')
  end subroutine copies

  subroutine set_up(a, levels, keep, with_zd11)
    type(zd11_type), intent(inout) :: a
    type(mi20_data), allocatable, intent(inout) :: levels(:)
    type(mi20_keep), intent(inout) :: keep
    logical, intent(in) :: with_zd11

    if (with_zd11) call mi20_setup(a, levels, keep, control, info)
    if (.not. with_zd11) call mi20_setup_csr(a%ptr, a%col, a%val, size(a%val), n, levels, keep, &
                                             control, info)
    call check(info%flag == 0, 'setup')
  end subroutine set_up

  logical function works(a, levels, keep)
    type(zd11_type), intent(in) :: a
    type(mi20_data), allocatable, intent(in) :: levels(:)
    type(mi20_keep), intent(inout) :: keep
    real(wp) :: x(n)

    x = 0
    call mi20_precondition(a, levels, z, x, keep, mi20_control(print_level=0), info)
    works = info%flag == 0 .and. all(x == expected)
  end function works

  subroutine sections()
    type(zd11_type) :: a
    type(mi20_data), allocatable :: levels(:)
    type(mi20_keep) :: keep
    real(wp) :: w(3, n + 2), long(n + 2)

    call make_chain(a, n)
    control%max_levels = huge(0)
    call mi20_setup(a, levels, keep, control, info)
    w = 1
    long = 7
    call mi20_precondition(a, levels, w(1, :), w(3, :), keep, control, info)
    call check(all(w(3, :n) == expected) .and. all(w(3, n + 1:) == 1) .and. all(w(:2, :) == 1), &
               'strided sections')
    call mi20_precondition(a, levels, z, long, keep, control, info)
    call check(all(long(:n) == expected) .and. all(long(n + 1:) == 7), 'a longer x')
    deallocate (a%ptr, a%col, a%val)
    call mi20_finalize(levels, keep, control, info)
  end subroutine sections

  include 'support/chain.inc'
  include 'support/check.inc'

end program mi20_keep_lifetime
