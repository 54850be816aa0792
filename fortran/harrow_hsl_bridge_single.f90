! What the HSL modules call in libharrow. Not for programs to use.
module harrow_hsl_bridge_single
  use, intrinsic :: iso_c_binding, wp => c_float
  use harrow_mi20_c_single
  use hsl_zd11_single
  implicit none
  private
  character(*), parameter :: suffix = '_s'
  include 'harrow_hsl_bridge.inc'
end module harrow_hsl_bridge_single
