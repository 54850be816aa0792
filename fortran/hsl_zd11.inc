public :: zd11_type, zd11_put, zd11_get

type :: zd11_type
  integer :: m = 0, n = 0, ne = 0
  character, allocatable :: id(:), type(:)
  integer, allocatable :: row(:), col(:), ptr(:)
  real(wp), allocatable :: val(:)
end type zd11_type
