! coarse_data holds the true levels, as MC65's products show, and A is changed as documented.
program mi20_levels
  use, intrinsic :: iso_c_binding, only: c_char, c_int, c_null_char
  use hsl_mi20_double
  implicit none
  integer, parameter :: wp = kind(1.0d0), n = 60
  interface
    integer(c_int) function setenv(name, text, overwrite) bind(C)
      import
      character(kind=c_char), intent(in) :: name(*), text(*)
      integer(c_int), value :: overwrite
    end function setenv
  end interface

  call mc65_alone()
  call levels_with('', 0, 1e-13_wp, .true.)
  call levels_with('preconditioner=aggregation coarse_size=4', 0, 1e-5_wp, .true.)
  call levels_with('preconditioner=ilu', 0, 0.0_wp, .false.)
  call levels_with('cycle=sideways', -903, 0.0_wp, .false.)

contains

  subroutine levels_with(options, flag, tolerance, has_levels)
    character(*), intent(in) :: options
    integer, intent(in) :: flag
    real(wp), intent(in) :: tolerance
    logical, intent(in) :: has_levels
    type(zd11_type) :: a, fine, r, ap, rap
    type(mi20_data), allocatable :: levels(:)
    type(mi20_keep) :: keep
    type(mi20_control) :: control
    type(mi20_solve_control) :: solve_control
    type(mi20_info) :: info
    real(wp) :: x(n)
    integer :: j, status(3)

    call check(setenv('HARROW_OPTIONS'//c_null_char, options//c_null_char, 1) == 0, 'setenv')
    call make_chain(a, n)
    fine = a
    fine%n = n
    call zd11_put(a%type, 'something else')
    control%print_level = 0
    call mi20_setup(a, levels, keep, control, info)
    call check(info%flag == flag .and. (info%clevels > 1 .eqv. has_levels), 'setup: '//options)
    if (flag < 0) return
    call check(a%n == n .and. zd11_get(a%type) == 'general' .and. diagonal_is_first(a), 'A')
    call check(all(dense(a) == dense(fine)) .and. size(levels) == control%max_levels, 'same A')

    do j = 1, info%clevels
      associate (p => levels(j)%I_mat, coarse => levels(j)%A_mat)
        call check(p%m == fine%m .and. p%n == coarse%m .and. coarse%n == coarse%m, 'shapes')
        call check(size(p%ptr) == p%m + 1 .and. size(p%val) == p%ptr(p%m + 1) - 1, 'sizes')
        call check(diagonal_is_first(coarse) .and. zd11_get(p%type) == 'general', 'form')
        call mc65_matrix_transpose(p, r, status(1))
        call mc65_matrix_multiply(fine, p, ap, status(2))
        call mc65_matrix_multiply(r, ap, rap, status(3))
        call check(all(status == 0) .and. all(dense(r) == transpose(dense(p))), 'transpose')
        call check(all(abs(dense(ap) - matmul(dense(fine), dense(p))) < 1e-13_wp), 'product')
        call check(all(abs(dense(rap) - dense(coarse)) < tolerance), 'Galerkin')
        fine = coarse
      end associate
    end do
    call check(info%cpoints == fine%m .and. info%cnnz == size(fine%val), 'coarsest')
    call check(.not. allocated(levels(info%clevels + 1)%A_mat%val), 'unused levels')

    call mi20_solve(a, levels, sum(dense(a), 2), x, keep, control, solve_control, info)
    call check(info%flag == 0 .and. all(abs(x - 1) < 1e-5_wp), 'solve')
    call mc65_matrix_destruct(a, status(1), status(2))
    call check(all(status(:2) == 0) .and. .not. allocated(a%val), 'destruct')
    call mi20_finalize(levels, keep, control, info)
    call check(.not. (allocated(levels(1)%a_mat%val) .or. allocated(levels(1)%i_mat%ptr)), 'finalize')
    deallocate (levels)
  end subroutine levels_with

  subroutine mc65_alone()
    type(zd11_type) :: a, b, c
    real(wp) :: w(2, 3)
    integer :: info, stat

    ! Repeated entries, an empty row, and n left unset.
    a = zd11_type(m=3, ptr=[1, 4, 4, 5], col=[3, 1, 3, 2], val=[1, 2, 3, 5])
    w(1, :) = [1, 10, 100]
    call mc65_matrix_multiply_vector(a, w(1, :), w(2, :), info)
    call check(info == 0 .and. all(w(2, :) == [402, 0, 50]), 'product with a section')
    call mc65_matrix_transpose(a, b, info, stat)
    call check(info == 0 .and. stat == 0 .and. all(b%val == [2, 5, 4]), 'repeated entries')

    call mc65_matrix_multiply_vector(a, w(1, :2), w(2, :), info)
    call check(info == -904, 'x too short')
    call mc65_matrix_multiply_vector(c, w(1, :), w(2, :), info)
    call check(info == -904, 'no arrays')
    b%m = 2
    call mc65_matrix_multiply(a, b, c, info, stat=stat)
    call check(info == -904, 'shapes that do not match')
    a%ptr(2) = 9
    call mc65_matrix_transpose(a, c, info)
    call check(info == -904 .and. mc65_err_memory_alloc == -1, 'bad ptr')
  end subroutine mc65_alone

  pure function dense(a)
    type(zd11_type), intent(in) :: a
    real(wp) :: dense(a%m, a%n)
    integer :: i

    dense = 0
    do i = 1, a%m
      dense(i, a%col(a%ptr(i):a%ptr(i + 1) - 1)) = a%val(a%ptr(i):a%ptr(i + 1) - 1)
    end do
  end function dense

  pure logical function diagonal_is_first(a)
    type(zd11_type), intent(in) :: a
    integer :: i

    diagonal_is_first = all([(a%col(a%ptr(i)) == i, i=1, a%m)])
  end function diagonal_is_first

  include 'support/chain.inc'
  include 'support/check.inc'

end program mi20_levels
