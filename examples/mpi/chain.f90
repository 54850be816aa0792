! Solves a one-dimensional Poisson problem, of which each rank has a thousand rows.
program chain
   use, intrinsic :: iso_fortran_env, only: int64, real64
   use mpi
   use harrow_mpi
   implicit none
   integer, parameter :: m = 1000
   type(harrow_solver) :: solver
   integer(int64) :: n, i, rows(3*m), columns(3*m)
   real(real64) :: values(3*m), b(m), x(m)
   integer :: rank, ranks, status, ignored

   call MPI_Init(ignored)
   call MPI_Comm_rank(MPI_COMM_WORLD, rank, ignored)
   call MPI_Comm_size(MPI_COMM_WORLD, ranks, ignored)
   n = int(m, int64)*ranks
   rows = [(i, i, i, i=1, m)] + int(m, int64)*rank
   columns = rows + [(-1, 0, 1, i=1, m)]
   values = merge(2, -1, rows == columns)
   where (columns < 1 .or. columns > n)
      values = 0
      columns = rows
   end where
   b = 1

   call harrow_mpi_create(solver, MPI_COMM_WORLD, 'tol=1e-8', status)
   if (status >= 0) call harrow_mpi_setup(solver, harrow_coordinate, n, 0, m, rows, columns, values, status)
   if (status >= 0) call harrow_solve(solver, b, x, status)
   if (rank == 0) print '(a)', harrow_message()
   call harrow_free(solver)
   call MPI_Finalize(ignored)
   if (status /= harrow_success) error stop
end program
