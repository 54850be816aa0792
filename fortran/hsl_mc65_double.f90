! The part of HSL_MC65 that programs use beside HSL_MI20.
module hsl_mc65_double
  use, intrinsic :: iso_c_binding, wp => c_double
  use harrow_hsl_bridge_double
  use harrow_hsl_codes
  use hsl_zd11_double
  implicit none
  private
  include 'hsl_mc65.inc'
end module hsl_mc65_double
