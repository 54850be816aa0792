function A = as_matrix(A)
%AS_MATRIX A as a square sparse matrix of doubles.
require_real(A, 'A', 'harrow:badMatrix');
if size(A, 1) ~= size(A, 2)
    error('harrow:badMatrix', 'A must be square, but is %d by %d', size(A, 1), size(A, 2));
elseif isempty(A)
    error('harrow:badMatrix', 'A is empty');
end
A = sparse(double(A));
end
