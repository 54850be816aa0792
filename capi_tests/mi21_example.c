/* HSL's published result for MI21 with multigrid as the preconditioner. */
#include <stdio.h>

#include "hsl_mi20d.h"
#include "mi21.h"
#include "support/check.h"

enum { N = 10 };

int main(void) {
    /* A = tridiag(-1, 2, -1), and b = 1. */
    int ptr[N + 1] = {0}, col[3 * N];
    double val[3 * N], w[4][N];
    for (int i = 0, k = 0; i < N; ptr[++i] = k) {
        for (int j = i > 0 ? i - 1 : 0; j <= i + 1 && j < N; j++, k++) {
            col[k] = j;
            val[k] = i == j ? 2 : -1;
        }
        w[0][i] = 1;
    }

    struct mi20_control control;
    struct mi20_info amg;
    void *keep;
    mi20_default_control(&control);
    mi20_setup(N, ptr, col, val, &keep, &control, &amg);

    const int n = N;
    int iact = 0, locy, locz, icntl[8], info[4], isave[10];
    double resid, cntl[5], rsave[6];
    mi21id_(icntl, cntl, isave, rsave);
    icntl[2] = 1;
    for (;;) {
        CHECK(amg.flag == 0);
        mi21ad_(&iact, &n, (double *)w, &n, &locy, &locz, &resid, icntl, cntl, info, isave, rsave);
        if (iact < 2) break;
        double *y = w[locy - 1], *z = w[locz - 1];
        if (iact == 3) mi20_precondition(z, y, &keep, &control, &amg);
        for (int i = 0; iact == 2 && i < N; i++) {
            y[i] = 0;
            for (int k = ptr[i]; k < ptr[i + 1]; k++) y[i] += val[k] * z[col[k]];
        }
    }
    mi20_finalize(&keep, &control, &amg);
    CHECK(iact == 1 && info[0] == 0);
    printf("%d iterations, residual %.4E\n", info[1], resid);
    return 0;
}
