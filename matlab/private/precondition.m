function [x, inform] = precondition(handle, caller_sees_flag, z)
%PRECONDITION Apply the hierarchy that has this handle.
[x, outcome] = harrow_gateway('precondition', handle, as_columns(z, 'z'));
if isempty(outcome)
    refuse_handle(handle);
end
inform = announce(outcome, caller_sees_flag);
end
