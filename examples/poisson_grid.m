% Poisson's equation on a 100 by 100 grid: with MI20 inside pcg, and with the native solver.
A = gallery('poisson', 100);
b = ones(size(A, 1), 1);

inform = hsl_mi20_setup(A, hsl_mi20_control);
[x, flag] = pcg(A, b, 1e-8, 20, 'hsl_mi20_precondition');
hsl_mi20_finalize;
assert(inform.flag >= 0 && flag == 0);
fprintf('pcg with MI20: max(x) = %.2f\n', max(x));

x = harrow_solve(A, b, struct('tol', 1e-10));
fprintf('harrow_solve: max(x) = %.2f\n', max(x));
