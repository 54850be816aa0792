public :: zd11_type, mc65_err_memory_alloc, mc65_err_memory_dealloc
public :: mc65_matrix_multiply_vector, mc65_matrix_multiply, mc65_matrix_transpose
public :: mc65_matrix_destruct

! Generic, so that one program can use both precisions.
interface mc65_matrix_multiply_vector
  module procedure multiply_vector
end interface
interface mc65_matrix_multiply
  module procedure multiply_matrices
end interface
interface mc65_matrix_transpose
  module procedure transpose_matrix
end interface
interface mc65_matrix_destruct
  module procedure destruct
end interface

contains

! y = Ax. It does not read a%n, which programs leave for mi20_setup to set.
recursive subroutine multiply_vector(a, x, y, info)
  type(zd11_type), intent(in), target :: a
  real(wp), intent(in) :: x(:)
  real(wp), intent(inout) :: y(:)
  integer, intent(out) :: info
  real(wp), allocatable :: packed_x(:), packed_y(:)
  type(csr_view) :: matrix

  matrix = view(a)
  matrix%cols = size(x)
  if (size(y) < a%m) then
    info = bad_argument
  else if (is_contiguous(x) .and. is_contiguous(y)) then
    info = bridge_multiply_vector(matrix, x, y)
  else
    allocate (packed_x(size(x)), packed_y(a%m), stat=info)
    if (info /= 0) then
      info = mc65_err_memory_alloc
      return
    end if
    packed_x(:) = x
    info = bridge_multiply_vector(matrix, packed_x, packed_y)
    if (info == 0) y(:a%m) = packed_y
  end if
end subroutine multiply_vector

! C = AB.
recursive subroutine multiply_matrices(a, b, c, info, stat)
  type(zd11_type), intent(in), target :: a, b
  type(zd11_type), intent(inout), target :: c
  integer, intent(out) :: info
  integer, intent(out), optional :: stat
  type(delivery), target :: request

  request%matrix => c
  info = bridge_multiply(view(a), view(b), c_funloc(receive_matrix), c_loc(request))
  if (present(stat)) stat = allocation_status(request, info)
end subroutine multiply_matrices

recursive subroutine transpose_matrix(a, at, info, stat)
  type(zd11_type), intent(in), target :: a
  type(zd11_type), intent(inout), target :: at
  integer, intent(out) :: info
  integer, intent(out), optional :: stat
  type(delivery), target :: request

  request%matrix => at
  info = bridge_transpose(view(a), c_funloc(receive_matrix), c_loc(request))
  if (present(stat)) stat = allocation_status(request, info)
end subroutine transpose_matrix

recursive subroutine destruct(a, info, stat)
  type(zd11_type), intent(inout) :: a
  integer, intent(out) :: info
  integer, intent(out), optional :: stat

  a = zd11_type()
  info = 0
  if (present(stat)) stat = 0
end subroutine destruct

! Arrays that are missing or too short are left null, which libharrow refuses.
recursive function view(a)
  type(zd11_type), intent(in), target :: a
  type(csr_view) :: view

  view = csr_view(a%m, merge(a%n, a%m, a%n > 0), 0, c_null_ptr, c_null_ptr, c_null_ptr)
  if (.not. (allocated(a%ptr) .and. allocated(a%col) .and. allocated(a%val))) return
  if (size(a%ptr) > max(a%m, 0)) view%ptr = c_loc(a%ptr)
  view%entries = min(size(a%col), size(a%val))
  if (view%entries == 0) return
  view%col = c_loc(a%col)
  view%val = c_loc(a%val)
end function view

pure recursive integer function allocation_status(request, info)
  type(delivery), intent(in) :: request
  integer, intent(in) :: info

  allocation_status = request%stat
  if (info == mc65_err_memory_alloc .and. request%stat == 0) allocation_status = unknown_stat
end function allocation_status
