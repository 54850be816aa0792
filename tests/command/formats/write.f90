! Writes one unsymmetric system as Fortran programs do.
program write_files
   implicit none
   integer, parameter :: n = 11, ne = 3*n - 2
   integer :: ptr(n + 1), row(ne), col(ne), i, j, k, unit
   double precision :: val(ne), b(n)

   k = 0
   do j = 1, n
      ptr(j) = k + 1
      b(j) = j - 5.5d0
      do i = max(1, j - 1), min(n, j + 1)
         k = k + 1
         row(k) = i
         col(k) = j
         val(k) = merge(12.5d0, -0.125d0*i, i == j)
      end do
   end do
   ptr(n + 1) = ne + 1

   call triplets('A.mtx', '%%MatrixMarket matrix coordinate real general')
   call triplets('A-triplets', 'The stiffness matrix')
   open (newunit=unit, file='b.txt')
   write (unit, '(es25.17)') b
   close (unit)
   open (newunit=unit, file='b-wrapped')
   write (unit, '(4d20.12)') b
   close (unit)

   call harwell_boeing('Ab-plain', '(16I5)', '(4E20.12)')
   call harwell_boeing('Ab-touching', '(40I2)', '(1P,6D12.5)')
   call harwell_boeing('Ab-scaled', '(26I3)', '(1P8F10.4)')
   call harwell_boeing('Ab-general', '(1X,10I7)', '(1P,4G20.12)')
   call harwell_boeing('Ab-spaced', '(8(1X,I4))', '(3(1X,ES24.15E3))')
   call harwell_boeing('Ab-bare', '(10I8.3)', '(7E11.5)')

contains

   subroutine triplets(name, title)
      character(*), intent(in) :: name, title
      open (newunit=unit, file=name)
      write (unit, '(a)') title
      write (unit, *) n, n, ne
      do k = 1, ne
         write (unit, *) row(k), col(k), val(k)
      end do
      close (unit)
   end subroutine

   ! The counts of lines are only nominal, as they are in many real files.
   subroutine harwell_boeing(name, integers, reals)
      character(*), intent(in) :: name, integers, reals
      character(16) :: integer_format
      character(20) :: real_format
      integer_format = integers
      real_format = reals
      open (newunit=unit, file=name)
      write (unit, '(a, t73, a)') 'A tridiagonal matrix', 'KEY'
      write (unit, '(5i14)') 4, 1, 1, 1, 1
      write (unit, '(a3, 11x, 4i14)') 'RUA', n, n, ne, 0
      write (unit, '(2a16, 2a20)') integer_format, integer_format, real_format, real_format
      write (unit, '(a3, 11x, 2i14)') 'F  ', 1, 0
      write (unit, integers) ptr
      write (unit, integers) row
      write (unit, reals) val
      write (unit, reals) b
      close (unit)
   end subroutine
end program
