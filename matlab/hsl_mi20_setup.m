function inform = hsl_mi20_setup(A, varargin)
%HSL_MI20_SETUP Build the global multigrid hierarchy.
%   INFORM = HSL_MI20_SETUP(A, CONTROL) builds a classical algebraic multigrid
%   hierarchy for HSL_MI20_PRECONDITION, in place of any earlier one. A is real
%   and square, with a positive diagonal. CONTROL comes from HSL_MI20_CONTROL,
%   and may be left out. INFORM has the fields
%
%     flag     0 for success, above 0 for a warning, below 0 for an error
%     clevels  the number of coarse levels
%     cpoints  the order of the coarsest matrix
%     cnnz     its entries
%
%   A negative flag comes with a warning, or is raised as an error if INFORM is
%   not asked for.
%
%   Example:
%     inform = hsl_mi20_setup(A, hsl_mi20_control);
%     x = pcg(A, b, 1e-8, 100, 'hsl_mi20_precondition');
%     hsl_mi20_finalize;
%
%   See also HSL_MI20_CONTROL, HSL_MI20_PRECONDITION, HSL_MI20_FINALIZE, HSL_MI20.
narginchk(1, 2);
% After any failure there must be no hierarchy, rather than that of another matrix.
hsl_mi20_finalize;
inform = set_up(global_handle, nargout > 0, A, varargin{:});
end
