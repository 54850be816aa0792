# Calls MI20 and the native solver with `ccall`. Usage: julia mi20_ccall.jl PREFIX/lib/harrow/hsl
using LinearAlgebra, Printf, SparseArrays

const libhsl = joinpath(ARGS[1], "libhsl")

mutable struct Control
    f_arrays::Cint; aggressive::Cint; c_fail::Cint; max_levels::Cint; max_points::Cint
    reduction::Cdouble; st_method::Cint; st_parameter::Cdouble; testing::Cint
    trunc_parameter::Cdouble; coarse_solver::Cint; coarse_solver_its::Cint; damping::Cdouble
    err_tol::Cdouble; levels::Cint; pre_smoothing::Cint; smoother::Cint; post_smoothing::Cint
    v_iterations::Cint; print_level::Cint; print::Cint; error::Cint; one_pass_coarsen::Cint
    Control() = new()
end

mutable struct Info
    flag::Cint; clevels::Cint; cpoints::Cint; cnnz::Cint; stat::Cint; getrf_info::Cint
    iterations::Cint; residual::Cdouble
    Info() = new()
end

"One V-cycle of MI20 applied to `z`."
function precondition(A::SparseMatrixCSC{Float64,Cint}, z::Vector{Float64})::Vector{Float64}
    size(A) == (length(z), length(z)) || throw(DimensionMismatch())
    control, info, keep, x = Control(), Info(), Ref(C_NULL), similar(z)
    @ccall libhsl.mi20_default_control_d(control::Ref{Control})::Cvoid
    control.f_arrays = 1
    @ccall libhsl.mi20_setup_csc_d(
        length(z)::Cint, A.colptr::Ptr{Cint}, A.rowval::Ptr{Cint}, A.nzval::Ptr{Cdouble},
        keep::Ref{Ptr{Cvoid}}, control::Ref{Control}, info::Ref{Info})::Cvoid
    info.flag >= 0 && @ccall libhsl.mi20_precondition_d(
        z::Ptr{Cdouble}, x::Ptr{Cdouble},
        keep::Ref{Ptr{Cvoid}}, control::Ref{Control}, info::Ref{Info})::Cvoid
    flag = info.flag
    @ccall libhsl.mi20_finalize_d(
        keep::Ref{Ptr{Cvoid}}, control::Ref{Control}, info::Ref{Info})::Cvoid
    flag >= 0 || error("MI20 error $flag")
    return x
end

"Solves Ax = b by a method that Harrow chooses."
function solve(A::SparseMatrixCSC{Float64,Int64}, b::Vector{Float64}, options::String = "")
    size(A) == (length(b), length(b)) || throw(DimensionMismatch())
    check(status) = status >= 0 || error(unsafe_string(@ccall libhsl.harrow_message()::Cstring))
    by_columns_from_one = 1 + 4  # HARROW_CSC + HARROW_ONE_BASED
    solver, x = Ref(C_NULL), zero(b)
    try
        check(@ccall libhsl.harrow_create(solver::Ref{Ptr{Cvoid}}, options::Cstring)::Cint)
        check(@ccall libhsl.harrow_setup64_d(
            solver[]::Ptr{Cvoid}, by_columns_from_one::Cint, length(b)::Int64, nnz(A)::Int64,
            A.colptr::Ptr{Int64}, A.rowval::Ptr{Int64}, A.nzval::Ptr{Cdouble})::Cint)
        check(@ccall libhsl.harrow_solve_d(
            solver[]::Ptr{Cvoid}, 1::Int64, b::Ptr{Cdouble}, x::Ptr{Cdouble})::Cint)
    finally
        @ccall libhsl.harrow_free(solver[]::Ptr{Cvoid})::Cvoid
    end
    return x
end

A = sparse([1.0 -2 0; -3 4 0; 0 0 5])
@printf("Mz = %.4f %.4f %.4f\n", precondition(SparseMatrixCSC{Float64,Cint}(A), ones(3))...)
@printf("x = %.4f %.4f %.4f\n", solve(A, ones(3), "tol=1e-10")...)
