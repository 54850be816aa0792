function varargout = hsl_mi20(action, varargin)
%HSL_MI20 Algebraic multigrid, with any number of hierarchies at once.
%   [INFORM, HANDLE] = HSL_MI20('setup', A, CONTROL) builds a hierarchy, as
%   HSL_MI20_SETUP does. HANDLE is a whole number that is never given out again.
%
%   [X, INFORM] = HSL_MI20('precondition', Z, HANDLE) applies it, as
%   HSL_MI20_PRECONDITION does.
%
%   HSL_MI20('destroy', HANDLE) frees it. CLEAR ALL frees every one.
%
%   Example:
%     [inform, handle] = hsl_mi20('setup', A, hsl_mi20_control);
%     x = pcg(A, b, 1e-8, 100, @(z) hsl_mi20('precondition', z, handle));
%     hsl_mi20('destroy', handle);
%
%   See also HSL_MI20_CONTROL, HSL_MI20_SETUP, HARROW_SOLVE.
if nargin < 1 || ~any(strcmp(action, {'setup', 'precondition', 'destroy'}))
    error('harrow:badCall', 'the first argument must be ''setup'', ''precondition'' or ''destroy''');
end
switch action
    case 'setup'
        expect(any(nargin == [2 3]) && nargout == 2, ...
            '[inform, handle] = hsl_mi20(''setup'', A, control)');
        handle = new_handle();
        varargout = {set_up(handle, true, varargin{:}), handle};
    case 'precondition'
        expect(nargin == 3 && nargout <= 2, ...
            '[x, inform] = hsl_mi20(''precondition'', z, handle)');
        [x, inform] = precondition(as_handle(varargin{2}), nargout > 1, varargin{1});
        varargout = {x, inform};
    case 'destroy'
        expect(nargin == 2 && nargout == 0, 'hsl_mi20(''destroy'', handle)');
        handle = as_handle(varargin{1});
        if ~harrow_gateway('destroy', handle)
            refuse_handle(handle);
        end
end
end

function expect(is_right, usage)
if ~is_right
    error('harrow:badCall', 'the call must be %s', usage);
end
end

function handle = as_handle(handle)
if ~(isnumeric(handle) && isreal(handle) && isscalar(handle) && handle >= 1)
    error('harrow:badHandle', 'the handle must be a number that hsl_mi20(''setup'', ...) gave');
end
handle = full(double(handle));
end
