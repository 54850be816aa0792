/* Harrow through HSL_MI20's C interface. Options name fields of its controls: aggressive=2. */

#include <stdio.h>

#ifdef SINGLE
#include "hsl_mi20s.h"
#else
#include "hsl_mi20d.h"
#endif

#include "driver.h"

static struct mi20_control control;
static struct mi20_solve_control solve_control;
static struct mi20_info info, after_setup;
static void *keep;

static void set_control(const char *word) {
    double value;
#define FIELD_OF(controls, name)                   \
    if (sscanf(word, #name "=%lf", &value) == 1) { \
        controls.name = value;                     \
        return;                                    \
    }
#define FIELD(name) FIELD_OF(control, name)
    FIELD(aggressive) FIELD(c_fail) FIELD(max_levels) FIELD(max_points) FIELD(st_method)
    FIELD(st_parameter) FIELD(testing) FIELD(trunc_parameter) FIELD(coarse_solver) FIELD(smoother)
    FIELD(pre_smoothing) FIELD(post_smoothing) FIELD(print_level) FIELD(one_pass_coarsen)
    FIELD_OF(solve_control, krylov_solver) FIELD_OF(solve_control, gmres_restart)
    FIELD_OF(solve_control, max_its)
    fail("%s sets no control that this driver knows", word);
}

void solver_setup(const struct problem *a, double tolerance, const char *options) {
    enum { CG = 1, GMRES = 2 };
    mi20_default_control(&control);
    mi20_default_solve_control(&solve_control);
    solve_control.krylov_solver = a->symmetric ? CG : GMRES;
    solve_control.gmres_restart = GMRES_RESTART;
    solve_control.max_its = MAX_ITERATIONS;
    solve_control.rel_tol = tolerance;
    char word[64];
    for (int length; sscanf(options, "%63s%n", word, &length) == 1; options += length)
        set_control(word);
    mi20_setup(a->order, a->offsets, a->columns, a->values, &keep, &control, &info);
    if (info.flag < 0) fail("mi20_setup gave %d", info.flag);
    after_setup = info;
}

void solver_print_figures(void) {
    printf("\"setup_flag\": %d, \"coarse_levels\": %d, \"coarsest_points\": %d, ", after_setup.flag,
           after_setup.clevels, after_setup.cpoints);
}

void solver_update(const struct problem *a) {
    (void)a;
    fail("MI20 cannot take new values");
}

int solver_solve(const struct problem *a, real *x) {
    mi20_solve(a->rhs, x, &keep, &control, &solve_control, &info);
    if (info.flag < 0) fail("mi20_solve gave %d", info.flag);
    return info.iterations;
}

void solver_free(void) { mi20_finalize(&keep, &control, &info); }
