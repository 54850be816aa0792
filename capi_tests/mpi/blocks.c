/* Block Jacobi over cyclic blocks is the serial ILU of the same blocks, on any number of ranks. */
#include "ranks.h"

enum { BLOCK = 40 };

/* Settings for some blocks, and pivots that run backwards through each. `first` is the first block
   of these `rows`, and `step` the distance to the next. */
static void give_hints(harrow_solver *solver, int rows, int first, int step) {
    int32_t *pivots = calloc(rows + 1, 4);
    for (int start = 0, k = 0; start < rows; start += BLOCK, k++) {
        int end = start + BLOCK < rows ? start + BLOCK : rows;
        for (int i = start; i < end; i++) pivots[i] = start + end - 1 - i;
        if ((first + k * step) % 3 == 0)
            SUCCEEDS(harrow_set_block_options(solver, k, "fill=2 pivoting=partial modified=true"));
    }
    SUCCEEDS(harrow_set_pivots(solver, rows, pivots, pivots));
    free(pivots);
}

static void compare(struct grid g, const char *words, int with_hints) {
    char options[256];
    snprintf(options, sizeof options, "%s block_rows=%d", words, BLOCK);
    struct part p = new_part(g, BLOCK);
    harrow_solver *solver = set_up(p, words), *serial = set_up_serial(g, options);
    if (with_hints) {
        give_hints(solver, p.rows, rank, ranks), give_hints(serial, g.n, 0, 1);
        SUCCEEDS(shared(harrow_mpi_setup_d(solver, ROWS_OF(p))));
        SUCCEEDS(harrow_setup_d(serial, ARRAYS_OF(g)));
    }
    double *x = calloc(g.n, 8);
    SUCCEEDS(harrow_apply_d(solver, 1, p.b, p.x));
    SUCCEEDS(harrow_apply_d(serial, 1, g.b, x));
    CHECK(difference(p, x) < 1e-14);
    SUCCEEDS(harrow_apply_transposed_d(solver, 1, p.b, p.x));
    SUCCEEDS(harrow_apply_transposed_d(serial, 1, g.b, x));
    CHECK(difference(p, x) < 1e-14);
    SUCCEEDS(shared(harrow_solve_d(solver, 1, p.b, p.x)));
    SUCCEEDS(harrow_solve_d(serial, 1, g.b, x));
    CHECK(true_residual(g, p) <= 1e-8 && difference(p, x) < 1e-7);
    CHECK(fabs(number(solver, "iterations") - number(serial, "iterations")) <= 1);

    double own[2] = {number(solver, "factor_entries"), number(solver, "blocks")};
    MPI_Allreduce(MPI_IN_PLACE, own, 2, MPI_DOUBLE, MPI_SUM, comm);
    CHECK(own[0] == number(serial, "factor_entries") && own[1] == number(serial, "blocks"));
    harrow_free(solver), harrow_free(serial), free_part(p), free(x);
}

int main(void) {
    static const char *const each[] = {"preconditioner=ilu", "fill=1 modified=true",
                                       "drop=1e-2 pivoting=partial", "fill=complete pivoting=complete"};
    start();
    /* The smaller matrix has two blocks, so some ranks have none. */
    for (int side = 4; side <= 7; side += 3) {
        struct grid g = new_cube(side, 2);
        for (int k = 0; k < 4; k++) compare(g, each[k], 0);
        compare(g, "preconditioner=ilu", 1);
        free_grid(g);
    }
    return MPI_Finalize();
}
