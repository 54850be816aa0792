/* The calls of harrow.h on a distributed solver, and what a host can rely on. */
#include "ranks.h"

/* Coordinates from one, backwards, and with each entry in two halves. */
static void coordinates(struct grid g, struct part p, const double *x) {
    int64_t *rows = calloc(2 * p.entries + 1, 8), *columns = calloc(2 * p.entries + 1, 8), k = 0;
    double *values = calloc(2 * p.entries + 1, 8);
    for (int twice = 0; twice < 2; twice++)
        for (int i = p.rows - 1; i >= 0; i--)
            for (int e = p.offsets[i + 1] - 1; e >= p.offsets[i]; e--, k++)
                rows[k] = p.global[i] + 1, columns[k] = p.columns[e] + 1, values[k] = p.values[e] / 2;
    harrow_solver *solver;
    SUCCEEDS(harrow_mpi_create_fortran(&solver, MPI_Comm_c2f(comm), "tol=1e-10"));
    SUCCEEDS(harrow_mpi_setup_d(solver, HARROW_COORDINATE | HARROW_ONE_BASED, g.n, p.block, p.rows,
                                k, rows, columns, values));
    SUCCEEDS(harrow_solve_d(solver, 1, p.b, p.x));
    CHECK(difference(p, x) < 1e-8);
    harrow_free(solver), free(rows), free(columns), free(values);
}

/* A rank with no rows passes null arrays. */
static void single_precision(struct part p, const double *x) {
    float *values = p.rows ? calloc(p.entries, 4) : NULL, *b = p.rows ? calloc(p.rows, 4) : NULL;
    for (int k = 0; k < p.entries; k++) values[k] = p.values[k];
    for (int i = 0; i < p.rows; i++) b[i] = p.b[i];
    harrow_solver *solver;
    SUCCEEDS(harrow_mpi_create(&solver, comm, NULL));
    SUCCEEDS(harrow_mpi_setup_s(solver, HARROW_CSR, p.n, p.block, p.rows, p.entries,
                                p.rows ? p.offsets : NULL, p.rows ? p.columns : NULL, values));
    SUCCEEDS(shared(harrow_solve_s(solver, 1, b, b)));
    for (int i = 0; i < p.rows; i++) p.x[i] = b[i];
    CHECK(difference(p, x) < 1e-3);
    harrow_free(solver), free(values), free(b);
}

static int cancel_at_two(void *calls, int64_t column, int64_t iteration, double residual) {
    CHECK(column == 0 && iteration == (*(int *)calls)++ && residual > 0);
    return iteration == 2;
}

static void solve_settings(struct part p, const double *x) {
    harrow_solver *solver = set_up(p, "max_iterations=3");
    EXPECT(shared(harrow_solve_d(solver, 1, p.b, p.x)), HARROW_ITERATION_LIMIT, "3 iterations");
    SUCCEEDS(harrow_set_options(solver, "max_iterations=100 tol=1e-10"));

    int calls = 0;
    if (rank == ranks - 1) SUCCEEDS(harrow_set_progress(solver, cancel_at_two, &calls));
    EXPECT(shared(harrow_solve_d(solver, 1, p.b, p.x)), HARROW_CANCELLED, "2 iterations");
    CHECK(calls == (rank == ranks - 1 ? 3 : 0));
    SUCCEEDS(harrow_set_progress(solver, NULL, NULL));

    double *three = calloc(3 * p.rows + 1, 8);
    for (int i = 0; i < p.rows; i++) three[i] = p.b[i], three[2 * p.rows + i] = -1e200 * p.b[i];
    SUCCEEDS(shared(harrow_solve_d(solver, 3, three, three)));
    for (int i = 0; i < p.rows; i++) {
        p.x[i] = -1e-200 * three[2 * p.rows + i];
        CHECK(three[p.rows + i] == 0 && fabs(three[i] - p.x[i]) < 1e-8);
    }
    CHECK(difference(p, x) < 1e-8);

    SUCCEEDS(harrow_set_options(solver, "initial_guess=true tol=1e-8"));
    EXPECT(harrow_solve_d(solver, 1, p.b, p.x), HARROW_SUCCESS, "0 iterations");
    harrow_free(solver), free(three);
}

/* uᵀMv = vᵀMu, which CG needs, and which a wrong halo would spoil. */
static void cycles_are_symmetric(struct part p, const char *options) {
    harrow_solver *solver = set_up(p, options);
    double *u = calloc(p.rows + 1, 8), products[2] = {0, 0};
    for (int i = 0; i < p.rows; i++) u[i] = cos(3.0 * p.global[i]);
    SUCCEEDS(harrow_apply_d(solver, 1, p.b, p.x));
    for (int i = 0; i < p.rows; i++) products[0] += u[i] * p.x[i];
    SUCCEEDS(harrow_apply_transposed_d(solver, 1, u, p.x));
    for (int i = 0; i < p.rows; i++) products[1] += p.b[i] * p.x[i];
    MPI_Allreduce(MPI_IN_PLACE, products, 2, MPI_DOUBLE, MPI_SUM, comm);
    CHECK(fabs(products[0] - products[1]) < 1e-9 * fabs(products[0]));
    harrow_free(solver), free(u);
}

/* Scaling rows and columns by signs hides the smooth vector, unless it is given. */
static void near_null_space(struct grid g, int layout) {
    struct part p = new_part(g, layout);
    double *signs = calloc(p.rows + 1, 8), iterations[2];
    for (int i = 0; i < p.rows; i++) {
        signs[i] = copysign(1, sin(p.global[i] * p.global[i]));
        for (int k = p.offsets[i]; k < p.offsets[i + 1]; k++)
            p.values[k] *= signs[i] * copysign(1, sin(p.columns[k] * p.columns[k]));
    }
    harrow_solver *solver = set_up(p, "");
    for (int given = 0; given < 2; given++) {
        SUCCEEDS(harrow_set_near_null_space_d(solver, p.rows, given, signs));
        SUCCEEDS(harrow_mpi_setup_d(solver, ROWS_OF(p)));
        SUCCEEDS(harrow_solve_d(solver, 1, p.b, p.x));
        iterations[given] = number(solver, "iterations");
    }
    CHECK(iterations[1] <= 11 && iterations[1] < iterations[0]);
    harrow_free(solver), free_part(p), free(signs);
}

int main(void) {
    start();
    struct grid g = new_cube(12, 0);
    double *x = calloc(g.n, 8);
    harrow_solver *serial = set_up_serial(g, "tol=1e-12");
    SUCCEEDS(harrow_solve_d(serial, 1, g.b, x));

    /* Were any message of Harrow's sent on the host's communicator, this would take it. */
    MPI_Request waiting;
    int arrived, word;
    MPI_Irecv(&word, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, comm, &waiting);
    for (int k = 0; k < 2; k++) {
        struct part p = new_part(g, k ? 25 : FIRST_EMPTY);
        coordinates(g, p, x), single_precision(p, x), solve_settings(p, x);
        cycles_are_symmetric(p, k ? "cycle=w" : "smoother=gauss_seidel");
        near_null_space(g, k ? 25 : FIRST_EMPTY);
        free_part(p);
    }
    MPI_Test(&waiting, &arrived, MPI_STATUS_IGNORE);
    CHECK(!arrived);
    MPI_Cancel(&waiting), MPI_Wait(&waiting, MPI_STATUS_IGNORE);

    /* A solver outlives the host's communicator, and can be freed after MPI has ended. */
    MPI_Comm copy;
    MPI_Comm_dup(MPI_COMM_WORLD, &copy);
    use(copy);
    struct part p = new_part(g, EVEN);
    harrow_solver *solver = set_up(p, "");
    MPI_Comm_free(&copy);
    SUCCEEDS(harrow_solve_d(solver, 1, p.b, p.x));
    CHECK(difference(p, x) < 1e-6);
    MPI_Finalize();
    EXPECT(harrow_solve_d(solver, 1, p.b, p.x), HARROW_BAD_ARGUMENT, "MPI is not running");
    harrow_free(solver), harrow_free(serial), free_part(p), free_grid(g), free(x);
    return 0;
}
