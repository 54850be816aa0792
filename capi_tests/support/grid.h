/* A test problem for MI20: the 5-point Laplacian on an m by m grid, with b = 1. */
#ifndef GRID_H
#define GRID_H

#include <math.h>
#include <string.h>

#include "check.h"
#include "hsl_mi20d.h"

struct grid {
    int n, *ptr, *col;
    double *val, *b, *x;
    struct mi20_control_d control;
    struct mi20_solve_control_d solve_control;
    struct mi20_info_d info;
    void *keep;
};

static inline struct grid grid_new(int m) {
    struct grid g = {0};
    g.n = m * m;
    g.ptr = calloc(g.n + 1, sizeof(int)), g.col = calloc(5 * g.n, sizeof(int));
    g.val = calloc(5 * g.n, sizeof(double));
    g.b = calloc(g.n, sizeof(double)), g.x = calloc(g.n, sizeof(double));
    CHECK(g.ptr && g.col && g.val && g.b && g.x);
    for (int i = 0, ne = 0; i < g.n; g.ptr[++i] = ne) {
        const int columns[] = {i - m, i - 1, i, i + 1, i + m};
        const int inside[] = {i >= m, i % m > 0, 1, i % m < m - 1, i + m < g.n};
        for (int k = 0; k < 5; k++) {
            if (inside[k]) g.col[ne] = columns[k], g.val[ne++] = k == 2 ? 4 : -1;
        }
        g.b[i] = 1;
    }
    mi20_default_control_d(&g.control);
    mi20_default_solve_control_d(&g.solve_control);
    return g;
}

/* Each of these returns the flag. */
static inline int grid_setup(struct grid *g) {
    mi20_finalize_d(&g->keep, &g->control, &g->info);
    mi20_setup_d(g->n, g->ptr, g->col, g->val, &g->keep, &g->control, &g->info);
    return g->info.flag;
}

static inline int grid_precondition(struct grid *g) {
    mi20_precondition_d(g->b, g->x, &g->keep, &g->control, &g->info);
    return g->info.flag;
}

static inline int grid_solve(struct grid *g) {
    mi20_solve_d(g->b, g->x, &g->keep, &g->control, &g->solve_control, &g->info);
    return g->info.flag;
}

/* Whether x meets the relative tolerance. */
static inline int grid_is_solved(const struct grid *g) {
    double residual = 0, rhs = 0;
    for (int i = 0; i < g->n; i++) {
        double r = g->b[i];
        for (int k = g->ptr[i]; k < g->ptr[i + 1]; k++) r -= g->val[k] * g->x[g->col[k]];
        residual += r * r, rhs += g->b[i] * g->b[i];
    }
    return sqrt(residual / rhs) <= 1.001 * g->solve_control.rel_tol;
}

static inline void grid_free(struct grid *g) {
    mi20_finalize_d(&g->keep, &g->control, &g->info);
    free(g->ptr), free(g->col), free(g->val), free(g->b), free(g->x);
}

#endif
