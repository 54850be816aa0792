! The module harrow_mpi: uneven and empty ranks, cyclic blocks, a sub-communicator and errors.
program test_module
   use, intrinsic :: iso_fortran_env, only: int64, real32, real64
   use mpi_f08
   use harrow_mpi
   implicit none
   integer, parameter :: side = 40, n = side*side
   integer(int64), allocatable :: rows(:), columns(:)
   real(real64), allocatable :: values(:)
   real(real64) :: b(n), serial(n)
   type(harrow_solver) :: solver
   type(MPI_Comm) :: half
   integer :: i, rank, status

   call MPI_Init()
   call laplacian()
   b = [(1 + sin(real(i, real64)), i=1, n)]
   call harrow_create(solver, 'tol=1e-12', status)
   call harrow_setup(solver, harrow_coordinate, n, rows, columns, values, status)
   call harrow_solve(solver, b, serial, status)
   call check(status == harrow_success, 'the serial solve')

   call on(MPI_COMM_WORLD)
   call MPI_Comm_rank(MPI_COMM_WORLD, rank)
   call MPI_Comm_split(MPI_COMM_WORLD, merge(1, 0, rank == 1), -rank, half)
   call on(half)
   call harrow_mpi_create(solver, MPI_COMM_NULL%MPI_VAL, '', status)
   call check(status == harrow_bad_argument, 'a null communicator')
   call MPI_Finalize()

contains

   subroutine laplacian()
      integer(int64) :: k
      rows = [(k, k, k, k, k, k=1, n)]
      columns = [(k - side, k - 1, k, k + 1, k + side, k=1, n)]
      block
         logical :: is_inside(5*n)
         is_inside = columns >= 1 .and. columns <= n .and. &
                     (abs(columns - rows) /= 1 .or. (columns - 1)/side == (rows - 1)/side)
         rows = pack(rows, is_inside)
         columns = pack(columns, is_inside)
      end block
      values = merge(4.0_real64, -1.0_real64, rows == columns)
   end subroutine

   subroutine on(comm)
      type(MPI_Comm), intent(in) :: comm
      integer :: me, ranks, k, row(n)
      row = [(k, k=1, n)]
      call MPI_Comm_rank(comm, me)
      call MPI_Comm_size(comm, ranks)
      ! Rank 0 gets nothing if there are others, and the later ranks get ever more.
      call compare(comm, ceiling((ranks - 1)*sqrt(real(row)/n)) == me, 0, '', me == ranks - 1)
      call compare(comm, mod((row - 1)/300, ranks) == me, 300, 'fill=2', me == 0)
   end subroutine

   subroutine compare(comm, is_mine, block, options, is_guilty)
      type(MPI_Comm), intent(in) :: comm
      logical, intent(in) :: is_mine(n), is_guilty
      integer, intent(in) :: block
      character(*), intent(in) :: options
      integer(int64), allocatable :: own_rows(:), own_columns(:), offsets(:)
      real(real64), allocatable :: own_values(:), x(:, :), expected(:)
      real(real32), allocatable :: single(:)
      integer :: m, k, order

      m = count(is_mine)
      allocate (own_rows, source=pack(rows, is_mine(rows)))
      allocate (own_columns, source=pack(columns, is_mine(rows)))
      allocate (own_values, source=pack(values, is_mine(rows)))
      allocate (expected, source=pack(serial, is_mine))
      allocate (offsets, source=[1_int64, pack([(1_int64 + count(own_rows <= k), k=1, n)], is_mine)])
      allocate (x(m, 2), single(m))

      call harrow_mpi_create(solver, comm%MPI_VAL, 'tol=1e-10 '//options, status)
      call harrow_mpi_setup(solver, harrow_csr, int(n, int64), block, m, &
                            offsets(:m + merge(0, 1, is_guilty)), own_columns, own_values, status)
      call check(status == harrow_bad_argument, 'short offsets')
      call check(index(harrow_message(), 'outer') > 0, 'the message for short offsets')
      call harrow_mpi_setup(solver, harrow_csr, int(n, int64), block, m, offsets, own_columns, own_values, status)
      call check(status == harrow_success, harrow_message())
      call harrow_solve(solver, pack(b, is_mine), x(merge(2, 1, is_guilty):, 1), status)
      call check(status == harrow_bad_argument, 'a short x')
      call harrow_solve(solver, reshape([pack(b, is_mine), -pack(b, is_mine)], [m, 2]), x, status)
      call check(status == harrow_success, harrow_message())
      call check(all(abs(x(:, 1) - expected) + abs(x(:, 2) + expected) < 1e-8*maxval(serial)), 'x')
      call harrow_report(solver, 'order', order, status)
      call check(order == n, 'the order')

      call harrow_set_options(solver, 'tol=1e-4', status)
      call harrow_mpi_setup(solver, harrow_coordinate + harrow_zero_based, int(n, int64), block, m, &
                            own_rows - 1, own_columns - 1, real(own_values, real32), status)
      call harrow_solve(solver, real(pack(b, is_mine), real32), single, status)
      call check(status == harrow_success, harrow_message())
      call check(all(abs(single - expected) < 1e-3*maxval(serial)), 'x in single precision')
      call harrow_free(solver)
   end subroutine

   include '../support/check.inc'
end program
