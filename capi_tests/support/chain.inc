! An unsymmetric tridiagonal matrix with only m, ptr, col and val set, for a `contains` part.
subroutine make_chain(a, n)
  type(zd11_type), intent(out) :: a
  integer, intent(in) :: n
  integer :: i

  a%m = n
  allocate (a%ptr(n + 1), a%col(3*n - 2), a%val(3*n - 2))
  a%ptr(:) = [1, (3*i, i=1, n - 1), 3*n - 1]
  a%col(:) = [1, 2, (i - 1, i, i + 1, i=2, n - 1), n - 1, n]
  a%val(:) = [3, -1, (-2, 3, -1, i=2, n - 1), -2, 3]
end subroutine make_chain
