public :: mi20_control, mi20_solve_control, mi20_info, mi20_data, mi20_keep
public :: mi20_setup, mi20_setup_csr, mi20_setup_csc, mi20_setup_coord
public :: mi20_precondition, mi20_solve, mi20_finalize
public :: ma48_control, ma48_ainfo, ma48_finfo, ma48_sinfo
public :: zd11_type, zd11_put, zd11_get
public :: mc65_matrix_multiply_vector, mc65_matrix_multiply, mc65_matrix_transpose
public :: mc65_matrix_destruct, mc65_err_memory_alloc, mc65_err_memory_dealloc

! Fortran needs the defaults as constants. A test holds them equal to the C library's.
type :: mi20_control
  integer :: aggressive = 1
  integer :: c_fail = 1
  integer :: max_levels = 100
  integer :: max_points = 1
  logical :: one_pass_coarsen = .false.
  real(wp) :: reduction = 0.8_wp
  integer :: st_method = 2
  real(wp) :: st_parameter = 0.25_wp
  integer :: testing = 1
  real(wp) :: trunc_parameter = 0
  integer :: coarse_solver = 3
  integer :: coarse_solver_its = 10
  real(wp) :: damping = 0.8_wp
  real(wp) :: err_tol = 1e10_wp
  integer :: levels = -1
  integer :: ma48 = 0
  integer :: pre_smoothing = 2
  integer :: post_smoothing = 2
  integer :: smoother = 2
  integer :: v_iterations = 1
  integer :: error = 6
  integer :: print = 6
  integer :: print_level = 1
end type mi20_control

type :: mi20_solve_control
  real(wp) :: abs_tol = 0
  real(wp) :: breakdown_tol = sqrt(epsilon(1.0_wp))
  integer :: gmres_restart = 100
  logical :: init_guess = .false.
  integer :: krylov_solver = 2
  integer :: max_its = -1
  integer :: preconditioner_side = 1
  real(wp) :: rel_tol = sqrt(epsilon(1.0_wp))
end type mi20_solve_control

! Programs may set these, but none has any effect.
type :: ma48_control
  real(wp) :: multiplier = 2, u = 0.01_wp, switch = 0.5_wp, drop = 0, tolerance = 0, cgce = 0.5_wp
  integer :: lp = 6, wp = 6, mp = 6, ldiag = 2, btf = 1, maxit = 10
  integer :: factor_blocking = 32, solve_blas = 2, pivoting = 3, fill_in = 3
  logical :: struct = .false., diagonal_pivoting = .false., switch_mode = .false.
end type ma48_control

type :: ma48_ainfo
  integer :: flag = 0, more = 0, stat = 0, rank = 0
end type ma48_ainfo

type :: ma48_finfo
  integer :: flag = 0, more = 0, stat = 0, rank = 0
end type ma48_finfo

type :: ma48_sinfo
  integer :: flag = 0, more = 0, stat = 0
end type ma48_sinfo

type :: mi20_info
  integer :: flag = 0, clevels = 0, cpoints = 0, cnnz = 0
  type(ma48_ainfo) :: ma48_ainfo
  type(ma48_finfo) :: ma48_finfo
  type(ma48_sinfo) :: ma48_sinfo
  integer :: getrf_info = 0, iterations = 0
  real(wp) :: residual = 0
  integer :: stat = 0
end type mi20_info

type :: mi20_data
  type(zd11_type) :: a_mat, i_mat
end type mi20_data

! Names a hierarchy that libharrow holds. Fortran copies objects without telling us, so libharrow
! releases it only for the `id` at the address where it wrote the number.
type :: ticket
  integer(c_int64_t) :: id = 0
contains
  final :: surrender
end type ticket

! A copy that outlives its original's hierarchy builds the same one again from what is kept here.
type :: mi20_keep
  private
  type(ticket), allocatable :: ticket
  integer :: form = zd11_form, order = 0, ne = 0
  type(mi20_control) :: control
  ! The matrix, unless the caller passes it to every call.
  integer, allocatable :: outer(:), inner(:)
  real(wp), allocatable :: val(:)
end type mi20_keep

! All are generic, so that one program can use both precisions.
interface mi20_setup
  module procedure setup_zd11
end interface
interface mi20_setup_csr
  module procedure setup_csr
end interface
interface mi20_setup_csc
  module procedure setup_csc
end interface
interface mi20_setup_coord
  module procedure setup_coord
end interface
interface mi20_precondition
  module procedure precondition_with_matrix, precondition
end interface
interface mi20_solve
  module procedure solve_with_matrix, solve
end interface
interface mi20_finalize
  module procedure finalize
end interface
