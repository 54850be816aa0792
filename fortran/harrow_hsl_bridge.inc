! src/capi/mi20/fortran/ defines these functions and explains their arguments.

public :: bridge_setup, bridge_level, bridge_factor, bridge_precondition, bridge_solve
public :: bridge_solve_with, bridge_is_alive, bridge_release
public :: csr_view, bridge_multiply_vector, bridge_multiply, bridge_transpose
public :: delivery, receive_matrix

type, bind(C) :: csr_view
  integer(c_int) :: rows, cols, entries
  type(c_ptr) :: ptr, col, val
end type csr_view

! Where receive_matrix is to put a matrix, and the status of its allocations.
type :: delivery
  type(zd11_type), pointer :: matrix => null()
  integer :: stat = 0
end type delivery

! Abstract, because the name in an interface body cannot depend on `suffix`.
abstract interface
  subroutine bridge_setup_t(form, n, ne, lengths, outer, inner, val, id, control, info, writer) &
      bind(C)
    import
    implicit none
    integer(c_int), value, intent(in) :: form, n, ne
    integer(c_size_t), intent(in) :: lengths(3)
    integer(c_int), intent(in), optional :: outer(*), inner(*)
    real(wp), intent(in), optional :: val(*)
    integer(c_int64_t), intent(out) :: id
    type(mi20_control), intent(in) :: control
    type(mi20_info), intent(out) :: info
    type(c_funptr), value, intent(in) :: writer
  end subroutine bridge_setup_t

  integer(c_int) function bridge_level_t(id, level, interpolation, receiver, context) bind(C)
    import
    implicit none
    integer(c_int64_t), value, intent(in) :: id
    integer(c_int), value, intent(in) :: level, interpolation
    type(c_funptr), value, intent(in) :: receiver
    type(c_ptr), value :: context
  end function bridge_level_t

  subroutine bridge_factor_t(id, stage, solving, ranks, control, info, writer) bind(C)
    import
    implicit none
    integer(c_int64_t), value, intent(in) :: id
    integer(c_int), value, intent(in) :: stage, solving
    integer(c_int), intent(inout) :: ranks(2)
    type(mi20_control), intent(in) :: control
    type(mi20_info), intent(out) :: info
    type(c_funptr), value, intent(in) :: writer
  end subroutine bridge_factor_t

  subroutine bridge_precondition_t(id, z, x, control, info, writer) bind(C)
    import
    implicit none
    integer(c_int64_t), value, intent(in) :: id
    real(wp), intent(in) :: z(*)
    real(wp), intent(inout) :: x(*)
    type(mi20_control), intent(in) :: control
    type(mi20_info), intent(out) :: info
    type(c_funptr), value, intent(in) :: writer
  end subroutine bridge_precondition_t

  subroutine bridge_solve_t(id, b, x, control, solve_control, info, writer) bind(C)
    import
    implicit none
    integer(c_int64_t), value, intent(in) :: id
    real(wp), intent(in) :: b(*)
    real(wp), intent(inout) :: x(*)
    type(mi20_control), intent(in) :: control
    type(mi20_solve_control), intent(in) :: solve_control
    type(mi20_info), intent(out) :: info
    type(c_funptr), value, intent(in) :: writer
  end subroutine bridge_solve_t

  subroutine bridge_solve_with_t(id, lengths, ptr, col, val, b, x, control, solve_control, info, &
                                 writer) bind(C)
    import
    implicit none
    integer(c_int64_t), value, intent(in) :: id
    integer(c_size_t), intent(in) :: lengths(3)
    integer(c_int), intent(in) :: ptr(*), col(*)
    real(wp), intent(in) :: val(*), b(*)
    real(wp), intent(inout) :: x(*)
    type(mi20_control), intent(in) :: control
    type(mi20_solve_control), intent(in) :: solve_control
    type(mi20_info), intent(out) :: info
    type(c_funptr), value, intent(in) :: writer
  end subroutine bridge_solve_with_t

  integer(c_int) function bridge_is_alive_t(id) bind(C)
    import
    implicit none
    integer(c_int64_t), value, intent(in) :: id
  end function bridge_is_alive_t

  subroutine bridge_release_t(id) bind(C)
    import
    implicit none
    integer(c_int64_t), intent(in) :: id
  end subroutine bridge_release_t

  integer(c_int) function bridge_multiply_vector_t(a, x, y) bind(C)
    import
    implicit none
    type(csr_view), intent(in) :: a
    real(wp), intent(in) :: x(*)
    real(wp), intent(inout) :: y(*)
  end function bridge_multiply_vector_t

  integer(c_int) function bridge_multiply_t(a, b, receiver, context) bind(C)
    import
    implicit none
    type(csr_view), intent(in) :: a, b
    type(c_funptr), value, intent(in) :: receiver
    type(c_ptr), value :: context
  end function bridge_multiply_t

  integer(c_int) function bridge_transpose_t(a, receiver, context) bind(C)
    import
    implicit none
    type(csr_view), intent(in) :: a
    type(c_funptr), value, intent(in) :: receiver
    type(c_ptr), value :: context
  end function bridge_transpose_t
end interface

procedure(bridge_setup_t), bind(C, name='harrow_hsl_setup'//suffix) :: bridge_setup
procedure(bridge_level_t), bind(C, name='harrow_hsl_level'//suffix) :: bridge_level
procedure(bridge_factor_t), bind(C, name='harrow_hsl_factor'//suffix) :: bridge_factor
procedure(bridge_precondition_t), bind(C, name='harrow_hsl_precondition'//suffix) :: &
  bridge_precondition
procedure(bridge_solve_t), bind(C, name='harrow_hsl_solve'//suffix) :: bridge_solve
procedure(bridge_solve_with_t), bind(C, name='harrow_hsl_solve_with'//suffix) :: bridge_solve_with
procedure(bridge_is_alive_t), bind(C, name='harrow_hsl_is_alive') :: bridge_is_alive
procedure(bridge_release_t), bind(C, name='harrow_hsl_release') :: bridge_release
procedure(bridge_multiply_vector_t), bind(C, name='harrow_hsl_multiply_vector'//suffix) :: &
  bridge_multiply_vector
procedure(bridge_multiply_t), bind(C, name='harrow_hsl_multiply'//suffix) :: bridge_multiply
procedure(bridge_transpose_t), bind(C, name='harrow_hsl_transpose'//suffix) :: bridge_transpose

contains

! Copies a matrix of libharrow's, numbered from zero, to where `context` (a delivery) says.
recursive integer(c_int) function receive_matrix(context, m, n, ptr, col, val) bind(C, name='')
  type(c_ptr), value, intent(in) :: context
  integer(c_int), value, intent(in) :: m, n
  integer(c_size_t), intent(in) :: ptr(0:m)
  integer(c_int), intent(in) :: col(*)
  real(wp), intent(in) :: val(*)
  type(delivery), pointer :: request

  call c_f_pointer(context, request)
  call fill(request%matrix, int(ptr(m)), request%stat)
  receive_matrix = request%stat

contains

  recursive subroutine fill(a, ne, stat)
    type(zd11_type), intent(out) :: a
    integer, intent(in) :: ne
    integer, intent(out) :: stat

    allocate (a%ptr(size(ptr, kind=c_size_t)), a%col(ne), a%val(ne), stat=stat)
    if (stat /= 0) return
    a%m = m
    a%n = n
    a%ne = ne
    a%ptr(:) = int(ptr) + 1
    a%col(:) = col(:ne) + 1
    a%val(:) = val(:ne)
    call zd11_put(a%type, 'general', stat)
  end subroutine fill

end function receive_matrix
