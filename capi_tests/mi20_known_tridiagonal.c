/* HSL's published result for tridiag(-1, 2, -1) of order 10 with CG, through each set-up routine. */
#include <stdio.h>

#include "hsl_mi20d.h"
#include "support/check.h"

enum { N = 10, NE = 3 * N - 2 };

int main(void) {
    for (int base = 0; base <= 1; base++) {
        int ptr[N + 1], row[NE], col[NE], ne = 0;
        double val[NE], b[N], x[N];
        for (int i = 0; i < N; i++) {
            ptr[i] = ne + base;
            b[i] = 1;
            for (int j = i - 1; j <= i + 1; j++) {
                if (j < 0 || j >= N) continue;
                row[ne] = i + base;
                col[ne] = j + base;
                val[ne++] = i == j ? 2 : -1;
            }
        }
        ptr[N] = ne + base;

        for (int form = 0; form < 4; form++) {
            struct mi20_control control;
            struct mi20_solve_control solve_control;
            struct mi20_info info;
            void *keep;
            mi20_default_control(&control);
            control.f_arrays = base;
            if (form == 0) mi20_setup(N, ptr, col, val, &keep, &control, &info);
            if (form == 1) mi20_setup_csr(N, ptr, col, val, &keep, &control, &info);
            if (form == 2) mi20_setup_csc(N, ptr, col, val, &keep, &control, &info);
            if (form == 3) mi20_setup_coord(N, ne, row, col, val, &keep, &control, &info);
            CHECK(info.flag == 0 && info.clevels == 3 && info.cpoints == 1 && info.cnnz == 1);

            mi20_default_solve_control(&solve_control);
            solve_control.krylov_solver = 1;
            solve_control.rel_tol = 1e-8;
            mi20_solve(b, x, &keep, &control, &solve_control, &info);
            CHECK(info.flag == 0);
            mi20_finalize(&keep, &control, &info);
            CHECK(info.flag == 0 && keep == NULL);
            printf("%d iterations, residual %.4E\n", info.iterations, info.residual);
        }
    }
    return 0;
}
