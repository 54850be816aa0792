/* What the tests of harrow_mpi.h share. Every rank makes the whole of a small problem, so that it
   can check a distributed solution against the serial one. */
#ifndef RANKS_H
#define RANKS_H

#include "../support/native.h"
#include "harrow_mpi.h"

static MPI_Comm comm;
static int rank, ranks;

static inline void use(MPI_Comm chosen) {
    comm = chosen;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
}

static inline void start(void) {
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    use(MPI_COMM_WORLD);
}

/* `status`, once it and the message are known to be the same on every rank. */
static inline int shared(int status) {
    char own[1100], first[1100] = "";
    snprintf(own, sizeof own, "%d %s", status, harrow_message());
    MPI_Bcast(strcpy(first, own), sizeof first, MPI_CHAR, 0, comm);
    if (strcmp(own, first)) fprintf(stderr, "rank 0 has \"%s\", and %d \"%s\"\n", first, rank, own);
    CHECK(strcmp(own, first) == 0);
    return status;
}

static inline double number(const harrow_solver *solver, const char *key) {
    double value;
    SUCCEEDS(harrow_report(solver, key, &value));
    return value;
}

static inline int says(const harrow_solver *solver, const char *key, const char *words) {
    char text[4096];
    SUCCEEDS(harrow_report_text(solver, key, text, sizeof text));
    return strstr(text, words) != NULL;
}

/* Seven-point diffusion on a cube, with an upwind `wind` along z. */
static inline struct grid new_cube(int side, double wind) {
    int n = side * side * side, steps[7] = {-side * side, -side, -1, 0, 1, side, side * side};
    struct grid g = {n, 0, calloc(n + 1, 4), calloc(7 * n, 4), calloc(7 * n, 8), calloc(n, 8)};
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < 7; k++) {
            int along = k == 3 ? 1 : i / abs(steps[k]) % side + (k < 3 ? -1 : 1);
            if (k != 3 && (along < 0 || along >= side)) continue;
            g.columns[g.entries] = i + steps[k];
            g.values[g.entries++] = k == 3 ? 6 + wind : k == 0 ? -1 - wind : -1;
        }
        g.offsets[i + 1] = g.entries;
        g.b[i] = 1 + sin(i);
    }
    return g;
}

static inline double *diagonal(struct grid g, int i) {
    int k = g.offsets[i];
    while (g.columns[k] != i) k++;
    return &g.values[k];
}

/* A number above zero is the size of cyclic blocks. */
enum { EVEN = 0, UNEVEN = -1, FIRST_EMPTY = -2, ODD_EMPTY = -3, LAST_HAS_ALL = -4 };

static inline int weight(int layout, int r) {
    return layout == UNEVEN         ? (r + 1) * (r + 1)
           : layout == FIRST_EMPTY  ? r > 0 || ranks == 1
           : layout == ODD_EMPTY    ? r % 2 == 0
           : layout == LAST_HAS_ALL ? r == ranks - 1
                                    : 1;
}

/* Ranges end at even rows, so that nodes of two unknowns stay together. */
static inline int owner(int layout, int n, int row) {
    if (layout > 0) return row / layout % ranks;
    int total = 0, r = 0;
    for (int k = 0; k < ranks; k++) total += weight(layout, k);
    for (long sum = weight(layout, 0); (row - row % 2L) * total >= n * sum;) sum += weight(layout, ++r);
    return r;
}

/* One rank's rows, which are the rows `global` of the whole. */
struct part {
    int64_t n, block, rows, entries, *offsets, *columns, *global;
    double *values, *b, *x;
};

#define ROWS_OF(p) HARROW_CSR, (p).n, (p).block, (p).rows, (p).entries, (p).offsets, (p).columns, (p).values

static inline struct part new_part(struct grid g, int layout) {
    struct part p = {g.n, layout > 0 ? layout : 0, 0, 0, calloc(g.n + 1, 8), calloc(g.entries, 8),
                     calloc(g.n, 8), calloc(g.entries, 8), calloc(g.n, 8), calloc(g.n, 8)};
    for (int i = 0; i < g.n; i++) {
        if (owner(layout, g.n, i) != rank) continue;
        for (int k = g.offsets[i]; k < g.offsets[i + 1]; k++)
            p.columns[p.entries] = g.columns[k], p.values[p.entries++] = g.values[k];
        p.global[p.rows] = i, p.b[p.rows++] = g.b[i];
        p.offsets[p.rows] = p.entries;
    }
    return p;
}

static inline void free_part(struct part p) {
    free(p.offsets), free(p.columns), free(p.global), free(p.values), free(p.b), free(p.x);
}

static inline harrow_solver *set_up(struct part p, const char *options) {
    harrow_solver *solver;
    SUCCEEDS(shared(harrow_mpi_create(&solver, comm, options)));
    SUCCEEDS(shared(harrow_mpi_setup_d(solver, ROWS_OF(p))));
    return solver;
}

static inline harrow_solver *set_up_serial(struct grid g, const char *options) {
    harrow_solver *solver;
    SUCCEEDS(harrow_create(&solver, options));
    SUCCEEDS(harrow_setup_d(solver, ARRAYS_OF(g)));
    return solver;
}

/* The largest difference of this rank's x from the `whole`, over the largest entry of that. */
static inline double difference(struct part p, const double *whole) {
    double most = 0, size = 0;
    for (int i = 0; i < p.n; i++) size = fmax(size, fabs(whole[i]));
    for (int i = 0; i < p.rows; i++) {
        CHECK(isfinite(p.x[i]));
        most = fmax(most, fabs(p.x[i] - whole[p.global[i]]));
    }
    return most / size;
}

static inline double true_residual(struct grid g, struct part p) {
    double *x = calloc(g.n, 8);
    for (int i = 0; i < p.rows; i++) x[p.global[i]] = p.x[i];
    MPI_Allreduce(MPI_IN_PLACE, x, g.n, MPI_DOUBLE, MPI_SUM, comm);
    double residual = relative_residual(g, x);
    free(x);
    return residual;
}

#endif
