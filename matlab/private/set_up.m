function inform = set_up(handle, caller_sees_flag, A, control)
%SET_UP Build MI20's hierarchy under a handle that is free.
if nargin < 4 || isempty(control)
    control = struct();
end
if isstruct(control)
    names = fieldnames(control);
    unknown = names(~isfield(hsl_mi20_control, names));
    if ~isempty(unknown)
        warning('harrow:unknownControl', 'control.%s is not a control, and is ignored', unknown{1});
    end
end
outcome = harrow_gateway('setup', handle, as_matrix(A), control);
try
    inform = announce(outcome, caller_sees_flag);
catch failure
    % The caller will never learn the handle.
    [~] = harrow_gateway('destroy', handle);
    rethrow(failure);
end
end
