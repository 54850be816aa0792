% CLEAR ALL frees every hierarchy, and a handle from before it names none after it.
% It also clears this script's variables, so they are kept in the root object.
resident = @() [0 1] * sscanf(fileread('/proc/self/statm'), '%d', 2);
setappdata(0, 'resident', resident);
setappdata(0, 'pages', []);
for pass = 1:12
    A = gallery('poisson', 150);
    hsl_mi20_setup(A);
    [~, handle] = hsl_mi20('setup', A);
    setappdata(0, 'handle', handle);
    % The last passes leave their hierarchies alive, to show what a leak would look like.
    if pass <= 8
        clear all;
    end
    setappdata(0, 'pages', [getappdata(0, 'pages'), feval(getappdata(0, 'resident'))]);
end
pages = getappdata(0, 'pages');
assert(pages(8) - pages(4) < (pages(12) - pages(9)) / 3, 'resident pages: %s', mat2str(pages));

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
