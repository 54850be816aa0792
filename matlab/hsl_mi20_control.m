function control = hsl_mi20_control()
%HSL_MI20_CONTROL The default controls of MI20's algebraic multigrid.
%   CONTROL = HSL_MI20_CONTROL gives a struct to change and pass to
%   HSL_MI20_SETUP or HSL_MI20. The fields most often set are
%
%     st_parameter      a connection is strong from this fraction of its row's
%                       most negative entry; 0.5 often suits 3-D problems
%     one_pass_coarsen  true gives smaller levels and slower convergence
%     c_fail            2 goes on past rows with only positive entries
%     smoother          1 damped Jacobi, 2 Gauss-Seidel
%     pre_smoothing, post_smoothing   sweeps on each level
%     v_iterations      V-cycles in one application
%     coarse_solver     1 Jacobi, 2 Gauss-Seidel, 3 sparse LU, 4 dense LU
%     print_level       0 nothing, 1 warnings, 2 the levels too
%
%   Harrow's manual describes them all, in docs/mi20.md.
%
%   See also HSL_MI20_SETUP, HSL_MI20.
control = harrow_gateway('control');
% The Fortran type has this field, for stages of a factorization that cannot be reached from here.
control.ma48 = 0;
end
