! Setting up and finalizing. Arrays are optional only so that unallocated ones get an error code.

recursive subroutine setup_zd11(a, coarse_data, keep, control, info)
  type(zd11_type), intent(inout) :: a
  type(mi20_data), allocatable, intent(inout) :: coarse_data(:)
  type(mi20_keep), intent(out) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(out) :: info
  integer :: stat

  keep%order = a%m
  keep%control = control
  call build('mi20_setup', keep, control, info, a%ptr, a%col, a%val)
  call publish('mi20_setup', coarse_data, keep, control, info)
  if (info%flag < 0) return
  a%n = a%m
  call put_diagonal_first(a)
  call zd11_put(a%type, 'general', stat)
  if (stat /= 0) then
    call clear(keep)
    call fail_to_allocate('mi20_setup', allocation_failed, stat, control, info)
  end if
end subroutine setup_zd11

recursive subroutine setup_csr(ptr, col, val, ne, m, coarse_data, keep, control, info)
  integer, intent(in), optional :: ptr(:), col(:)
  real(wp), intent(in), optional :: val(:)
  integer, intent(in) :: ne, m
  type(mi20_data), allocatable, intent(inout) :: coarse_data(:)
  type(mi20_keep), intent(out) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(out) :: info

  call build_from_copy('mi20_setup_csr', csr_form, ptr, col, val, ne, m, keep, control, info)
  call publish('mi20_setup_csr', coarse_data, keep, control, info)
end subroutine setup_csr

recursive subroutine setup_csc(ptr, row, val, ne, m, coarse_data, keep, control, info)
  integer, intent(in), optional :: ptr(:), row(:)
  real(wp), intent(in), optional :: val(:)
  integer, intent(in) :: ne, m
  type(mi20_data), allocatable, intent(inout) :: coarse_data(:)
  type(mi20_keep), intent(out) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(out) :: info

  call build_from_copy('mi20_setup_csc', csc_form, ptr, row, val, ne, m, keep, control, info)
  call publish('mi20_setup_csc', coarse_data, keep, control, info)
end subroutine setup_csc

recursive subroutine setup_coord(row, col, val, ne, m, coarse_data, keep, control, info)
  integer, intent(in), optional :: row(:), col(:)
  real(wp), intent(in), optional :: val(:)
  integer, intent(in) :: ne, m
  type(mi20_data), allocatable, intent(inout) :: coarse_data(:)
  type(mi20_keep), intent(out) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(out) :: info
  character(*), parameter :: routine = 'mi20_setup_coord'

  call build_from_copy(routine, coordinate_form, row, col, val, ne, m, keep, control, info)
  call publish(routine, coarse_data, keep, control, info)
end subroutine setup_coord

recursive subroutine finalize(coarse_data, keep, control, info, ma48_cntl)
  type(mi20_data), intent(inout), optional, target :: coarse_data(:)
  type(mi20_keep), intent(inout) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(inout) :: info
  type(ma48_control), intent(in), optional :: ma48_cntl
  ! The array stays allocated, since the caller may free it. Main programs seldom do, and keeping
  ! its address lets a leak checker see it as still in use at their end.
  type(c_ptr), save, volatile :: emptied

  ! These are arguments only because HSL has them.
  if (present(ma48_cntl) .or. control%ma48 == 0) continue
  if (present(coarse_data)) then
    coarse_data = mi20_data(zd11_type(), zd11_type())
    if (size(coarse_data) > 0) emptied = c_loc(coarse_data(1))
  end if
  call clear(keep)
  info%flag = 0
  info%stat = 0
end subroutine finalize

recursive subroutine build_from_copy(routine, form, outer, inner, val, ne, m, keep, control, info)
  character(*), intent(in) :: routine
  integer, intent(in) :: form, ne, m
  integer, intent(in), optional :: outer(:), inner(:)
  real(wp), intent(in), optional :: val(:)
  type(mi20_keep), intent(inout) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(inout) :: info
  integer :: stat

  keep%form = form
  keep%order = m
  keep%ne = ne
  keep%control = control
  stat = 0
  if (present(outer)) allocate (keep%outer(size(outer)), source=outer, stat=stat)
  if (present(inner) .and. stat == 0) allocate (keep%inner(size(inner)), source=inner, stat=stat)
  if (present(val) .and. stat == 0) allocate (keep%val(size(val)), source=val, stat=stat)
  if (stat == 0) then
    call build(routine, keep, control, info, keep%outer, keep%inner, keep%val)
  else
    call fail_to_allocate(routine, conversion_allocation_failed, stat, control, info)
  end if
end subroutine build_from_copy

! Has libharrow build a hierarchy, and makes `keep` its owner.
recursive subroutine build(routine, keep, control, info, outer, inner, val)
  character(*), intent(in) :: routine
  type(mi20_keep), intent(inout) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(inout) :: info
  integer, allocatable, intent(in) :: outer(:), inner(:)
  real(wp), allocatable, intent(in) :: val(:)
  integer(c_size_t) :: lengths(3)
  type(c_info) :: outcome
  integer :: stat

  if (.not. allocated(keep%ticket)) then
    allocate (keep%ticket, stat=stat)
    if (stat /= 0) then
      call fail_to_allocate(routine, allocation_failed, stat, control, info)
      return
    end if
  end if
  lengths = 0
  if (allocated(outer)) lengths(1) = size(outer, kind=c_size_t)
  if (allocated(inner)) lengths(2) = size(inner, kind=c_size_t)
  if (allocated(val)) lengths(3) = size(val, kind=c_size_t)
  call bridge_setup(keep%form, keep%order, keep%ne, lengths, outer, inner, val, keep%ticket%id, &
                    control_for_c(control), outcome, c_funloc(write_line))
  call take_outcome(info, outcome)
end subroutine build

! Fills coarse_data after a build. After an error it has no elements, and `keep` is empty.
recursive subroutine publish(routine, coarse_data, keep, control, info)
  character(*), intent(in) :: routine
  type(mi20_data), allocatable, intent(inout) :: coarse_data(:)
  type(mi20_keep), intent(inout) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(inout) :: info
  ! Programs write max_levels = huge(0) for "no limit", and that many elements would not fit.
  integer, parameter :: most_spare = 10000
  integer :: level, stat

  ! Done here because intent(out) draws a false warning from gfortran in the caller's code.
  if (allocated(coarse_data)) deallocate (coarse_data)
  if (info%flag >= 0) then
    allocate (coarse_data(max(info%clevels, min(control%max_levels, most_spare))), stat=stat)
    do level = 1, info%clevels
      if (stat == 0) call fetch(keep, level, 0, coarse_data(level)%a_mat, stat)
      if (stat == 0) call put_diagonal_first(coarse_data(level)%a_mat)
      if (stat == 0) call fetch(keep, level, 1, coarse_data(level)%i_mat, stat)
    end do
    if (stat == 0) return
    if (allocated(coarse_data)) deallocate (coarse_data)
    call fail_to_allocate(routine, allocation_failed, stat, control, info)
  end if
  call clear(keep)
  allocate (coarse_data(0), stat=stat)
end subroutine publish

recursive subroutine fetch(keep, level, interpolation, matrix, stat)
  type(mi20_keep), intent(in) :: keep
  integer, intent(in) :: level, interpolation
  type(zd11_type), intent(inout), target :: matrix
  integer, intent(out) :: stat
  type(delivery), target :: request

  request%matrix => matrix
  stat = bridge_level(keep%ticket%id, level, interpolation, c_funloc(receive_matrix), &
                      c_loc(request))
  if (stat /= 0) stat = merge(request%stat, unknown_stat, request%stat /= 0)
end subroutine fetch

recursive subroutine put_diagonal_first(a)
  type(zd11_type), intent(inout) :: a

  call swap_to_front(a%ptr, a%col, a%val)

contains

  ! As dummies, the arrays are numbered from one whatever bounds they were allocated with.
  pure recursive subroutine swap_to_front(ptr, col, val)
    integer, intent(in) :: ptr(:)
    integer, intent(inout) :: col(:)
    real(wp), intent(inout) :: val(:)
    real(wp) :: diagonal
    integer :: i, k

    do i = 1, a%m
      do k = ptr(i), ptr(i + 1) - 1
        if (col(k) /= i) cycle
        diagonal = val(k)
        val(k) = val(ptr(i))
        col(k) = col(ptr(i))
        val(ptr(i)) = diagonal
        col(ptr(i)) = i
        exit
      end do
    end do
  end subroutine swap_to_front

end subroutine put_diagonal_first

! Being intent(out) deallocates every component, which surrenders the ticket.
recursive subroutine clear(keep)
  type(mi20_keep), intent(out) :: keep

  keep%order = 0
end subroutine clear

! With `target` on its argument, gfortran 12 would pass this procedure the wrong address.
recursive subroutine surrender(self)
  type(ticket), intent(inout) :: self

  call bridge_release(self%id)
end subroutine surrender
