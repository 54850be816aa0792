! The part of HSL_MC65 that programs use beside HSL_MI20.
module hsl_mc65_single
  use, intrinsic :: iso_c_binding, wp => c_float
  use harrow_hsl_bridge_single
  use harrow_hsl_codes
  use hsl_zd11_single
  implicit none
  private
  include 'hsl_mc65.inc'
end module hsl_mc65_single
