/* MI24's published example: GMRES(5), preconditioned from both sides, takes 23 iterations. */
#include <math.h>

#include "mi24.h"
#include "support/check.h"

enum { N = 10, M = 5 };

/* y = Az, for A = tridiag(-1, 2, 1). */
static void multiply(const double *z, double *y) {
    for (int i = 0; i < N; i++)
        y[i] = 2 * z[i] - (i > 0 ? z[i - 1] : 0) + (i + 1 < N ? z[i + 1] : 0);
}

int main(void) {
    const int n = N, m = M, ldh = M + 1;
    int iact = 0, locy, locz, icntl[8], info[4], isave[17], lsave[4];
    double w[M + 7][N], h[M + 2][M + 1], ones[N], resid, cntl[4], rsave[9];

    for (int i = 0; i < N; i++) ones[i] = 1;
    multiply(ones, w[0]);
    mi24id_(icntl, cntl, isave, rsave, lsave);
    icntl[2] = 3;
    icntl[5] = 100;
    for (;;) {
        mi24ad_(&iact, &n, &m, (double *)w, &n, &locy, &locz, (double *)h, &ldh, &resid, icntl,
                cntl, info, isave, rsave, lsave);
        if (iact < 2) break;
        if (iact == 2)
            multiply(w[locz - 1], w[locy - 1]);
        else
            for (int i = 0; i < N; i++) w[locy - 1][i] = w[locz - 1][i] / sqrt(2);
    }
    CHECK(iact == 1 && info[0] == 0 && info[1] == 23);
    for (int i = 0; i < N; i++) CHECK(fabs(w[1][i] - 1) < 1e-7);
    return 0;
}
