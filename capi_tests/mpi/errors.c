/* A fault on one rank gives every rank the same status and message, and leaves the solver usable. */
#include "ranks.h"

#define FAILS(call, status, words) EXPECT(shared(call), status, words)

/* This rank is the one at fault. */
static int is_guilty;

static void creating(void) {
    harrow_solver *solver = NULL;
    FAILS(harrow_mpi_create(&solver, comm, is_guilty ? "tool=1" : ""), HARROW_BAD_OPTION, "tool");
    FAILS(harrow_mpi_create(is_guilty ? NULL : &solver, comm, ""), HARROW_BAD_ARGUMENT, "solver");
    FAILS(harrow_mpi_create(&solver, MPI_COMM_NULL, ""), HARROW_BAD_ARGUMENT, "communicator");
    if (ranks > 1)
        FAILS(harrow_mpi_create(&solver, comm, is_guilty ? "tol=1e-3" : ""), HARROW_BAD_OPTION, "tol=");
    CHECK(solver == NULL);
    SUCCEEDS(harrow_mpi_create(&solver, comm, is_guilty ? "threads=2, TOL=0.01" : "tol=1e-2"));
    FAILS(harrow_set_options(solver, is_guilty ? "cycle=x" : "cycle=w"), HARROW_BAD_OPTION, "cycle");
    if (ranks > 1)
        FAILS(harrow_set_options(solver, is_guilty ? "cycle=v" : "cycle=w"), HARROW_BAD_OPTION, "cycle=v");
    char text[256];
    SUCCEEDS(harrow_report_text(solver, "options", text, sizeof text));
    CHECK(!strstr(text, "cycle"));
    harrow_free(solver);
}

/* The set-up fails when the guilty rank has this value in this place. */
#define REFUSES(type, place, value, status, words)                     \
    do {                                                               \
        type kept = (place);                                           \
        if (is_guilty) (place) = (value);                              \
        FAILS(harrow_mpi_setup_d(solver, ROWS_OF(p)), status, words);  \
        (place) = kept;                                                \
    } while (0)

static void setting_up(harrow_solver *solver, struct part p) {
    REFUSES(int64_t, p.columns[3], p.n, HARROW_BAD_MATRIX, "216");
    REFUSES(int64_t, p.columns[0], INT64_MIN, HARROW_BAD_MATRIX, "-9223372036854775808");
    REFUSES(int64_t, p.offsets[0], 1, HARROW_BAD_MATRIX, "offset");
    REFUSES(int64_t, p.offsets[2], -1, HARROW_BAD_MATRIX, "offset");
    REFUSES(int64_t, p.entries, p.entries - 1, HARROW_BAD_MATRIX, "indices");
    REFUSES(int64_t, p.rows, p.rows - 1, HARROW_BAD_MATRIX, "215 rows");
    REFUSES(int64_t, p.rows, -1, HARROW_BAD_ARGUMENT, "negative");
    REFUSES(double, p.values[5], NAN, HARROW_NOT_FINITE, "row");
    REFUSES(double *, p.values, NULL, HARROW_BAD_ARGUMENT, "values");
    if (ranks > 1) {
        char place[32];
        snprintf(place, sizeof place, "on rank %d: ", ranks - 1);
        CHECK(strstr(harrow_message(), place) == harrow_message());
        REFUSES(int64_t, p.n, p.n + 1, HARROW_BAD_ARGUMENT, "n=217");
        REFUSES(int64_t, p.block, 3, HARROW_BAD_ARGUMENT, "block=3");
        FAILS(harrow_mpi_setup_d(solver, HARROW_CSR, p.n, 100, p.rows, p.entries, p.offsets, p.columns,
                                 p.values), HARROW_BAD_MATRIX, "blocks of 100");
        FAILS(is_guilty ? harrow_mpi_setup_s(solver, HARROW_CSR, p.n, 0, 0, 0, NULL, NULL, NULL)
                        : harrow_mpi_setup_d(solver, ROWS_OF(p)), HARROW_BAD_ARGUMENT, "32");
        int64_t first = 0;
        FAILS(harrow_mpi_setup_d(solver, HARROW_COORDINATE, p.n, 0, p.rows, 1, &first, &first, p.values),
              HARROW_BAD_MATRIX, "row 0 does not belong");
    }
    FAILS(harrow_mpi_setup_d(solver, is_guilty ? HARROW_CSC : HARROW_CSR, p.n, 0, p.rows, p.entries,
                             p.offsets, p.columns, p.values), HARROW_BAD_ARGUMENT, "format");
    FAILS(harrow_mpi_setup_d(solver, HARROW_CSR, 0, 0, 0, 0, NULL, NULL, NULL), HARROW_BAD_MATRIX, "at least 1");
    FAILS(harrow_solve_d(solver, 1, p.b, p.x), HARROW_NOT_SET_UP, "set-up");
}

static void hints(struct part p) {
    harrow_solver *solver = set_up(p, "");
    if (is_guilty) SUCCEEDS(harrow_set_near_null_space_d(solver, p.rows - 1, 1, p.b));
    FAILS(harrow_mpi_setup_d(solver, ROWS_OF(p)), HARROW_BAD_ARGUMENT, "near-null");
    if (is_guilty) SUCCEEDS(harrow_set_near_null_space_d(solver, p.rows, 1, p.b));
    if (ranks > 1) FAILS(harrow_mpi_setup_d(solver, ROWS_OF(p)), HARROW_BAD_ARGUMENT, "fewer");
    SUCCEEDS(harrow_set_near_null_space_d(solver, p.rows, 0, NULL));
    int32_t *zeros = calloc(p.rows, 4);
    if (is_guilty) SUCCEEDS(harrow_set_pivots(solver, p.rows, zeros, zeros));
    FAILS(harrow_mpi_setup_d(solver, ROWS_OF(p)), HARROW_BAD_ARGUMENT, "pivot");
    if (is_guilty) SUCCEEDS(harrow_set_null_space_d(solver, p.rows, 1, p.b));
    FAILS(harrow_mpi_setup_d(solver, ROWS_OF(p)), HARROW_BAD_ARGUMENT, "null vector");
    harrow_free(solver), free(zeros);
}

/* Two unknowns at each point of a cube: a pressure, and a field that is only carried along. */
static struct grid new_pairs(int side) {
    struct grid a = new_cube(side, 0);
    struct grid g = {2 * a.n, 0, calloc(2 * a.n + 1, 4), calloc(4 * a.entries, 4), calloc(4 * a.entries, 8), calloc(2 * a.n, 8)};
    for (int i = 0; i < g.n; i++) {
        for (int k = a.offsets[i / 2]; k < a.offsets[i / 2 + 1]; k++) {
            int is_own = a.columns[k] == i / 2, neighbours = a.offsets[i / 2 + 1] - a.offsets[i / 2] - 1;
            g.columns[g.entries] = 2 * a.columns[k], g.values[g.entries++] = is_own ? neighbours + 0.01 : -1;
            g.columns[g.entries] = 2 * a.columns[k] + 1, g.values[g.entries++] = is_own ? (i % 2 ? 9 : -3) : -0.1;
        }
        g.offsets[i + 1] = g.entries, g.b[i] = sin(i);
    }
    free_grid(a);
    return g;
}

static void unsuitable(struct part p, const char *options, int status, const char *words) {
    harrow_solver *solver;
    SUCCEEDS(harrow_mpi_create(&solver, comm, options));
    FAILS(harrow_mpi_setup_d(solver, ROWS_OF(p)), status, words);
    harrow_free(solver);
}

static void solving(harrow_solver *solver, struct part p) {
    for (int i = 0; i < p.rows; i++) p.x[i] = 7;
    FAILS(harrow_solve_d(solver, 1, is_guilty ? NULL : p.b, p.x), HARROW_BAD_ARGUMENT, "b is null");
    FAILS(harrow_apply_d(solver, 1, p.b, is_guilty ? NULL : p.x), HARROW_BAD_ARGUMENT, "x is null");
    FAILS(harrow_solve_d(solver, !is_guilty, p.b, p.x), HARROW_BAD_ARGUMENT, "count=0");
    if (ranks > 1)
        FAILS((is_guilty ? harrow_apply_d : harrow_solve_d)(solver, 1, p.b, p.x), HARROW_BAD_ARGUMENT, "apply");
    double kept = p.b[1];
    if (is_guilty) p.b[1] = INFINITY;
    FAILS(harrow_solve_d(solver, 1, p.b, p.x), HARROW_NOT_FINITE, "b holds");
    FAILS(harrow_apply_d(solver, 1, p.b, p.x), HARROW_NOT_FINITE, "b holds");
    p.b[1] = kept;
    for (int i = 0; i < p.rows; i++) CHECK(p.x[i] == 7);
}

int main(void) {
    harrow_solver *solver;
    EXPECT(harrow_mpi_create(&solver, MPI_COMM_WORLD, ""), HARROW_BAD_ARGUMENT, "MPI_Init");
    start();
    is_guilty = rank == ranks - 1;
    creating();

    struct grid g = new_cube(6, 0);
    struct part p = new_part(g, UNEVEN);
    hints(p);
    unsuitable(p, "preconditioner=direct memory_limit=20K", HARROW_MEMORY_LIMIT, "one rank");
    unsuitable(p, "preset=hsl", HARROW_UNSUITABLE, "classical");
    unsuitable(p, "null_space=constant", HARROW_BAD_ARGUMENT, "not in the null space");
    unsuitable(p, "block_size=5", HARROW_BAD_OPTION, "block_size=5");
    unsuitable(p, "fill=complete memory_limit=20K", HARROW_MEMORY_LIMIT, "limit");

    solver = set_up(p, "");
    setting_up(solver, p);
    FAILS(harrow_setup_d(solver, ARRAYS_OF(g)), HARROW_BAD_ARGUMENT, "harrow_mpi_setup");
    SUCCEEDS(harrow_mpi_setup_d(solver, ROWS_OF(p)));
    FAILS(harrow_update64_d(solver, HARROW_CSR, p.n + is_guilty, p.entries, p.offsets, p.columns, p.values),
          HARROW_BAD_MATRIX, "order 216");
    FAILS(harrow_update64_d(solver, HARROW_CSR, p.n, p.entries, is_guilty ? NULL : p.offsets, p.columns, p.values),
          HARROW_BAD_ARGUMENT, "outer");
    solving(solver, p);
    SUCCEEDS(shared(harrow_solve_d(solver, 1, p.b, p.x)));
    CHECK(true_residual(g, p) <= 1e-8);
    harrow_free(solver);

    /* Only the rank that has gathered it finds that there is no transpose, within the application. */
    struct grid pairs = new_pairs(6);
    struct part q = new_part(pairs, UNEVEN);
    solver = set_up(q, "preconditioner=cpr");
    FAILS(harrow_apply_transposed_d(solver, 1, q.b, q.x), HARROW_UNSUITABLE, "no transpose");
    SUCCEEDS(shared(harrow_solve_d(solver, 1, q.b, q.x)));
    harrow_free(solver), free_part(q), free_grid(pairs);

    solver = set_up_serial(g, "");
    FAILS(harrow_mpi_setup_d(solver, ROWS_OF(p)), HARROW_BAD_ARGUMENT, "harrow_mpi_create");
    harrow_free(solver), free_part(p), free_grid(g);
    return MPI_Finalize();
}
