/* Solves a one-dimensional Poisson problem through harrow.h. */
#include <stdio.h>

#include "harrow.h"

enum { N = 1000 };

int main(void) {
    static int32_t offsets[N + 1], columns[3 * N];
    static double values[3 * N], b[N], x[N];
    int entries = 0;
    for (int i = 0; i < N; i++) {
        for (int j = i - 1; j <= i + 1; j++) {
            if (j < 0 || j >= N) continue;
            columns[entries] = j;
            values[entries++] = j == i ? 2.0 : -1.0;
        }
        offsets[i + 1] = entries;
        b[i] = 1.0;
    }

    harrow_solver *solver;
    int status = harrow_create(&solver, "tol=1e-8");
    if (status >= 0) status = harrow_setup_d(solver, HARROW_CSR, N, entries, offsets, columns, values);
    if (status >= 0) status = harrow_solve_d(solver, 1, b, x);
    printf("%s\n", harrow_message());
    harrow_free(solver);
    return status != HARROW_SUCCESS;
}
