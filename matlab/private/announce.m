function inform = announce(outcome, caller_sees_flag)
%ANNOUNCE Pass on MI20's messages. An error is raised only if it would otherwise go unseen.
inform = outcome.inform;
if ~isempty(outcome.diagnostics)
    fprintf('%s', outcome.diagnostics);
end
if inform.flag < 0 && ~caller_sees_flag
    error('harrow:mi20', '%s', strtrim(outcome.problems));
elseif inform.flag ~= 0 && ~outcome.quiet
    warning('harrow:mi20', '%s', strtrim(outcome.problems));
end
end
