! Each procedure of the module `harrow`, in both precisions and with both kinds of index.
module native_callback
   use, intrinsic :: iso_c_binding
   implicit none
contains
   integer(c_int) function stop_at_two(data, column, iteration, relative_residual) bind(c)
      type(c_ptr), value :: data
      integer(c_int64_t), value :: column, iteration
      real(c_double), value :: relative_residual
      real(c_double), pointer :: last
      call c_f_pointer(data, last)
      last = relative_residual
      stop_at_two = merge(1, 0, column == 0 .and. iteration == 2)
   end function
end module

program native_interface
   use, intrinsic :: iso_c_binding
   use harrow
   use native_callback
   implicit none
   integer, parameter :: dp = kind(1d0)
   type(harrow_solver) :: solver
   integer :: status

   call factors_with_given_pivots()
   call several_right_hand_sides()
   call singular()
   call coordinates()
   call mistakes()
   call harrow_free(solver)
   call harrow_free(solver)

contains

   subroutine expect(wanted, holds)
      integer, intent(in) :: wanted
      logical, intent(in), optional :: holds
      if (status /= wanted) then
         print *, 'status', status, 'and not', wanted, harrow_message()
         error stop
      end if
      if (present(holds)) then
         if (.not. holds) error stop 'a result is wrong'
      end if
   end subroutine

   ! NAG's published factor of this matrix, with these pivots and no fill.
   subroutine factors_with_given_pivots()
      integer :: rows(11), columns(11), counts(1), entries
      real(dp) :: c(11)
      call harrow_create(solver, 'preconditioner=ilu pivoting=user', status)
      call harrow_set_pivots(solver, [1, 3, 2, 4], [2, 1, 3, 4], status)
      call harrow_setup(solver, harrow_csr, 4, [1, 3, 6, 8, 12], [2, 3, 1, 3, 4, 1, 4, 1, 2, 3, 4], &
                        real([1, 1, -1, 2, 2, 3, -2, 1, -2, 1, 1], dp), status)
      call expect(harrow_success, harrow_message() == '')
      call harrow_report(solver, 'factor_entries', entries, status)
      call expect(harrow_success, entries == 11)
      call harrow_get_factor(solver, rows, columns, c, status)
      call expect(harrow_success, all(abs(6*c - [6, 6, 2, -4, -2, 3, 4, -12, 2, 9, -18]) < 1e-13_dp))
      call expect(harrow_success, all(10*rows + columns == [11, 13, 22, 24, 32, 33, 34, 41, 42, 43, 44]))
      call harrow_get_pivots(solver, rows, columns, status)
      call expect(harrow_success, all(rows(:4) == [1, 3, 2, 4] .and. columns(:4) == [2, 1, 3, 4]))
      call harrow_get_modified_pivots(solver, counts, status)
      call expect(harrow_success, counts(1) == 0)
   end subroutine

   ! Springs between the nodes of a strip three wide, whose first three nodes are held.
   subroutine coordinates()
      integer, parameter :: nodes = 300, n = 2*nodes
      integer, allocatable :: rows(:), columns(:)
      real(dp), allocatable :: values(:)
      integer :: ends(4), i, j, k, last, iterations(2)
      real(dp) :: points(2, nodes), stretch(4), b(n), x(n)
      allocate (rows(64*nodes), columns(64*nodes), values(64*nodes))
      points = reshape([((i, j, j=0, 2), i=1, nodes/3)], shape(points))
      rows(:6) = [(k, k=1, 6)]
      columns(:6) = rows(:6)
      values(:6) = 1
      last = 6
      do i = 1, nodes
         do j = i + 1, min(i + 4, nodes)
            stretch = [points(:, j) - points(:, i), points(:, i) - points(:, j)]
            if (maxval(abs(stretch)) > 1.5_dp) cycle
            ends = [2*i - 1, 2*i, 2*j - 1, 2*j]
            rows(last + 1:last + 16) = [(ends, k=1, 4)]
            columns(last + 1:last + 16) = [(spread(ends(k), 1, 4), k=1, 4)]
            values(last + 1:last + 16) = [(stretch*stretch(k), k=1, 4)]
            last = last + 16
         end do
      end do
      b = [(sin(real(k, dp)), k=1, n)]
      do k = 1, 2
         call harrow_create(solver, 'preconditioner=aggregation block_size=2 coarse_size=20 tol=1e-6', status)
         if (k == 2) call harrow_set_coordinates(solver, points, status)
         call harrow_setup(solver, harrow_coordinate, n, rows(:last), columns(:last), values(:last), status)
         call harrow_solve(solver, b, x, status)
         call expect(harrow_success)
         call harrow_report(solver, 'iterations', iterations(k), status)
      end do
      call expect(harrow_success, iterations(2) < 0.7*iterations(1))
   end subroutine

   subroutine several_right_hand_sides()
      integer(c_int64_t), parameter :: offsets(3) = [0, 2, 3], rows(3) = [0, 1, 1]
      real :: b(2, 2), x(4, 2)
      character(:), allocatable :: text
      call harrow_create(solver, 'block_rows=2', status)
      call harrow_set_block_options(solver, 0, 'fill=complete', status)
      call harrow_setup(solver, harrow_csc + harrow_zero_based, 2, offsets, rows, [2.0, 1.0, 4.0], status)
      b = reshape([2, 5, 4, 2], [2, 2])
      x = 9
      call harrow_solve(solver, b, x(::2, :), status)
      call expect(harrow_success, all(abs(x - reshape([1, 9, 1, 9, 2, 9, 0, 9], [4, 2])) < 1e-5))
      call harrow_update(solver, harrow_csc + harrow_zero_based, 2, offsets, rows, [1.0, 1.0, 1.0], status)
      call harrow_apply(solver, b(:, 1), x(:2, 1), status)
      call expect(harrow_success, all(x(:2, 1) == [2, 3]))
      call harrow_apply_transposed(solver, b, x(:2, :), status)
      call expect(harrow_success, all(x(:2, 1) == [-3, 5]))
      call harrow_report(solver, 'preconditioner', text, status)
      call expect(harrow_success, text == 'ILU with complete fill')
   end subroutine

   subroutine singular()
      integer, parameter :: n = 50
      integer :: i
      real(dp) :: b(n), x(n), history(3)
      real(c_double), target :: last
      call harrow_create(solver, 'preconditioner=jacobi', status)
      call harrow_set_null_space(solver, reshape([(1.0_dp, i=1, n)], [n, 1]), status)
      call harrow_set_near_null_space(solver, reshape([(1.0_dp, i=1, n)], [n, 1]), status)
      call harrow_setup(solver, harrow_coordinate + harrow_triangle, n, [(i, i=1, n), (i, i=2, n)], &
                        [(i, i=1, n), (i, i=1, n - 1)], real([1, (2, i=3, n), 1, (-1, i=2, n)], dp), status)
      b = [(i, i=1, n)]
      call harrow_solve(solver, b, x, status)
      call expect(harrow_projected, abs(sum(x)) < 1e-8_dp .and. abs(x(1) - x(2) + 24.5_dp) < 1e-5_dp)

      call harrow_set_progress(solver, stop_at_two, status, c_loc(last))
      call harrow_solve(solver, b, x, status)
      call expect(harrow_cancelled)
      call harrow_get_history(solver, history, status)
      call expect(harrow_success, history(3) == last)
      call harrow_set_progress(solver, status=status)
      call harrow_set_options(solver, 'max_iterations=4', status)
      call harrow_solve(solver, b, x, status)
      call expect(harrow_iteration_limit)
   end subroutine

   subroutine mistakes()
      real(dp) :: x(3)
      x = 0
      call harrow_create(solver, 'cycle=x', status)
      call expect(harrow_bad_option, index(harrow_message(), 'v, w, k') > 0)
      call harrow_create(solver, '', status)
      call harrow_solve(solver, [1.0_dp, 1.0_dp], x(:2), status)
      call expect(harrow_not_set_up)
      call harrow_setup(solver, harrow_csr, 2, [1, 2], [1, 2], [1.0_dp, 1.0_dp], status)
      call expect(harrow_bad_argument, index(harrow_message(), 'outer') > 0)
      call harrow_setup(solver, harrow_coordinate, 2, [1, 2], [1], [1.0_dp, 1.0_dp], status)
      call expect(harrow_bad_argument, index(harrow_message(), 'inner') > 0)
      call harrow_setup(solver, harrow_csr, 2, [1, 2, 3], [1, 3], [1.0_dp, 1.0_dp], status)
      call expect(harrow_bad_matrix, index(harrow_message(), 'row 2, column 3') > 0)
      call harrow_setup(solver, harrow_csr, 2, [1, 2, 3], [1, 2], [1.0_dp, 1.0_dp], status)
      call harrow_solve(solver, [1.0_dp, 1.0_dp], x, status)
      call expect(harrow_bad_argument, all(x == 0))
      call harrow_solve(solver, [1.0_dp], x(:1), status)
      call expect(harrow_bad_argument, all(x == 0))
   end subroutine
end program
