! HSL_MI20: algebraic multigrid. docs/fortran.md is its manual.
module hsl_mi20_single
  use, intrinsic :: iso_c_binding, wp => c_float
  use harrow_hsl_bridge_single
  use harrow_hsl_codes
  use harrow_hsl_text, only: write_line
  use harrow_mi20_c_single, only: c_control => mi20_control, c_info => mi20_info, &
    c_solve_control => mi20_solve_control
  use hsl_mc65_single
  use hsl_zd11_single
  implicit none
  private
  include 'hsl_mi20_types.inc'
contains
  include 'hsl_mi20_setup.inc'
  include 'hsl_mi20_apply.inc'
  include 'hsl_mi20_translate.inc'
end module hsl_mi20_single
