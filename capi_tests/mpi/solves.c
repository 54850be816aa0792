/* Each method and each way to divide the rows gives the serial solver's x. */
#include "ranks.h"

/* The iterations may be `growth` times the serial ones and two more. Returns the solver. */
static harrow_solver *solved(struct grid g, int layout, const char *words, double growth) {
    char options[256];
    snprintf(options, sizeof options, "tol=1e-10 %s", words);
    if (rank == 0) printf("n=%d layout=%d %s: ", g.n, layout, words), fflush(stdout);
    struct part p = new_part(g, layout);
    harrow_solver *solver = set_up(p, options), *serial = set_up_serial(g, options);
    double *x = calloc(g.n, 8);
    int status = harrow_solve_d(serial, 1, g.b, x);
    CHECK(reported(shared(harrow_solve_d(solver, 1, p.b, p.x)), status));
    double iterations = number(solver, "iterations"), alone = number(serial, "iterations");
    if (rank == 0) printf("%.0f iterations, %.0f in serial\n", iterations, alone);
    CHECK(status != HARROW_SUCCESS || true_residual(g, p) <= 1e-10);
    CHECK(difference(p, x) < 1e-7 && iterations <= growth * alone + 2);
    CHECK(number(solver, "order") == g.n && number(solver, "local_rows") == p.rows);
    CHECK(number(solver, "null_vectors") == number(serial, "null_vectors"));
    CHECK(number(solver, "fixed_rows") == number(serial, "fixed_rows"));
    harrow_free(serial), free_part(p), free(x);
    return solver;
}

static void compare(struct grid g, int layout, const char *words, double growth) {
    harrow_free(solved(g, layout, words, growth));
}

/* As `compare`, and the summary holds these words. */
static void chooses(struct grid g, int layout, const char *words, double growth, const char *text) {
    harrow_solver *solver = solved(g, layout, words, growth);
    CHECK(says(solver, "summary", text));
    harrow_free(solver);
}

static void layouts(void) {
    /* Its first coarse level stays on four ranks, or goes to two. */
    for (int side = 22; side <= 26; side += 4) {
        struct grid g = new_cube(side, 0);
        chooses(g, side == 22 ? UNEVEN : EVEN, "", 1.3, "smoothed aggregation");
        free_grid(g);
    }
    struct grid g = new_cube(12, 0);
    int each[] = {UNEVEN, FIRST_EMPTY, ODD_EMPTY, LAST_HAS_ALL, 1, 50, 1000, 5000};
    for (int k = 0; k < 8; k++) chooses(g, each[k], "", 1.3, "krylov          cg");
    free_grid(g);
    for (int side = 1; side <= 2; side++) {
        g = new_cube(side, 0);
        compare(g, EVEN, "", 1), compare(g, 1, "preconditioner=ilu", 2);
        free_grid(g);
    }
}

static void methods(void) {
    static const char *const multigrid[] = {
        "cycle=v precision=double", "cycle=w precision=single", "cycle=k smoothed=false",
        "smoother=gauss_seidel krylov=minres", "smoother=jacobi krylov=gmres restart=5",
        "smoother=l1_jacobi sweeps=1 krylov=bicg", "smoother=ilu krylov=bicgstab",
        "pre_sweeps=0 coarse_solver=dense_lu", "coarse_solver=gauss_seidel block_size=2",
        "krylov=none threads=2", "max_levels=1"};
    struct grid g = new_cube(12, 0);
    for (int k = 0; k < 11; k++) compare(g, k % 2 ? ODD_EMPTY : UNEVEN, multigrid[k], 1.5);
    compare(g, FIRST_EMPTY, "preconditioner=jacobi", 1), compare(g, 7, "preconditioner=none", 1);
    free_grid(g);

    g = new_cube(12, 3);
    chooses(g, UNEVEN, "", 1.3, "bicgstab"), chooses(g, 64, "cycle=k", 1.3, "gmres");
    chooses(g, FIRST_EMPTY, "preconditioner=ilu krylov=bicg", 2, "block Jacobi");
    for (int k = 0; k < g.entries; k++) g.values[k] *= -1e-100;
    chooses(g, EVEN, "", 1.3, "work on -A");
    free_grid(g);
}

static void hard_matrices(void) {
    /* No rows are worth aggregating, and there are too many to gather. */
    struct grid g = new_cube(12, 0);
    for (int i = 0; i < g.n; i++) *diagonal(g, i) = 100;
    chooses(g, EVEN, "preconditioner=aggregation", 4, ranks > 1 ? "too large to gather" : "aggregation");
    chooses(g, UNEVEN, "", 1, "Jacobi");

    for (int i = 0; i < g.n; i++) *diagonal(g, i) = i % 3 ? 7 : -7;
    chooses(g, ODD_EMPTY, "", 1, "gathered on rank");
    if (ranks > 2) chooses(g, EVEN, "memory_limit=400K", 5, "Schwarz [sparse");
    chooses(g, FIRST_EMPTY, "memory_limit=400K krylov=bicg", 5, "Schwarz");

    /* Neumann boundaries. b is inconsistent at first. */
    for (int i = 0; i < g.n; i++) *diagonal(g, i) = g.offsets[i + 1] - g.offsets[i] - 1;
    chooses(g, UNEVEN, "", 1.3, "outside the range");
    chooses(g, 10, "null_space=constant", 1.3, "was left out");
    for (int i = 0; i < g.n; i++) g.b[i] = i - (g.n - 1) / 2.0;
    chooses(g, FIRST_EMPTY, "", 1.3, "converged");

    /* Penalty rows on one face, and then identity rows. */
    for (int i = 0; i < g.n; i++) g.b[i] = 1;
    for (int i = 0; i < g.n; i += 12) *diagonal(g, i) = 1e30, g.b[i] = 1e30 * sin(i);
    compare(g, UNEVEN, "", 1.5);
    for (int i = 0; i < g.n; i += 12) {
        for (int k = g.offsets[i]; k < g.offsets[i + 1]; k++) g.values[k] = g.columns[k] == i;
        g.b[i] = sin(i);
    }
    chooses(g, EVEN, "", 1.5, "krylov          cg"), compare(g, 9, "krylov=cg", 1.5);
    compare(g, UNEVEN, "krylov=bicg", 1.5);
    free_grid(g);

    /* Three bodies that do not touch and reach across all ranks. Two of them float. */
    g = new_cube(12, 0);
    for (int i = 0; i < g.n; i++) {
        double sum = i % 12 < 4;
        for (int k = g.offsets[i]; k < g.offsets[i + 1]; k++) {
            if (g.columns[k] % 12 / 4 != i % 12 / 4) g.values[k] = 0;
            if (g.columns[k] != i) sum -= g.values[k];
        }
        *diagonal(g, i) = sum;
    }
    chooses(g, UNEVEN, "", 1.5, "null vectors: 2");
    chooses(g, 5, "null_space=constant", 1.5, "was left out");
    free_grid(g);

    /* Chains along z alone. Once each rank has one plane of them, only gathering helps. */
    g = new_cube(24, 0);
    for (int i = 0; i < g.n; i++)
        for (int k = g.offsets[i]; k < g.offsets[i + 1]; k++)
            if (abs(g.columns[k] - i) < 24 * 24) g.values[k] = g.columns[k] == i ? 2 : 0;
    harrow_solver *solver = solved(g, EVEN, "", 1.3);
    CHECK(!says(solver, "summary", "too large to gather"));
    harrow_free(solver), free_grid(g);

    /* Indefinite with a positive diagonal: CG breaks down, and other methods take over. */
    g = new_cube(6, 0);
    for (int i = 0; i < g.n; i++) *diagonal(g, i) = 4.5;
    chooses(g, FIRST_EMPTY, "sweeps=2", 10, "tried");
    free_grid(g);
}

/* SAS has the null vector 1 / S, which only the caller can know. */
static void given_null_space(int layout) {
    struct grid g = new_cube(10, 0);
    double *null = calloc(g.n, 8), *own = calloc(g.n, 8), *x = calloc(g.n, 8);
    for (int i = 0; i < g.n; i++) *diagonal(g, i) = g.offsets[i + 1] - g.offsets[i] - 1;
    for (int i = 0; i < g.n; i++) null[i] = 2 + sin(i);
    for (int i = 0; i < g.n; i++)
        for (int k = g.offsets[i]; k < g.offsets[i + 1]; k++) g.values[k] /= null[i] * null[g.columns[k]];
    struct part p = new_part(g, layout);
    for (int i = 0; i < p.rows; i++) own[i] = null[p.global[i]];
    harrow_solver *solver, *serial;
    SUCCEEDS(harrow_mpi_create(&solver, comm, "tol=1e-10"));
    SUCCEEDS(harrow_create(&serial, "tol=1e-10"));
    SUCCEEDS(harrow_set_null_space_d(solver, p.rows, 1, own));
    SUCCEEDS(harrow_set_null_space_d(serial, g.n, 1, null));
    SUCCEEDS(shared(harrow_mpi_setup_d(solver, ROWS_OF(p))));
    SUCCEEDS(harrow_setup_d(serial, ARRAYS_OF(g)));
    EXPECT(shared(harrow_solve_d(solver, 1, p.b, p.x)), HARROW_PROJECTED, "left out");
    EXPECT(harrow_solve_d(serial, 1, g.b, x), HARROW_PROJECTED, "left out");
    CHECK(difference(p, x) < 1e-7 && number(solver, "iterations") <= 1.5 * number(serial, "iterations"));
    harrow_free(solver), harrow_free(serial), free_part(p), free_grid(g), free(null), free(own), free(x);
}

int main(void) {
    start();
    layouts(), methods(), hard_matrices();
    given_null_space(FIRST_EMPTY), given_null_space(7);

    /* Two solvers at once, on communicators that number the ranks backwards. */
    MPI_Comm half;
    MPI_Comm_split(MPI_COMM_WORLD, rank % 3 == 0, -rank, &half);
    struct grid g = new_cube(rank % 3 == 0 ? 11 : 9, 0);
    use(half);
    compare(g, UNEVEN, "", 1.3);
    free_grid(g);
    MPI_Comm_free(&half);
    return MPI_Finalize();
}
