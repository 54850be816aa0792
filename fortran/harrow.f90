! The module `harrow`: Harrow's native interface, as subroutines over harrow.h.
! Indices count from one. Programs use `harrow` alone; the other modules here are its parts.

module harrow_common
   use, intrinsic :: iso_c_binding
   implicit none
   private

   integer, parameter, public :: harrow_csr = 0, harrow_csc = 1, harrow_coordinate = 2
   integer, parameter, public :: harrow_zero_based = 4, harrow_triangle = 8

   integer, parameter, public :: harrow_success = 0, harrow_rounding_limit = 1, harrow_projected = 2
   integer, parameter, public :: harrow_iteration_limit = -1, harrow_stagnated = -2
   integer, parameter, public :: harrow_breakdown = -3, harrow_cancelled = -4
   integer, parameter, public :: harrow_inconsistent = -5, harrow_bad_option = -10
   integer, parameter, public :: harrow_bad_matrix = -11, harrow_bad_argument = -12
   integer, parameter, public :: harrow_not_finite = -13, harrow_unsuitable = -14
   integer, parameter, public :: harrow_not_set_up = -15, harrow_out_of_memory = -20
   integer, parameter, public :: harrow_memory_limit = -21, harrow_internal = -99

   type, public :: harrow_solver
      private
      type(c_ptr) :: handle = c_null_ptr
   end type

   public :: harrow_create, harrow_free, harrow_message, harrow_set_options, harrow_set_progress
   public :: harrow_set_pivots, harrow_set_block_options, harrow_report, harrow_progress
   public :: harrow_get_history, harrow_get_pivots, harrow_get_modified_pivots
   public :: handle_of, solver_of, length, format_in_c, check_sizes

   interface harrow_report
      module procedure report_real, report_integer, report_text
   end interface

   abstract interface
      ! A result other than zero cancels the solve.
      integer(c_int) function harrow_progress(data, column, iteration, relative_residual) bind(c)
         import
         type(c_ptr), value :: data
         integer(c_int64_t), value :: column, iteration
         real(c_double), value :: relative_residual
      end function
   end interface

   interface
      integer(c_int) function c_create(solver, options) bind(c, name='harrow_create')
         import
         type(c_ptr), intent(out) :: solver
         character(kind=c_char), intent(in) :: options(*)
      end function
      subroutine c_free(solver) bind(c, name='harrow_free')
         import
         type(c_ptr), value :: solver
      end subroutine
      type(c_ptr) function c_message() bind(c, name='harrow_message')
         import
      end function
      integer(c_size_t) function c_length(text) bind(c, name='strlen')
         import
         type(c_ptr), value :: text
      end function
      integer(c_int) function c_set_options(solver, options) bind(c, name='harrow_set_options')
         import
         type(c_ptr), value :: solver
         character(kind=c_char), intent(in) :: options(*)
      end function
      integer(c_int) function c_set_progress(solver, callback, data) bind(c, name='harrow_set_progress')
         import
         type(c_ptr), value :: solver, data
         type(c_funptr), value :: callback
      end function
      integer(c_int) function c_set_pivots(solver, n, rows, columns) bind(c, name='harrow_set_pivots')
         import
         type(c_ptr), value :: solver
         integer(c_int64_t), value :: n
         integer(c_int32_t), intent(in) :: rows(*), columns(*)
      end function
      integer(c_int) function c_set_block(solver, block, options) bind(c, name='harrow_set_block_options')
         import
         type(c_ptr), value :: solver
         integer(c_int64_t), value :: block
         character(kind=c_char), intent(in) :: options(*)
      end function
      integer(c_int) function c_report(solver, key, value) bind(c, name='harrow_report')
         import
         type(c_ptr), value :: solver
         character(kind=c_char), intent(in) :: key(*)
         real(c_double), intent(inout) :: value
      end function
      integer(c_int) function c_report_text(solver, key, text, size) bind(c, name='harrow_report_text')
         import
         type(c_ptr), value :: solver
         character(kind=c_char), intent(in) :: key(*)
         character(kind=c_char), intent(inout) :: text(*)
         integer(c_int64_t), value :: size
      end function
      integer(c_int) function c_history(solver, size, history) bind(c, name='harrow_get_history')
         import
         type(c_ptr), value :: solver
         integer(c_int64_t), value :: size
         real(c_double), intent(inout) :: history(*)
      end function
      integer(c_int) function c_pivots(solver, size, rows, columns) bind(c, name='harrow_get_pivots')
         import
         type(c_ptr), value :: solver
         integer(c_int64_t), value :: size
         integer(c_int32_t), intent(inout) :: rows(*), columns(*)
      end function
      integer(c_int) function c_modified(solver, size, counts) bind(c, name='harrow_get_modified_pivots')
         import
         type(c_ptr), value :: solver
         integer(c_int64_t), value :: size
         integer(c_int32_t), intent(inout) :: counts(*)
      end function
   end interface

contains

   type(c_ptr) function handle_of(solver)
      type(harrow_solver), intent(in) :: solver
      handle_of = solver%handle
   end function

   type(harrow_solver) function solver_of(handle)
      type(c_ptr), intent(in) :: handle
      solver_of%handle = handle
   end function

   integer(c_int64_t) function length(count)
      integer, intent(in) :: count
      length = int(count, c_int64_t)
   end function

   ! The bit that makes C count from one makes Fortran count from zero.
   integer(c_int) function format_in_c(format)
      integer, intent(in) :: format
      format_in_c = int(ieor(format, harrow_zero_based), c_int)
   end function

   ! Counts the entries in a matrix's three arrays, and makes null any that is too short.
   subroutine check_sizes(format, rows, sizes, arrays, entries)
      integer, intent(in) :: format, rows
      integer(c_int64_t), intent(in) :: sizes(3)
      type(c_ptr), intent(inout) :: arrays(3)
      integer(c_int64_t), intent(out) :: entries
      if (iand(format, 3) == harrow_coordinate) then
         entries = maxval(sizes)
         where (sizes < entries) arrays = c_null_ptr
      else
         entries = minval(sizes(2:))
         if (sizes(1) <= rows) arrays(1) = c_null_ptr
      end if
   end subroutine

   ! Frees any solver that the variable held before.
   subroutine harrow_create(solver, options, status)
      type(harrow_solver), intent(inout) :: solver
      character(*), intent(in) :: options
      integer, intent(out) :: status
      call harrow_free(solver)
      status = c_create(solver%handle, trim(options)//c_null_char)
   end subroutine

   subroutine harrow_free(solver)
      type(harrow_solver), intent(inout) :: solver
      call c_free(solver%handle)
      solver%handle = c_null_ptr
   end subroutine

   function harrow_message() result(message)
      character(:), allocatable :: message
      character(kind=c_char), pointer :: letters(:)
      call c_f_pointer(c_message(), letters, [c_length(c_message())])
      allocate (character(size(letters)) :: message)
      message = transfer(letters, message)
   end function

   subroutine harrow_set_options(solver, options, status)
      type(harrow_solver), intent(inout) :: solver
      character(*), intent(in) :: options
      integer, intent(out) :: status
      status = c_set_options(solver%handle, trim(options)//c_null_char)
   end subroutine

   ! With no callback, removes the one that was set.
   subroutine harrow_set_progress(solver, callback, status, data)
      type(harrow_solver), intent(inout) :: solver
      procedure(harrow_progress), optional :: callback
      integer, intent(out) :: status
      type(c_ptr), intent(in), optional :: data
      type(c_funptr) :: code
      type(c_ptr) :: context
      code = c_null_funptr
      context = c_null_ptr
      if (present(callback)) code = c_funloc(callback)
      if (present(data)) context = data
      status = c_set_progress(solver%handle, code, context)
   end subroutine

   subroutine harrow_set_pivots(solver, rows, columns, status)
      type(harrow_solver), intent(inout) :: solver
      integer(c_int32_t), intent(in) :: rows(:), columns(:)
      integer, intent(out) :: status
      status = c_set_pivots(solver%handle, length(min(size(rows), size(columns))), rows, columns)
   end subroutine

   subroutine harrow_set_block_options(solver, block, options, status)
      type(harrow_solver), intent(inout) :: solver
      integer, intent(in) :: block
      character(*), intent(in) :: options
      integer, intent(out) :: status
      status = c_set_block(solver%handle, length(block), trim(options)//c_null_char)
   end subroutine

   subroutine report_real(solver, key, value, status)
      type(harrow_solver), intent(in) :: solver
      character(*), intent(in) :: key
      real(c_double), intent(out) :: value
      integer, intent(out) :: status
      value = 0
      status = c_report(solver%handle, trim(key)//c_null_char, value)
   end subroutine

   subroutine report_integer(solver, key, value, status)
      type(harrow_solver), intent(in) :: solver
      character(*), intent(in) :: key
      integer, intent(out) :: value, status
      real(c_double) :: number
      call report_real(solver, key, number, status)
      value = int(min(number, real(huge(value), c_double)))
   end subroutine

   subroutine report_text(solver, key, value, status)
      type(harrow_solver), intent(in) :: solver
      character(*), intent(in) :: key
      character(:), allocatable, intent(out) :: value
      integer, intent(out) :: status
      character(4096, c_char) :: buffer
      buffer = c_null_char
      status = c_report_text(solver%handle, trim(key)//c_null_char, buffer, length(len(buffer)))
      value = buffer(:index(buffer, c_null_char) - 1)
   end subroutine

   subroutine harrow_get_history(solver, history, status)
      type(harrow_solver), intent(in) :: solver
      real(c_double), intent(inout) :: history(:)
      integer, intent(out) :: status
      status = c_history(solver%handle, size(history, kind=c_int64_t), history)
   end subroutine

   subroutine harrow_get_pivots(solver, rows, columns, status)
      type(harrow_solver), intent(in) :: solver
      integer(c_int32_t), intent(inout) :: rows(:), columns(:)
      integer, intent(out) :: status
      status = c_pivots(solver%handle, length(min(size(rows), size(columns))), rows, columns)
   end subroutine

   subroutine harrow_get_modified_pivots(solver, counts, status)
      type(harrow_solver), intent(in) :: solver
      integer(c_int32_t), intent(inout) :: counts(:)
      integer, intent(out) :: status
      status = c_modified(solver%handle, length(size(counts)), counts)
   end subroutine
end module

module harrow_in_single
   use, intrinsic :: iso_c_binding
   use harrow_common
   implicit none
   private
   integer, parameter :: wp = c_float
   character(*), parameter :: suffix = '_s'
   include 'harrow.inc'
end module

module harrow_in_double
   use, intrinsic :: iso_c_binding
   use harrow_common
   implicit none
   private
   integer, parameter :: wp = c_double
   character(*), parameter :: suffix = '_d'
   include 'harrow.inc'
end module

module harrow
   use harrow_common
   use harrow_in_single
   use harrow_in_double
   implicit none
   private :: handle_of, solver_of, length, format_in_c, check_sizes
end module
