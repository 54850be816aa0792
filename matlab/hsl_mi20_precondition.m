function [x, inform] = hsl_mi20_precondition(z, varargin)
%HSL_MI20_PRECONDITION Apply the global multigrid hierarchy.
%   X = HSL_MI20_PRECONDITION(Z) approximates A\Z with the hierarchy that
%   HSL_MI20_SETUP built. Z is a vector, or has one in each column. X has
%   columns even if Z is a row.
%
%   [X, INFORM] = HSL_MI20_PRECONDITION(Z) gives a failure as a negative
%   INFORM.flag with NaN in X, instead of raising an error.
%
%   Further arguments are ignored, since PCG and its kin pass on their own.
%
%   See also HSL_MI20_SETUP, HSL_MI20_FINALIZE.
narginchk(1, Inf);
[x, inform] = precondition(global_handle, nargout > 1, z);
end
