! Plain interfaces to the C functions of hsl_mi20s.h.
module harrow_mi20_c_single
  use, intrinsic :: iso_c_binding, wp => c_float
  implicit none
  private
  character(*), parameter :: suffix = '_s'
  include 'harrow_mi20_c.inc'
end module harrow_mi20_c_single
