! The module `harrow_mpi`: the module `harrow` with the calls of harrow_mpi.h, for a library that was
! built with MPI=1. It uses no module of MPI's, so any Fortran compiler can build it.

module harrow_mpi_in_single
   use, intrinsic :: iso_c_binding
   use harrow_common
   implicit none
   private
   integer, parameter :: wp = c_float
   character(*), parameter :: suffix = '_s'
   include 'harrow_mpi.inc'
end module

module harrow_mpi_in_double
   use, intrinsic :: iso_c_binding
   use harrow_common
   implicit none
   private
   integer, parameter :: wp = c_double
   character(*), parameter :: suffix = '_d'
   include 'harrow_mpi.inc'
end module

module harrow_mpi
   use harrow
   use harrow_mpi_in_single
   use harrow_mpi_in_double
   implicit none

contains

   ! With the module mpi_f08, pass comm%MPI_VAL. Frees any solver that the variable held before.
   subroutine harrow_mpi_create(solver, comm, options, status)
      use, intrinsic :: iso_c_binding
      use harrow_common, only: solver_of
      type(harrow_solver), intent(inout) :: solver
      integer, intent(in) :: comm
      character(*), intent(in) :: options
      integer, intent(out) :: status
      interface
         integer(c_int) function c_create(solver, comm, options) bind(c, name='harrow_mpi_create_fortran')
            import
            type(c_ptr), intent(out) :: solver
            integer(c_int), value :: comm
            character(kind=c_char), intent(in) :: options(*)
         end function
      end interface
      type(c_ptr) :: handle
      call harrow_free(solver)
      status = c_create(handle, int(comm, c_int), trim(options)//c_null_char)
      solver = solver_of(handle)
   end subroutine
end module
