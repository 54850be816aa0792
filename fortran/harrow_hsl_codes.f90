! Constants that both precisions of the HSL modules share.
module harrow_hsl_codes
  implicit none

  integer, parameter :: mc65_err_memory_alloc = -1, mc65_err_memory_dealloc = -2

  integer, parameter :: allocation_failed = -10, not_set_up = -15, vector_too_short = -16, &
    sparse_lu_failed = -18, no_ma48_cntl = -19, no_matrix_to_precondition = -20, bad_ma48 = -117, &
    no_matrix_to_solve = -203, conversion_allocation_failed = -301, bad_argument = -904

  ! The stat of an allocation that failed outside Fortran.
  integer, parameter :: unknown_stat = -99

  ! Values of control%coarse_solver and control%ma48.
  integer, parameter :: sparse_lu = 3
  integer, parameter :: all_stages = 0, initialize_stage = 1, analyse_stage = 2, &
    factorize_stage = 3, remaining_stages = 4

  ! How a matrix is given, numbered as in src/capi/mi20/matrix.rs.
  integer, parameter :: zd11_form = 0, csr_form = 1, csc_form = 2, coordinate_form = 3
end module harrow_hsl_codes
