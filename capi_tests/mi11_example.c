/* MI11 with MI25 on the system of MI11's specification, and then each of MI11's messages. Arrays
   are on the heap at their exact lengths, where valgrind sees any access beyond them. */

#include <math.h>
#include <string.h>

#include "mi11.h"
#include "mi25.h"
#include "support/check.h"

enum { N = 4, NZ = 10 };

static int ip[N + 1] = {1, 4, 7, 9, 11}, columns[NZ] = {3, 1, 2, 4, 2, 1, 2, 3, 4, 3};
static double a[NZ] = {-1, 2, 1, 1, 3, 2, 2, 1, 2, -1};
static int *jcn, *ifptr, *iw, icntl[4], info[6];
static double *factor, cntl[2];

static int factorize(int n, int nz) {
    mi11ad_(&n, &nz, columns, a, ip, jcn, factor, ifptr, iw, icntl, cntl, info);
    return info[0];
}

static void multiply(int transposed, const double *z, double *y) {
    memset(y, 0, N * sizeof *y);
    for (int i = 0; i < N; i++)
        for (int k = ip[i] - 1; k < ip[i + 1] - 1; k++) {
            const int j = columns[k] - 1;
            y[transposed ? j : i] += a[k] * z[transposed ? i : j];
        }
}

static void solve(void) {
    const int n = N, nz = NZ;
    int iact = 0, locy[2], locz[2], controls[8], outcome[4], isave[14];
    double w[7][N] = {{2, 6, 3, 1}}, work[N], tolerances[5], rsave[8], resid;
    mi25id_(controls, tolerances, isave, rsave);
    controls[2] = 1;
    do {
        mi25ad_(&iact, &n, w[0], &n, locy, locz, &resid, controls, tolerances, outcome, isave, rsave);
        for (int trans = 0; trans < 2 && iact > 1; trans++) {
            double *y = w[locy[trans] - 1], *z = w[locz[trans] - 1];
            if (iact == 2) multiply(trans, z, y);
            else mi11bd_(&trans, &n, &nz, jcn, factor, ifptr, iw, y, z, trans ? work : NULL);
        }
    } while (iact > 1);
    CHECK(iact == 1);
    printf("%d iterations, x = %.6f %.6f %.6f %.6f\n", outcome[1], w[1][0], w[1][1], w[1][2], w[1][3]);
}

static void provoke_messages(void) {
    CHECK(factorize(0, NZ) == -1);
    CHECK(factorize(N, NZ - 1) == -2);
    ip[2] = 3;
    CHECK(factorize(N, NZ) == -2);
    ip[2] = 7;
    a[4] = NAN;
    CHECK(factorize(N, NZ) == -901);
    a[4] = 3, a[0] = 0, columns[3] = 9, columns[2] = 1;
    CHECK(factorize(N, NZ) == 1);
    a[8] = 0;
    CHECK(factorize(N, NZ) == -3);
    icntl[0] = 0;
    CHECK(factorize(N, NZ) == -3);
}

int main(void) {
    jcn = malloc(NZ * sizeof *jcn);
    ifptr = malloc((N + 1) * sizeof *ifptr);
    iw = malloc((5 * N + NZ) * sizeof *iw);
    factor = malloc(NZ * sizeof *factor);
    CHECK(jcn && ifptr && iw && factor);

    mi11id_(icntl, cntl);
    CHECK(factorize(N, NZ) == 0);
    for (int k = 0; k < NZ; k++) printf("%g%c", factor[k], k + 1 < NZ ? ' ' : '\n');
    solve();
    provoke_messages();

    free(jcn), free(ifptr), free(iw), free(factor);
    return 0;
}
