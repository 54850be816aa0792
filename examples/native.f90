! Solves a one-dimensional Poisson problem through the module `harrow`, from its lower triangle.
program native
   use harrow
   implicit none
   integer, parameter :: n = 1000, wp = kind(1d0)
   type(harrow_solver) :: solver
   integer :: rows(2*n - 1), columns(2*n - 1), i, status
   real(wp) :: values(2*n - 1), b(n), x(n)

   rows = [(i, i=1, n), (i, i=2, n)]
   columns = [(i, i=1, n), (i - 1, i=2, n)]
   values = merge(2.0_wp, -1.0_wp, rows == columns)
   b = 1

   call harrow_create(solver, 'tol=1e-8', status)
   if (status >= 0) then
      call harrow_setup(solver, harrow_coordinate + harrow_triangle, n, rows, columns, values, status)
   end if
   if (status >= 0) call harrow_solve(solver, b, x, status)
   print '(a)', harrow_message()
   call harrow_free(solver)
   if (status /= harrow_success) error stop
end program
