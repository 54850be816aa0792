/* HARROW_OPTIONS changes the preconditioner of a program that knows only MI20. */
#define _POSIX_C_SOURCE 200809L
#include "support/grid.h"

static int setup_with(struct grid *g, const char *options) {
    setenv("HARROW_OPTIONS", options, 1);
    return grid_setup(g);
}

/* Mz for z = sin(frequency i), in memory that the caller frees. */
static double *applied(struct grid *g, double frequency) {
    double *x = malloc(g->n * sizeof *x);
    for (int i = 0; i < g->n; i++) g->b[i] = sin(frequency * i);
    CHECK(x && grid_precondition(g) == 0);
    return memcpy(x, g->x, g->n * sizeof *x);
}

static int same_bits(struct grid *g, const char *first, const char *second) {
    CHECK(setup_with(g, first) >= 0);
    double *x = applied(g, 1);
    CHECK(setup_with(g, second) >= 0);
    double *y = applied(g, 1);
    const int same = memcmp(x, y, g->n * sizeof *x) == 0;
    free(x), free(y);
    return same;
}

static void is_linear_and_symmetric(struct grid *g) {
    double *mu = applied(g, 0.1), *mv = applied(g, 0.13), v_mu = 0, u_mv = 0, scale = 0, error = 0;
    for (int i = 0; i < g->n; i++) g->b[i] = sin(0.1 * i) - 2 * sin(0.13 * i);
    CHECK(grid_precondition(g) == 0);
    for (int i = 0; i < g->n; i++) {
        v_mu += sin(0.13 * i) * mu[i], u_mv += sin(0.1 * i) * mv[i];
        error += fabs(g->x[i] - (mu[i] - 2 * mv[i])), scale += fabs(mu[i]);
    }
    /* The hierarchy may be held in single precision. */
    CHECK(error < 1e-5 * scale && fabs(v_mu - u_mv) < 1e-5 * scale);
    free(mu), free(mv);
}

int main(void) {
    struct grid g = grid_new(40);
    CHECK(same_bits(&g, "", "preset=hsl") && !same_bits(&g, "", "preconditioner=aggregation"));
    CHECK(same_bits(&g, "preconditioner=aggregation cycle=k", "preconditioner=aggregation cycle=w"));

    const char *choices[] = {"preset=auto", "preconditioner=classical", "preconditioner=ilu",
                             "preconditioner=aggregation cycle=k", "preconditioner=none"};
    for (int k = 0; k < 5; k++) {
        CHECK(setup_with(&g, choices[k]) >= 0 && (g.info.clevels > 0) == (k != 2 && k != 4));
        is_linear_and_symmetric(&g);
        g.solve_control.krylov_solver = 1;
        CHECK(grid_solve(&g) == 0 && grid_is_solved(&g));
    }

    /* The caller's tolerance, limit and method hold, and only set-up reads the variable. */
    g.control.print_level = 0;
    CHECK(setup_with(&g, "preset=auto tol=0.5 max_iterations=1 krylov=none") >= 0);
    setenv("HARROW_OPTIONS", "nonsense", 1);
    CHECK(grid_solve(&g) == 0 && grid_is_solved(&g));
    g.solve_control.max_its = 2;
    CHECK(grid_solve(&g) == -200 && g.info.iterations == 2);
    CHECK(grid_setup(&g) == -903 && grid_solve(&g) == -15);
    CHECK(setup_with(&g, "cycle=x") == -903 && setup_with(&g, "cycle=\xff") == -903);
    grid_free(&g);

    g = grid_new(150);
    CHECK(same_bits(&g, "preset=hsl threads=1", "preset=hsl threads=2"));
    CHECK(same_bits(&g, "preset=hsl threads=3", "preset=hsl threads=32"));
    CHECK(same_bits(&g, "preset=hsl threads=3", ""));
    grid_free(&g);
    return 0;
}
