! Preconditioning and solving. coarse_data is the caller's copy of the levels, and is never read.

recursive subroutine precondition_with_matrix(a, coarse_data, z, x, keep, control, info, ma48_cntl)
  type(zd11_type), intent(in) :: a
  type(mi20_data), intent(in), optional :: coarse_data(:)
  real(wp), intent(in) :: z(:)
  real(wp), intent(inout) :: x(:)
  type(mi20_keep), intent(inout) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(out) :: info
  type(ma48_control), intent(inout), optional :: ma48_cntl

  if (present(coarse_data)) continue
  call apply('mi20_precondition', z, x, keep, control, info, a=a, ma48_cntl=ma48_cntl)
end subroutine precondition_with_matrix

recursive subroutine precondition(coarse_data, z, x, keep, control, info, ma48_cntl)
  type(mi20_data), intent(in), optional :: coarse_data(:)
  real(wp), intent(in) :: z(:)
  real(wp), intent(inout) :: x(:)
  type(mi20_keep), intent(inout) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(out) :: info
  type(ma48_control), intent(inout), optional :: ma48_cntl

  if (present(coarse_data)) continue
  call apply('mi20_precondition', z, x, keep, control, info, ma48_cntl=ma48_cntl)
end subroutine precondition

recursive subroutine solve_with_matrix(a, coarse_data, b, x, keep, control, solve_control, info)
  type(zd11_type), intent(in) :: a
  type(mi20_data), intent(in), optional :: coarse_data(:)
  real(wp), intent(in) :: b(:)
  real(wp), intent(inout) :: x(:)
  type(mi20_keep), intent(inout) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_solve_control), intent(in) :: solve_control
  type(mi20_info), intent(out) :: info

  if (present(coarse_data)) continue
  call apply('mi20_solve', b, x, keep, control, info, a=a, solve_control=solve_control)
end subroutine solve_with_matrix

recursive subroutine solve(coarse_data, b, x, keep, control, solve_control, info)
  type(mi20_data), intent(in), optional :: coarse_data(:)
  real(wp), intent(in) :: b(:)
  real(wp), intent(inout) :: x(:)
  type(mi20_keep), intent(inout) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_solve_control), intent(in) :: solve_control
  type(mi20_info), intent(out) :: info

  if (present(coarse_data)) continue
  call apply('mi20_solve', b, x, keep, control, info, solve_control=solve_control)
end subroutine solve

! Solves if solve_control is present, and otherwise preconditions.
recursive subroutine apply(routine, b, x, keep, control, info, a, solve_control, ma48_cntl)
  character(*), intent(in) :: routine
  real(wp), intent(in) :: b(:)
  real(wp), intent(inout) :: x(:)
  type(mi20_keep), intent(inout) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(inout) :: info
  type(zd11_type), intent(in), optional :: a
  type(mi20_solve_control), intent(in), optional :: solve_control
  type(ma48_control), intent(inout), optional :: ma48_cntl
  real(wp), allocatable :: packed(:, :)
  integer :: n, stage, stat

  n = keep%order
  stage = all_stages
  if (control%coarse_solver == sparse_lu .and. .not. present(solve_control)) stage = control%ma48
  if (.not. allocated(keep%ticket)) then
    call fail(routine, not_set_up, 'keep is not from a successful set-up', control, info)
  else if (keep%form == zd11_form .and. .not. present(a)) then
    call fail(routine, merge(no_matrix_to_solve, no_matrix_to_precondition, &
              present(solve_control)), 'A must be passed after mi20_setup', control, info)
  else if (min(size(b), size(x)) < n) then
    call fail(routine, vector_too_short, 'a vector is shorter than the order of A', control, info)
  else if (control%ma48 < all_stages .or. control%ma48 > remaining_stages) then
    call fail(routine, bad_ma48, 'ma48 must be from 0 to 4', control, info)
  else if (stage /= all_stages .and. .not. present(ma48_cntl)) then
    call fail(routine, no_ma48_cntl, 'ma48_cntl must be passed when ma48 is not 0', control, info)
  else if (bridge_is_alive(keep%ticket%id) == 0) then
    call rebuild(routine, keep, control, info, a)
  end if
  if (info%flag < 0) return

  if (control%coarse_solver == sparse_lu) then
    call factor_coarsest(stage, present(solve_control), keep, control, info)
    if (stage == initialize_stage) ma48_cntl = ma48_control()
    if (info%flag < 0 .or. (stage /= all_stages .and. stage /= remaining_stages)) return
  end if

  if (is_contiguous(b) .and. is_contiguous(x)) then
    call call_library(b, x)
    return
  end if
  ! The compiler would pack the sections itself, but it stops the program if memory runs out.
  allocate (packed(n, 2), stat=stat)
  if (stat /= 0) then
    call fail_to_allocate(routine, allocation_failed, stat, control, info)
    return
  end if
  packed(:, 1) = b(:n)
  packed(:, 2) = x(:n)
  call call_library(packed(:, 1), packed(:, 2))
  x(:n) = packed(:, 2)

contains

  recursive subroutine call_library(rhs, solution)
    real(wp), intent(in) :: rhs(*)
    real(wp), intent(inout) :: solution(*)
    type(c_info) :: outcome
    logical :: has_matrix

    has_matrix = keep%form == zd11_form
    if (has_matrix) has_matrix = allocated(a%ptr) .and. allocated(a%col) .and. allocated(a%val)
    if (present(solve_control) .and. has_matrix) then
      call bridge_solve_with(keep%ticket%id, [size(a%ptr, kind=c_size_t), &
                             size(a%col, kind=c_size_t), size(a%val, kind=c_size_t)], &
                             a%ptr, a%col, a%val, rhs, solution, control_for_c(control), &
                             solve_control_for_c(solve_control), outcome, c_funloc(write_line))
    else if (present(solve_control)) then
      call bridge_solve(keep%ticket%id, rhs, solution, control_for_c(control), &
                        solve_control_for_c(solve_control), outcome, c_funloc(write_line))
    else
      call bridge_precondition(keep%ticket%id, rhs, solution, control_for_c(control), outcome, &
                               c_funloc(write_line))
    end if
    call take_outcome(info, outcome)
  end subroutine call_library

end subroutine apply

! For a copy of `keep` whose original has been finalized. Its warnings were printed the first time.
recursive subroutine rebuild(routine, keep, control, info, a)
  character(*), intent(in) :: routine
  type(mi20_keep), intent(inout) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(inout) :: info
  type(zd11_type), intent(in), optional :: a
  type(mi20_control) :: quiet

  quiet = keep%control
  quiet%print_level = 0
  if (keep%form == zd11_form) then
    call build(routine, keep, quiet, info, a%ptr, a%col, a%val)
  else
    call build(routine, keep, quiet, info, keep%outer, keep%inner, keep%val)
  end if
  if (info%flag < 0) then
    call fail(routine, (info%flag), 'a copied keep could not be set up again', control, info)
  end if
end subroutine rebuild

! Takes the sparse LU of the coarsest matrix as far as `stage`.
recursive subroutine factor_coarsest(stage, solving, keep, control, info)
  integer, intent(in) :: stage
  logical, intent(in) :: solving
  type(mi20_keep), intent(in) :: keep
  type(mi20_control), intent(in) :: control
  type(mi20_info), intent(inout) :: info
  type(c_info) :: outcome
  integer :: step, ranks(2)

  step = merge(factorize_stage, stage, stage == all_stages .or. stage == remaining_stages)
  ranks = 0
  call bridge_factor(keep%ticket%id, step, merge(1, 0, solving), ranks, control_for_c(control), &
                     outcome, c_funloc(write_line))
  call take_outcome(info, outcome)
  info%ma48_ainfo%rank = ranks(1)
  info%ma48_finfo%rank = ranks(2)
  if (info%flag /= sparse_lu_failed) return
  if (step == analyse_stage) info%ma48_ainfo = ma48_ainfo(flag=-1, stat=info%stat)
  if (step == factorize_stage) info%ma48_finfo = ma48_finfo(flag=-1, stat=info%stat)
end subroutine factor_coarsest
