/* harrow_update_d and harrow_update64_d take each rank's rows. */
#include "ranks.h"

static const char KEPT[] = "coarsening of the last matrix was kept";

static int update(harrow_solver *solver, struct grid g, int layout) {
    struct part p = new_part(g, layout);
    int32_t *offsets = calloc(p.rows + 1, 4), *columns = calloc(p.entries + 1, 4);
    for (int i = 0; i <= p.rows; i++) offsets[i] = p.offsets[i];
    for (int k = 0; k < p.entries; k++) columns[k] = p.columns[k];
    int status = shared(layout > 0 ? harrow_update64_d(solver, HARROW_CSR, g.n, p.entries, p.offsets, p.columns, p.values)
                                   : harrow_update_d(solver, HARROW_CSR, g.n, p.entries, offsets, columns, p.values));
    free(offsets), free(columns), free_part(p);
    return status;
}

static double solves(harrow_solver *solver, struct grid g, struct part p) {
    SUCCEEDS(shared(harrow_solve_d(solver, 1, p.b, p.x)));
    CHECK(true_residual(g, p) <= 1e-8);
    return number(solver, "iterations");
}

static void updates(int layout) {
    struct grid g = new_cube(14, 0), changed = new_cube(14, 0);
    struct part p = new_part(g, layout);
    harrow_solver *solver;
    SUCCEEDS(harrow_mpi_create(&solver, comm, ""));
    EXPECT(update(solver, g, layout), HARROW_NOT_SET_UP, "set-up");
    SUCCEEDS(harrow_mpi_setup_d(solver, ROWS_OF(p)));
    const double first = solves(solver, g, p);

    for (int round = 1; round <= 2; round++) {
        for (int i = 0; i < g.n; i++)
            for (int k = g.offsets[i]; k < g.offsets[i + 1]; k++)
                changed.values[k] = -round * g.values[k] * (1 + 0.1 * i / g.n) * (1 + 0.1 * g.columns[k] / g.n);
        SUCCEEDS(update(solver, changed, layout));
        CHECK(solves(solver, changed, p) <= first + 2 && says(solver, "summary", KEPT));
    }

    /* After an error on one rank, the old matrix holds on all. */
    g.values[0] = NAN;
    EXPECT(update(solver, g, layout), HARROW_NOT_FINITE, "row");
    solves(solver, changed, p);
    free_grid(g);

    g = new_cube(14, 30);
    SUCCEEDS(update(solver, g, layout));
    solves(solver, g, p);
    CHECK(!says(solver, "summary", KEPT));
    harrow_free(solver), free_part(p), free_grid(g), free_grid(changed);
}

int main(void) {
    start();
    updates(UNEVEN), updates(FIRST_EMPTY), updates(9);
    return MPI_Finalize();
}
