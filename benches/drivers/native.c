/* Harrow through its native interface, with its own options. BENCH_VERBOSE=1 prints its report. */

#include <stdio.h>
#include <stdlib.h>

#include "driver.h"
#ifdef WITH_MPI
#include "harrow_mpi.h"
#else
#include "harrow.h"
#endif

#ifdef SINGLE
#define TYPED(name) name##_s
#else
#define TYPED(name) name##_d
#endif

#define CSR(a) HARROW_CSR, a->order, a->offsets[a->order], a->offsets, a->columns, a->values

static struct harrow_solver *solver;

static void check(int status) {
    if (status == HARROW_MEMORY_LIMIT) fail("over the memory limit: %s", harrow_message());
    if (status < 0) fail("%s", harrow_message());
}

void solver_setup(const struct problem *a, double tolerance, const char *options) {
    char words[1100];
    snprintf(words, sizeof words, "tol=%g max_iterations=%d%s", tolerance, MAX_ITERATIONS, options);
#ifdef WITH_MPI
    check(harrow_mpi_create(&solver, MPI_COMM_WORLD, words));
    check(TYPED(harrow_mpi_setup)(solver, HARROW_CSR, a->order, 0, a->rows, a->offsets[a->rows],
                                  a->offsets, a->columns, a->values));
#else
    check(harrow_create(&solver, words));
    check(TYPED(harrow_setup)(solver, CSR(a)));
#endif
}

void solver_update(const struct problem *a) {
#ifdef WITH_MPI
    check(TYPED(harrow_update64)(solver, HARROW_CSR, a->order, a->offsets[a->rows], a->offsets,
                                 a->columns, a->values));
#else
    check(TYPED(harrow_update)(solver, CSR(a)));
#endif
}

int solver_solve(const struct problem *a, real *x) {
    double iterations;
    check(TYPED(harrow_solve)(solver, a->rhs_count, a->rhs, x));
    check(harrow_report(solver, "iterations", &iterations));
    return iterations;
}

void solver_free(void) {
    char summary[4096];
    if (getenv("BENCH_VERBOSE")) {
        check(harrow_report_text(solver, "summary", summary, sizeof summary));
        puts(summary);
    }
    harrow_free(solver);
}
