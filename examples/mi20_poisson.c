/* Solves Poisson's equation on an m by m by m grid with multigrid and conjugate gradients.
 * Usage: mi20_poisson [m]. The default is 100, a million unknowns.
 * Test arguments: 12 */
#define _POSIX_C_SOURCE 199309L
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "hsl_mi20d.h"

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

/* The 7-point Laplacian, by rows. */
static void laplacian(int m, int *ptr, int *col, double *val) {
    const int n = m * m * m, steps[] = {-m * m, -m, -1, 0, 1, m, m * m};
    int ne = 0;
    for (int i = 0; i < n; i++) {
        const int x = i % m, y = i / m % m, z = i / (m * m);
        const int inside[] = {z > 0, y > 0, x > 0, 1, x < m - 1, y < m - 1, z < m - 1};
        ptr[i] = ne;
        for (int k = 0; k < 7; k++) {
            if (!inside[k]) continue;
            col[ne] = i + steps[k];
            val[ne++] = k == 3 ? 6 : -1;
        }
    }
    ptr[n] = ne;
}

int main(int argc, char **argv) {
    const int m = argc > 1 ? atoi(argv[1]) : 100;
    if (m < 1 || m > 600) return fprintf(stderr, "m must be from 1 to 600\n"), 1;
    const int n = m * m * m;
    int *ptr = calloc(n + 1, sizeof *ptr), *col = calloc(7 * n, sizeof *col);
    double *val = calloc(7 * n, sizeof *val), *b = calloc(n, sizeof *b), *x = calloc(n, sizeof *x);
    if (!ptr || !col || !val || !b || !x) return fprintf(stderr, "out of memory\n"), 1;
    laplacian(m, ptr, col, val);
    for (int i = 0; i < n; i++) b[i] = 1;

    struct mi20_control control;
    struct mi20_solve_control solve_control;
    struct mi20_info info;
    void *keep;
    mi20_default_control(&control);
    mi20_default_solve_control(&solve_control);
    solve_control.krylov_solver = 1; /* conjugate gradients */
    solve_control.rel_tol = 1e-8;

    const double start = seconds();
    control.print_level = 2; /* show the levels */
    mi20_setup(n, ptr, col, val, &keep, &control, &info);
    const double ready = seconds();
    control.print_level = 1;
    if (info.flag >= 0) mi20_solve(b, x, &keep, &control, &solve_control, &info);
    const int failed = info.flag < 0;
    if (!failed) {
        printf("%d unknowns: %d iterations, residual %.2e\n", n, info.iterations, info.residual);
        printf("set-up %.2f s, solve %.2f s\n", ready - start, seconds() - ready);
    }

    mi20_finalize(&keep, &control, &info);
    free(ptr), free(col), free(val), free(b), free(x);
    return failed;
}
