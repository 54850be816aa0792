function test_gateway()
%TEST_GATEWAY Run each test below. Harrow's installed folder must be on the path.
tests = localfunctions;
tests = tests(strncmp(cellfun(@func2str, tests, 'UniformOutput', false), 'it_', 3));
for k = 1:numel(tests)
    tests{k}();
    hsl_mi20_finalize;
end
fprintf('%d passed, 0 failed\n', numel(tests));
end

function fails(pattern, call)
try
    call();
catch failure
    assert(~isempty(regexp(failure.message, pattern, 'once')), 'wrong error: %s', failure.message);
    return
end
error('no error matched "%s"', pattern);
end

function varargout = warns(pattern, call) %#ok<INUSD,STOUT>
lastwarn('');
evalc('[varargout{1:nargout}] = call();');
assert(~isempty(regexp(lastwarn, pattern, 'once')), 'wrong warning: "%s"', lastwarn);
end

function A = convection(m)
% Unsymmetric, so that columns taken for rows give a wrong answer.
A = kron(speye(m), gallery('tridiag', m, -2, 2, 0)) + kron(gallery('tridiag', m), speye(m));
end

function r = residual(A, x, b)
r = max(sqrt(sum((b - A * x).^2, 1) ./ sum(b.^2, 1)));
end

function it_gives_hsls_published_preconditioner()
A = [1 -2 0; -3 4 0; 0 0 5];
expected = [-15.65625; -11.4921875; 0.2];
hsl_mi20_startup;
for given = {sparse(A), A, single(A), int8(A)}
    inform = hsl_mi20_setup(given{1}, hsl_mi20_control);
    hsl_mi20_startup;
    assert(inform.flag == 0);
    for z = {ones(3, 1), ones(1, 3), sparse(ones(3, 1)), true(3, 1), single([1; 1; 1])}
        assert(norm(hsl_mi20_precondition(z{1}) - expected) < 1e-13);
    end
end
assert(norm(hsl_mi20_precondition([1 2; 1 2; 1 2]) - expected * [1 2]) < 1e-13);
end

function it_gives_hsls_published_solve()
A = gallery('tridiag', 10);
b = ones(10, 1);
inform = hsl_mi20_setup(A, hsl_mi20_control);
assert(isequal(inform, struct('flag', 0, 'clevels', 3, 'cpoints', 1, 'cnnz', 1)));
[x, flag, ~, iterations] = pcg(A, b, 1e-8, 20, 'hsl_mi20_precondition');
assert(flag == 0 && iterations == 5 && abs(norm(b - A * x) - 5.0557e-10) < 1e-14);
end

function it_has_one_kind_of_inform()
informs = hsl_mi20_setup(convection(5));
[~, informs(2)] = hsl_mi20_precondition(ones(25, 1));
informs(3) = hsl_mi20_finalize;
[informs(4), handle] = hsl_mi20('setup', convection(5));
[~, informs(5)] = hsl_mi20('precondition', ones(25, 1), handle);
assert(isequal(fieldnames(informs)', {'flag', 'clevels', 'cpoints', 'cnnz'}));
assert(~any([informs.flag]) && isempty(evalc('hsl_mi20_finalize')));
assert(isempty(evalc('hsl_mi20(''destroy'', handle)')));
end

function it_keeps_hierarchies_apart()
hsl_mi20_setup(8 * speye(2));
handles = zeros(1, 3);
for k = 1:3
    [~, handles(k)] = hsl_mi20('setup', k * speye(k), hsl_mi20_control);
    assert(all(isstrprop(sprintf('%d', handles(k)), 'digit')));
end
hsl_mi20('destroy', handles(2));
assert(isequal(hsl_mi20_precondition([8; 8]), [1; 1]));
hsl_mi20_finalize;
for k = [1 3]
    assert(norm(hsl_mi20('precondition', k * ones(k, 1), handles(k)) - 1) < 1e-15);
    hsl_mi20('destroy', handles(k));
end
end

function it_reads_the_controls()
A = gallery('poisson', 30);
z = ones(900, 1);
control = hsl_mi20_control;
assert(control.st_parameter == 0.25 && control.coarse_solver == 3 && ~control.one_pass_coarsen);
hsl_mi20_setup(A, control);
once = hsl_mi20_precondition(z);
twice = once + hsl_mi20_precondition(z - A * once);
control.v_iterations = int32(2);
hsl_mi20_setup(A, control);
assert(norm(hsl_mi20_precondition(z) - twice) < 1e-12 * norm(twice));
inform = hsl_mi20_setup(A, struct('max_levels', 1, 'one_pass_coarsen', 1));
assert(inform.clevels == 1 && inform.cpoints == 450);
assert(~isempty(strfind(evalc('hsl_mi20_setup(A, struct(''print_level'', 2));'), '900')));

warns('control.st_paramter', @() hsl_mi20_setup(A, struct('st_paramter', 0.5)));
fails('-101.*st_parameter', @() hsl_mi20_setup(A, struct('st_parameter', 2)));
fails('struct', @() hsl_mi20_setup(A, 3));
for bad = {1.5, NaN, 2^31, [1 2], [], '2', 2i, {2}}
    fails('control.smoother', @() hsl_mi20_setup(A, struct('smoother', bad)));
end
end

function it_gives_a_failure_as_a_flag_or_else_an_error()
A = sparse([1 0; 0 -1]);
fails('-3.*row 2', @() hsl_mi20_setup(A, struct('print_level', 0)));
inform = warns('-3.*row 2', @() hsl_mi20_setup(A));
assert(inform.flag == -3);
fails('-15', @() hsl_mi20_precondition([1; 1]));
[x, inform] = warns('-15', @() hsl_mi20_precondition([1; 1]));
assert(inform.flag == -15 && all(isnan(x)));
assert(isempty(evalc('inform = hsl_mi20_setup(A, struct(''print_level'', 0));')));
fails('-2', @() hsl_mi20_setup(sparse(3, 3)));
fails('-901', @() hsl_mi20_setup(NaN * speye(3)));
hsl_mi20_setup(speye(2));
fails('-901', @() hsl_mi20_precondition([1; NaN]));
end

function it_names_what_is_wrong_with_a_call()
causes = {1i * speye(2), 'complex'; sparse(2, 3), 'square'; [], 'empty'; 'ab', 'char'; ...
    {1}, 'cell'; ones(2, 2, 2), 'dimensions'};
for k = 1:size(causes, 1)
    hsl_mi20_setup(speye(2));
    fails(causes{k, 2}, @() hsl_mi20_setup(causes{k, 1}));
    fails('call hsl_mi20_setup first', @() hsl_mi20_precondition([1; 1]));
    fails(causes{k, 2}, @() harrow_solve(causes{k, 1}, [1; 1]));
end
[~, handle] = hsl_mi20('setup', speye(2));
causes = {[1; 1i], 'complex'; [1; 2; 3], 'length 3.*order 2'; [], 'empty'; {1; 1}, 'cell'};
for k = 1:size(causes, 1)
    fails(causes{k, 2}, @() hsl_mi20('precondition', causes{k, 1}, handle));
    fails(causes{k, 2}, @() harrow_solve(speye(2), causes{k, 1}));
end
hsl_mi20('destroy', handle);
for stale = {handle, handle + 0.5, 0, NaN, Inf, [], 'a'}
    fails('handle', @() hsl_mi20('precondition', [1; 1], stale{1}));
    fails('handle', @() hsl_mi20('destroy', stale{1}));
end
fails('first argument', @() hsl_mi20('solve'));
fails('first argument', @() hsl_mi20());
fails('call must be', @() hsl_mi20('setup', speye(2)));
fails('call must be', @() hsl_mi20('precondition', [1; 1]));
end

function it_solves_natively_with_options_in_each_form()
A = convection(30);
b = [ones(900, 1), (1:900)'];
assert(residual(A, harrow_solve(A, b), b) <= 1e-8);
assert(residual(A, harrow_solve(full(A), b(:, 2)', []), b(:, 2)) <= 1e-8);
assert(norm(harrow_solve(4, [4 8]) - [1 2]) < 1e-14);
forms = {{'tol=1e-11 krylov=gmres'}, {'Tol', 1e-11, 'krylov', 'gmres', 'smoothed', true}, ...
    {struct('tol', 1e-11, 'krylov', 'gmres', 'max_iterations', 1e6, 'cycle', [])}};
for k = 1:numel(forms)
    [x, report] = harrow_solve(A, b, forms{k}{:});
    assert(residual(A, x, b) <= 1e-11 && report.status == 0 && strcmp(report.krylov, 'gmres'));
    assert(numel(report.history) == report.iterations + 1 && report.order == 900);
end
[~, report] = harrow_solve(A, b, 'x0', x);
assert(report.iterations == 0);

fails('toll.*max_iterations', @() harrow_solve(A, b, 'toll', 1));
fails('no space', @() harrow_solve(A, b, 'krylov', 'cg tol=1'));
fails('option tol', @() harrow_solve(A, b, 'tol', [1 2]));
fails('options must be', @() harrow_solve(A, b, 1e-8));
fails('x0 has 1 columns', @() harrow_solve(A, b, 'x0', x(:, 1)));
fails('NaN', @() harrow_solve(A, NaN * b));
fails('.', @() harrow_solve(sparse(2, 2), [1; 1]));
end

function it_reports_a_solve_that_falls_short()
A = gallery('poisson', 30);
b = ones(900, 1);
fails('2 iterations', @() harrow_solve(A, b, 'max_iterations', 2));
[x, report] = warns('2 iterations', @() harrow_solve(A, b, 'max_iterations', 2));
assert(report.status == -1 && abs(report.relative_residual / residual(A, x, b) - 1) < 1e-8);

A = A - spdiags(A * b, 0, 900, 900);
b = (1:900)';
for null_space = {ones(900, 1), 'constant'}
    [x, report] = warns('.', @() harrow_solve(A, b, 'null_space', null_space{1}));
    assert(report.status == 2 && residual(A, x, b - mean(b)) <= 1e-8);
end
end

function it_has_help_for_every_function()
files = dir(fullfile(fileparts(which('hsl_mi20')), '*.m'));
assert(numel(files) == 7);
for k = 1:numel(files)
    name = files(k).name(1:end - 2);
    assert(exist(name) == 2 && ~isempty(strfind(get_help_text(name), upper(name)))); %#ok<EXIST>
end
end

function it_makes_the_rotation_from_coordinates()
% Springs between the nodes of a strip three wide, held at one end.
[y, x] = ndgrid(0:2, 0:99);
[i, j] = find(triu(max(abs(x(:) - x(:)'), abs(y(:) - y(:)')) == 1));
step = [x(j) - x(i), y(j) - y(i)];
stretch = sparse(repmat((1:numel(i))', 1, 4), [2*i - 1, 2*i, 2*j - 1, 2*j], [step, -step]);
A = stretch(:, 7:end)' * stretch(:, 7:end);
b = sin(1:size(A, 1))';
options = struct('preconditioner', 'aggregation', 'block_size', 2, 'coarse_size', 20, 'tol', 1e-6);
[~, without] = harrow_solve(A, b, options);
options.coordinates = [x(4:end)', y(4:end)'];
[u, with] = harrow_solve(A, b, options);
assert(norm(b - A * u) <= 1e-6 * norm(b) && with.iterations < 0.7 * without.iterations);
end
