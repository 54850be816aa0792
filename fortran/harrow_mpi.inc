! The part of the module `harrow_mpi` that depends on the precision `wp`.

   public :: harrow_mpi_setup

   interface harrow_mpi_setup
      module procedure setup
   end interface

   abstract interface
      integer(c_int) function of_rows(solver, format, n, block, rows, entries, outer, columns, values) &
         bind(c)
         import
         type(c_ptr), value :: solver, outer, columns, values
         integer(c_int), value :: format
         integer(c_int64_t), value :: n, block, rows, entries
      end function
   end interface

   procedure(of_rows), bind(c, name='harrow_mpi_setup'//suffix) :: c_setup

contains

   subroutine setup(solver, format, n, block, rows, outer, columns, values, status)
      type(harrow_solver), intent(inout) :: solver
      integer, intent(in) :: format, block, rows
      integer(c_int64_t), intent(in) :: n
      integer(c_int64_t), intent(in) :: outer(:), columns(:)
      real(wp), intent(in) :: values(:)
      integer, intent(out) :: status
      call with_addresses([shape(outer, c_int64_t), shape(columns, c_int64_t), &
                           shape(values, c_int64_t)], outer, columns, values)
   contains
      ! The arrays are contiguous in here.
      subroutine with_addresses(sizes, first, second, third)
         integer(c_int64_t), intent(in) :: sizes(3)
         type(*), intent(in), target :: first(*), second(*), third(*)
         type(c_ptr) :: arrays(3)
         integer(c_int64_t) :: entries
         arrays = [c_loc(first), c_loc(second), c_loc(third)]
         call check_sizes(format, rows, sizes, arrays, entries)
         status = c_setup(handle_of(solver), format_in_c(format), n, length(block), length(rows), &
                          entries, arrays(1), arrays(2), arrays(3))
      end subroutine
   end subroutine
