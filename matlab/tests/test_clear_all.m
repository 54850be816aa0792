% CLEAR ALL frees every hierarchy, and a handle from before it names none after it.
% It also clears this script's variables, so they are kept in the root object.
setappdata(0, 'bytes', []);
for pass = 1:12
    A = gallery('poisson', 150);
    hsl_mi20_setup(A);
    [~, handle] = hsl_mi20('setup', A);
    setappdata(0, 'handle', handle);
    % The last passes leave their hierarchies alive, to show what a leak would look like.
    if pass <= 8
        clear all;
    end
    setappdata(0, 'bytes', [getappdata(0, 'bytes'), allocated_bytes()]);
end
bytes = getappdata(0, 'bytes');
one_hierarchy = (bytes(12) - bytes(9)) / 3;
assert(bytes(8) - bytes(4) < one_hierarchy / 10, 'allocated bytes: %s', mat2str(bytes));

clear all;
[~, first] = hsl_mi20('setup', speye(2));
assert(first > getappdata(0, 'handle'));
try
    hsl_mi20('precondition', [1; 1], getappdata(0, 'handle'));
    error('a stale handle was accepted');
catch failure
    assert(strcmp(failure.identifier, 'harrow:badHandle'), failure.message);
end
fprintf('1 passed, 0 failed\n');
