function inform = hsl_mi20_finalize()
%HSL_MI20_FINALIZE Free the global multigrid hierarchy.
%   HSL_MI20_FINALIZE frees what HSL_MI20_SETUP built, if anything. So does
%   CLEAR ALL.
%
%   INFORM = HSL_MI20_FINALIZE also gives the fields of HSL_MI20_SETUP, all zero.
%
%   See also HSL_MI20_SETUP.
[~] = harrow_gateway('destroy', global_handle);
if nargout > 0
    inform = struct('flag', 0, 'clevels', 0, 'cpoints', 0, 'cnnz', 0);
end
end
