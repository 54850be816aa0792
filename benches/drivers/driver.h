/* What a solver supplies to be timed by driver.c. With MPI, every rank makes each call. */
#ifndef DRIVER_H
#define DRIVER_H

#include "problem.h"

enum { MAX_ITERATIONS = 500, GMRES_RESTART = 30 };

/* The number after `key=` in `options`, or `otherwise`. */
double number_option(const char *options, const char *key, double otherwise);

/* Optional, and counted in neither time nor the solver's memory. */
void solver_prepare(const struct problem *a, const char *options);

/* Optional: prints further members of the JSON object, each followed by a comma. */
void solver_print_figures(void);

/* Timed: everything from the caller's arrays to a solver that is ready. `options` holds the
   command line's words that driver.c does not take itself. Faults go to `fail`. */
void solver_setup(const struct problem *a, double tolerance, const char *options);

/* Timed: takes new values on the same pattern. */
void solver_update(const struct problem *a);

/* Timed: solves for this rank's rows of x, which arrive as zeros, and returns the iterations. */
int solver_solve(const struct problem *a, real *x);

void solver_free(void);

#endif
