/* glibc takes a program's thread-local variables out of each thread's stack, and OpenMP programs
 * have megabytes of them. The workers must still have room to work.
 * Not under valgrind: it is about the size of real stacks. */
#define _GNU_SOURCE
#include "support/native.h"

static __thread volatile char private_to_each_thread[5 << 20];

int main(void) {
    const char *options[] = {"threads=3", "threads=3 preset=hsl", "threads=3 fill=1 block_rows=9000 tol=1e-2",
                             "threads=3 preconditioner=aggregation krylov=gmres"};
    struct grid g = new_grid(300);
    double *x = calloc(g.n, sizeof *x);
    private_to_each_thread[0] = 1;
    for (int k = 0; k < 4; k++) {
        harrow_solver *solver;
        SUCCEEDS(harrow_create(&solver, options[k]));
        SUCCEEDS(harrow_setup_d(solver, ARRAYS_OF(g)));
        SUCCEEDS(harrow_solve_d(solver, 1, g.b, x));
        CHECK(relative_residual(g, x) <= 1e-2);
        harrow_free(solver);
    }
    free(x), free_grid(g);
    return 0;
}
