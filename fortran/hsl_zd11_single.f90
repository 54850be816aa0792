! HSL_ZD11: the sparse matrix type.
module hsl_zd11_single
  use, intrinsic :: iso_c_binding, wp => c_float
  use harrow_hsl_text, only: zd11_put, zd11_get
  implicit none
  private
  include 'hsl_zd11.inc'
end module hsl_zd11_single
