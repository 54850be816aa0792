/* MKL's PARDISO with its own defaults, which are what pypardiso uses. A symmetric matrix is given as
   its upper triangle, of type -2. Options: gigabytes=G refuses larger factors, and matching=1 adds
   weighted matching, scaling and more refinement. */

#include <stdlib.h>

#include "driver.h"

/* MKL's wheel has no headers. */
void pardisoinit(void *handle, const int *type, int *parameters);
void pardiso(void *handle, const int *most_factors, const int *factor, const int *type,
             const int *phase, const int *order, const void *values, const int *offsets,
             const int *columns, int *permutation, const int *right_hand_sides, int *parameters,
             const int *verbose, void *b, void *x, int *error);

enum { SYMMETRIC_INDEFINITE = -2, UNSYMMETRIC = 11 };
enum { ANALYSE = 11, FACTORIZE = 22, SOLVE = 33, RELEASE = -1 };
/* Places in `parameters`. */
enum { REFINEMENTS_DONE = 6, MOST_REFINEMENTS = 7, SCALING = 10, MATCHING = 12 };
enum { PERMANENT_KILOBYTES = 15, FACTOR_KILOBYTES = 16, ZERO_BASED = 34 };

static void *handle[64];
static int type, parameters[64];
static struct problem matrix;

static void run(int phase, real *b, real *x) {
    const int one = 1, quiet = 0;
    int error;
    pardiso(handle, &one, &one, &type, &phase, &matrix.order, matrix.values, matrix.offsets,
            matrix.columns, NULL, &one, parameters, &quiet, b, x, &error);
    if (error) fail("PARDISO gave error %d in phase %d", error, phase);
}

/* PARDISO wants every diagonal entry stored, even a zero. */
static struct problem upper_triangle(const struct problem *a) {
    struct problem upper = *a;
    size_t room = a->order;
    for (int i = 0; i < a->order; i++)
        for (int k = a->offsets[i]; k < a->offsets[i + 1]; k++) room += a->columns[k] > i;
    upper.offsets = allocate(a->order + 1L, sizeof *upper.offsets);
    upper.columns = allocate(room, sizeof *upper.columns);
    upper.values = allocate(room, sizeof *upper.values);
    for (int i = 0, next = 0; i < a->order; i++) {
        const int diagonal = next++;
        upper.columns[diagonal] = i;
        for (int k = a->offsets[i]; k < a->offsets[i + 1]; k++) {
            if (a->columns[k] < i) continue;
            const int place = a->columns[k] == i ? diagonal : next++;
            upper.columns[place] = a->columns[k], upper.values[place] = a->values[k];
        }
        upper.offsets[i + 1] = next;
    }
    return upper;
}

/* Neither loading MKL's kernels nor taking the triangle counts against it. */
void solver_prepare(const struct problem *a, const char *options) {
    int offsets[] = {0, 2, 3}, columns[] = {0, 1, 1};
    real values[] = {2, 1, 2}, b[] = {1, 1}, x[2];
    matrix = (struct problem){
        .order = 2, .offsets = offsets, .columns = columns, .values = values, .rhs = b};
    type = a->symmetric ? SYMMETRIC_INDEFINITE : UNSYMMETRIC;
    solver_setup(&matrix, 0, options);
    solver_solve(&matrix, x);
    solver_free();
    matrix = a->symmetric ? upper_triangle(a) : *a;
}

void solver_setup(const struct problem *a, double tolerance, const char *options) {
    (void)a, (void)tolerance;
    pardisoinit(handle, &type, parameters);
    parameters[ZERO_BASED] = 1;
    if (number_option(options, "matching", 0))
        parameters[SCALING] = parameters[MATCHING] = 1, parameters[MOST_REFINEMENTS] = 20;
    run(ANALYSE, NULL, NULL);
    const double needed =
        ((double)parameters[PERMANENT_KILOBYTES] + parameters[FACTOR_KILOBYTES]) / (1 << 20);
    if (needed > number_option(options, "gigabytes", needed))
        fail("PARDISO's factors would take %.0f GiB", needed);
    run(FACTORIZE, NULL, NULL);
}

void solver_update(const struct problem *a) {
    (void)a;
    fail("this driver cannot take new values");
}

int solver_solve(const struct problem *a, real *x) {
    run(SOLVE, a->rhs, x);
    return 1 + abs(parameters[REFINEMENTS_DONE]);
}

void solver_free(void) { run(RELEASE, NULL, NULL); }
