/* What the tests of harrow.h share: a Laplacian on a square grid, and checks of a status. */
#ifndef SUPPORT_NATIVE_H
#define SUPPORT_NATIVE_H

#include <math.h>
#include <string.h>

#include "check.h"
#include "harrow.h"

/* The call gives this status, and a message that holds these words. */
#define EXPECT(call, status, words) CHECK(reported((call), (status)) && strstr(harrow_message(), (words)))
#define SUCCEEDS(call) CHECK(reported((call), HARROW_SUCCESS))

static inline int reported(int status, int wanted) {
    if (status != wanted) fprintf(stderr, "status %d: %s\n", status, harrow_message());
    return status == wanted;
}

struct grid {
    int n, entries;
    int32_t *offsets, *columns;
    double *values, *b;
};

static inline struct grid new_grid(int side) {
    int n = side * side, steps[5] = {-side, -1, 0, 1, side};
    struct grid g = {n, 0, calloc(n + 1, 4), calloc(5 * n, 4), calloc(5 * n, 8), calloc(n, 8)};
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < 5; k++) {
            int j = i + steps[k];
            if (j < 0 || j >= n || (k % 2 && j / side != i / side)) continue;
            g.columns[g.entries] = j;
            g.values[g.entries++] = j == i ? 4 : -1;
        }
        g.offsets[i + 1] = g.entries;
        g.b[i] = sin(i);
    }
    return g;
}

static inline void free_grid(struct grid g) {
    free(g.offsets), free(g.columns), free(g.values), free(g.b);
}

static inline double relative_residual(struct grid g, const double *x) {
    double r2 = 0, b2 = 0;
    for (int i = 0; i < g.n; i++) {
        double r = g.b[i];
        for (int k = g.offsets[i]; k < g.offsets[i + 1]; k++) r -= g.values[k] * x[g.columns[k]];
        r2 += r * r, b2 += g.b[i] * g.b[i];
    }
    return sqrt(r2 / b2);
}

#define ARRAYS_OF(g) HARROW_CSR, (g).n, (g).entries, (g).offsets, (g).columns, (g).values

#endif
