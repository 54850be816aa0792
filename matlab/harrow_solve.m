function [x, report] = harrow_solve(A, b, varargin)
%HARROW_SOLVE Solve a sparse linear system by a method that suits the matrix.
%   X = HARROW_SOLVE(A, B) solves A*X = B for real, square A. B is a vector, or
%   has one in each column. It is an error if the true residual does not reach
%   the tolerance.
%
%   X = HARROW_SOLVE(A, B, OPTIONS) takes Harrow's options in any of these forms:
%
%     harrow_solve(A, b, struct('tol', 1e-10, 'krylov', 'cg'))
%     harrow_solve(A, b, 'tol', 1e-10, 'krylov', 'cg')
%     harrow_solve(A, b, 'tol=1e-10 krylov=cg')
%
%   The manual lists them in docs/options.md. The first two forms also take
%
%     x0               a first guess
%     null_space       columns V with A*V = 0
%     near_null_space  columns that multigrid should represent exactly
%     coordinates      in elasticity, a row of 2 or 3 for each node
%
%   [X, REPORT] = HARROW_SOLVE(...) also gives a struct with status, message,
%   iterations, relative_residual, history, summary and more. A solve that does
%   not converge then gives a warning, a negative status and the best X found.
%
%   See also HSL_MI20, PCG, MLDIVIDE.
narginchk(2, Inf);
A = as_matrix(A);
b = as_system_columns(b, 'b', size(A, 1));
[words, arrays] = read_options(varargin, {'x0', 'null_space', 'near_null_space', 'coordinates'});
points = as_points(arrays.coordinates);
arrays = rmfield(arrays, 'coordinates');
for name = fieldnames(arrays)'
    if ~isempty(arrays.(name{1}))
        arrays.(name{1}) = as_system_columns(arrays.(name{1}), name{1}, size(A, 1));
    end
end
if ~isempty(arrays.x0)
    if size(arrays.x0, 2) ~= size(b, 2)
        error('harrow:badLength', 'x0 has %d columns, but b has %d', size(arrays.x0, 2), size(b, 2));
    end
    words = [words ' initial_guess=true'];
end

[x, report] = harrow_gateway('solve', A, b, words, arrays.x0, arrays.null_space, ...
    arrays.near_null_space, points);
if ~isfield(report, 'iterations')
    error('harrow:refused', '%s (status %d)', report.message, report.status);
elseif report.status < 0 && nargout < 2
    error('harrow:notConverged', '%s', report.message);
elseif report.status < 0
    warning('harrow:notConverged', '%s', report.message);
elseif report.status > 0
    warning('harrow:solve', '%s', report.message);
end
end

function v = as_system_columns(v, name, order)
if order == 1 && isrow(v)
    v = as_columns(v, name)';
else
    v = as_columns(v, name);
end
if size(v, 1) ~= order
    error('harrow:badLength', '%s has length %d, but A has order %d', name, size(v, 1), order);
end
end

function points = as_points(rows)
points = [];
if ~isempty(rows)
    require_real(rows, 'coordinates', 'harrow:badVector');
    points = full(double(rows))';
end
end
