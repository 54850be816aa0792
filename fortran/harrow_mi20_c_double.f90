! Plain interfaces to the C functions of hsl_mi20d.h.
module harrow_mi20_c_double
  use, intrinsic :: iso_c_binding, wp => c_double
  implicit none
  private
  character(*), parameter :: suffix = '_d'
  include 'harrow_mi20_c.inc'
end module harrow_mi20_c_double
