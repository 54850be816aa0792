! What the HSL modules call in libharrow. Not for programs to use.
module harrow_hsl_bridge_double
  use, intrinsic :: iso_c_binding, wp => c_double
  use harrow_mi20_c_double
  use hsl_zd11_double
  implicit none
  private
  character(*), parameter :: suffix = '_d'
  include 'harrow_hsl_bridge.inc'
end module harrow_hsl_bridge_double
