! The part of the module `harrow` that depends on the precision `wp`.
! An array of the wrong size goes to C as null, which gets the error and its message.

   public :: harrow_setup, harrow_update, harrow_solve, harrow_apply, harrow_apply_transposed
   public :: harrow_set_null_space, harrow_set_near_null_space, harrow_set_coordinates
   public :: harrow_get_factor

   interface harrow_setup
      module procedure setup_32, setup_64
   end interface
   interface harrow_update
      module procedure update_32, update_64
   end interface
   interface harrow_solve
      module procedure solve_one, solve_several
   end interface
   interface harrow_apply
      module procedure apply_one, apply_several
   end interface
   interface harrow_apply_transposed
      module procedure transposed_one, transposed_several
   end interface
   interface harrow_set_null_space
      module procedure set_null_space
   end interface
   interface harrow_set_near_null_space
      module procedure set_near_null_space
   end interface
   interface harrow_set_coordinates
      module procedure set_coordinates
   end interface
   interface harrow_get_factor
      module procedure get_factor
   end interface

   abstract interface
      integer(c_int) function of_matrix(solver, format, n, entries, outer, inner, values) bind(c)
         import
         type(c_ptr), value :: solver, outer, inner, values
         integer(c_int), value :: format
         integer(c_int64_t), value :: n, entries
      end function
      integer(c_int) function of_vectors(solver, count, b, x) bind(c)
         import
         type(c_ptr), value :: solver, b, x
         integer(c_int64_t), value :: count
      end function
      integer(c_int) function of_space(solver, n, count, vectors) bind(c)
         import
         type(c_ptr), value :: solver
         integer(c_int64_t), value :: n, count
         type(*), intent(in) :: vectors(*)
      end function
      integer(c_int) function of_factor(solver, size, rows, columns, values) bind(c)
         import
         type(c_ptr), value :: solver
         integer(c_int64_t), value :: size
         integer(c_int32_t), intent(inout) :: rows(*), columns(*)
         type(*), intent(inout) :: values(*)
      end function
   end interface

   procedure(of_matrix), bind(c, name='harrow_setup'//suffix) :: c_setup
   procedure(of_matrix), bind(c, name='harrow_setup64'//suffix) :: c_setup64
   procedure(of_matrix), bind(c, name='harrow_update'//suffix) :: c_update
   procedure(of_matrix), bind(c, name='harrow_update64'//suffix) :: c_update64
   procedure(of_vectors), bind(c, name='harrow_solve'//suffix) :: c_solve
   procedure(of_vectors), bind(c, name='harrow_apply'//suffix) :: c_apply
   procedure(of_vectors), bind(c, name='harrow_apply_transposed'//suffix) :: c_apply_transposed
   procedure(of_space), bind(c, name='harrow_set_null_space'//suffix) :: c_set_null_space
   procedure(of_space), bind(c, name='harrow_set_near_null_space'//suffix) :: c_set_near_null_space
   procedure(of_space), bind(c, name='harrow_set_coordinates'//suffix) :: c_set_coordinates
   procedure(of_factor), bind(c, name='harrow_get_factor'//suffix) :: c_get_factor

contains

   ! `sizes` are those of the three arrays at `outer`, `inner` and `values`.
   integer function with_matrix(entry_point, solver, format, n, sizes, outer, inner, values)
      procedure(of_matrix) :: entry_point
      type(harrow_solver), intent(in) :: solver
      integer, intent(in) :: format, n
      integer(c_int64_t), intent(in) :: sizes(3)
      type(*), intent(in), target :: outer(*), inner(*), values(*)
      type(c_ptr) :: arrays(3)
      integer(c_int64_t) :: entries
      arrays = [c_loc(outer), c_loc(inner), c_loc(values)]
      call check_sizes(format, n, sizes, arrays, entries)
      with_matrix = entry_point(handle_of(solver), format_in_c(format), length(n), entries, &
                                arrays(1), arrays(2), arrays(3))
   end function

   integer function with_vectors(entry_point, solver, b, b_shape, x, x_shape)
      procedure(of_vectors) :: entry_point
      type(harrow_solver), intent(in) :: solver
      real(wp), intent(in), target :: b(*)
      real(wp), intent(inout), target :: x(*)
      integer, intent(in) :: b_shape(2), x_shape(2)
      type(c_ptr) :: from, to
      integer :: n
      call harrow_report(solver, 'local_rows', n, with_vectors)
      from = merge(c_loc(b), c_null_ptr, b_shape(1) == n)
      to = merge(c_loc(x), c_null_ptr, all(x_shape == b_shape))
      with_vectors = entry_point(handle_of(solver), length(b_shape(2)), from, to)
   end function

   subroutine setup_32(solver, format, n, outer, inner, values, status)
      type(harrow_solver), intent(inout) :: solver
      integer, intent(in) :: format, n
      integer(c_int32_t), intent(in) :: outer(:), inner(:)
      real(wp), intent(in) :: values(:)
      integer, intent(out) :: status
      status = with_matrix(c_setup, solver, format, n, [shape(outer, c_int64_t), &
                           shape(inner, c_int64_t), shape(values, c_int64_t)], outer, inner, values)
   end subroutine

   subroutine setup_64(solver, format, n, outer, inner, values, status)
      type(harrow_solver), intent(inout) :: solver
      integer, intent(in) :: format, n
      integer(c_int64_t), intent(in) :: outer(:), inner(:)
      real(wp), intent(in) :: values(:)
      integer, intent(out) :: status
      status = with_matrix(c_setup64, solver, format, n, [shape(outer, c_int64_t), &
                           shape(inner, c_int64_t), shape(values, c_int64_t)], outer, inner, values)
   end subroutine

   subroutine update_32(solver, format, n, outer, inner, values, status)
      type(harrow_solver), intent(inout) :: solver
      integer, intent(in) :: format, n
      integer(c_int32_t), intent(in) :: outer(:), inner(:)
      real(wp), intent(in) :: values(:)
      integer, intent(out) :: status
      status = with_matrix(c_update, solver, format, n, [shape(outer, c_int64_t), &
                           shape(inner, c_int64_t), shape(values, c_int64_t)], outer, inner, values)
   end subroutine

   subroutine update_64(solver, format, n, outer, inner, values, status)
      type(harrow_solver), intent(inout) :: solver
      integer, intent(in) :: format, n
      integer(c_int64_t), intent(in) :: outer(:), inner(:)
      real(wp), intent(in) :: values(:)
      integer, intent(out) :: status
      status = with_matrix(c_update64, solver, format, n, [shape(outer, c_int64_t), &
                           shape(inner, c_int64_t), shape(values, c_int64_t)], outer, inner, values)
   end subroutine

   subroutine solve_one(solver, b, x, status)
      type(harrow_solver), intent(in) :: solver
      real(wp), intent(in) :: b(:)
      real(wp), intent(inout) :: x(:)
      integer, intent(out) :: status
      status = with_vectors(c_solve, solver, b, [size(b), 1], x, [size(x), 1])
   end subroutine

   subroutine solve_several(solver, b, x, status)
      type(harrow_solver), intent(in) :: solver
      real(wp), intent(in) :: b(:, :)
      real(wp), intent(inout) :: x(:, :)
      integer, intent(out) :: status
      status = with_vectors(c_solve, solver, b, shape(b), x, shape(x))
   end subroutine

   subroutine apply_one(solver, b, x, status)
      type(harrow_solver), intent(in) :: solver
      real(wp), intent(in) :: b(:)
      real(wp), intent(inout) :: x(:)
      integer, intent(out) :: status
      status = with_vectors(c_apply, solver, b, [size(b), 1], x, [size(x), 1])
   end subroutine

   subroutine apply_several(solver, b, x, status)
      type(harrow_solver), intent(in) :: solver
      real(wp), intent(in) :: b(:, :)
      real(wp), intent(inout) :: x(:, :)
      integer, intent(out) :: status
      status = with_vectors(c_apply, solver, b, shape(b), x, shape(x))
   end subroutine

   subroutine transposed_one(solver, b, x, status)
      type(harrow_solver), intent(in) :: solver
      real(wp), intent(in) :: b(:)
      real(wp), intent(inout) :: x(:)
      integer, intent(out) :: status
      status = with_vectors(c_apply_transposed, solver, b, [size(b), 1], x, [size(x), 1])
   end subroutine

   subroutine transposed_several(solver, b, x, status)
      type(harrow_solver), intent(in) :: solver
      real(wp), intent(in) :: b(:, :)
      real(wp), intent(inout) :: x(:, :)
      integer, intent(out) :: status
      status = with_vectors(c_apply_transposed, solver, b, shape(b), x, shape(x))
   end subroutine

   subroutine set_null_space(solver, vectors, status)
      type(harrow_solver), intent(inout) :: solver
      real(wp), intent(in) :: vectors(:, :)
      integer, intent(out) :: status
      status = c_set_null_space(handle_of(solver), &
                     length(size(vectors, 1)), length(size(vectors, 2)), vectors)
   end subroutine

   subroutine set_near_null_space(solver, vectors, status)
      type(harrow_solver), intent(inout) :: solver
      real(wp), intent(in) :: vectors(:, :)
      integer, intent(out) :: status
      status = c_set_near_null_space(handle_of(solver), &
                     length(size(vectors, 1)), length(size(vectors, 2)), vectors)
   end subroutine

   ! Each column is a node's point.
   subroutine set_coordinates(solver, points, status)
      type(harrow_solver), intent(inout) :: solver
      real(wp), intent(in) :: points(:, :)
      integer, intent(out) :: status
      status = c_set_coordinates(handle_of(solver), &
                     length(size(points, 1)), length(size(points, 2)), points)
   end subroutine

   subroutine get_factor(solver, rows, columns, values, status)
      type(harrow_solver), intent(in) :: solver
      integer(c_int32_t), intent(inout) :: rows(:), columns(:)
      real(wp), intent(inout) :: values(:)
      integer, intent(out) :: status
      integer(c_int64_t) :: sizes(3)
      sizes = [shape(rows, c_int64_t), shape(columns, c_int64_t), shape(values, c_int64_t)]
      status = c_get_factor(handle_of(solver), minval(sizes), rows, columns, values)
   end subroutine
