/* Counts what each rank sends, for 3-D Poisson with a cube of SIDE^3 rows on each (the argument, or
   12), and prints the most of any rank as JSON. MPI's profiling interface does the counting. */
#define _GNU_SOURCE
#include <malloc.h>

#include "ranks.h"

static struct traffic { double messages, bytes, collectives, heap; } seen;
static double widest_sum;

static void note_heap(void) {
    struct mallinfo2 heap = mallinfo2();
    seen.heap = fmax(seen.heap, heap.uordblks + heap.hblkhd);
}

#define SENDS(name)                                                                                \
    int name(const void *from, int count, MPI_Datatype type, int to, int tag, MPI_Comm c, MPI_Request *r) { \
        int size;                                                                                  \
        PMPI_Type_size(type, &size);                                                               \
        seen.messages++, seen.bytes += (double)count * size;                                       \
        return P##name(from, count, type, to, tag, c, r);                                          \
    }
SENDS(MPI_Isend)
SENDS(MPI_Issend)

#define COLLECTIVE(name, parameters, arguments) \
    int name parameters { return seen.collectives++, note_heap(), P##name arguments; }
COLLECTIVE(MPI_Allgather, (const void *a, int m, MPI_Datatype s, void *b, int n, MPI_Datatype t, MPI_Comm c),
           (a, m, s, b, n, t, c))
COLLECTIVE(MPI_Bcast, (void *a, int n, MPI_Datatype t, int root, MPI_Comm c), (a, n, t, root, c))
COLLECTIVE(MPI_Ibarrier, (MPI_Comm c, MPI_Request *r), (c, r))
COLLECTIVE(MPI_Comm_split, (MPI_Comm c, int colour, int key, MPI_Comm *made), (c, colour, key, made))

int MPI_Allreduce(const void *a, void *b, int n, MPI_Datatype t, MPI_Op op, MPI_Comm c) {
    int size;
    PMPI_Comm_size(c, &size);
    if (op == MPI_SUM) widest_sum = fmax(widest_sum, size);
    return seen.collectives++, note_heap(), PMPI_Allreduce(a, b, n, t, op, c);
}

/* What has been seen since the last call. */
static struct traffic taken(void) {
    struct traffic all = seen;
    seen = (struct traffic){0, 0, 0, 0};
    return all;
}

static double most(double value) {
    PMPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, comm);
    return value;
}

static struct part new_cubes(int side) {
    int dims[3] = {0, 0, 0}, rows = side * side * side;
    MPI_Dims_create(ranks, 3, dims);
    const int place[3] = {rank % dims[0], rank / dims[0] % dims[1], rank / dims[0] / dims[1]};
    const int step[3] = {1, side, side * side}, rank_step[3] = {1, dims[0], dims[0] * dims[1]};
    struct part p = {(int64_t)rows * ranks, 0, rows, 0, calloc(rows + 1, 8), calloc(7 * rows, 8),
                     NULL, calloc(7 * rows, 8), calloc(rows, 8), calloc(rows, 8)};
    for (int i = 0; i < rows; i++) {
        const int64_t row = (int64_t)rows * rank + i;
        p.columns[p.entries] = row, p.values[p.entries++] = 6;
        for (int k = 0; k < 6; k++) {
            int axis = k / 2, way = k % 2 ? 1 : -1, along = i / step[axis] % side + way;
            int is_outside = along < 0 || along >= side;
            if (is_outside && (place[axis] + way < 0 || place[axis] + way >= dims[axis])) continue;
            int64_t jump = is_outside ? (int64_t)rank_step[axis] * rows - (side - 1) * step[axis] : step[axis];
            p.columns[p.entries] = row + way * jump, p.values[p.entries++] = -1;
        }
        p.offsets[i + 1] = p.entries, p.b[i] = 1 + sin(row);
    }
    return p;
}

/* The reductions of an application after the first. */
static double to_apply(harrow_solver *solver, struct part p) {
    SUCCEEDS(harrow_apply_d(solver, 1, p.b, p.x));
    taken();
    SUCCEEDS(harrow_apply_d(solver, 1, p.b, p.x));
    return taken().collectives;
}

static struct traffic to_iterate(harrow_solver *solver, struct part p, const char *limit) {
    SUCCEEDS(harrow_set_options(solver, limit));
    taken();
    CHECK(harrow_solve_d(solver, 1, p.b, p.x) == HARROW_ITERATION_LIMIT);
    return taken();
}

/* Five right-hand sides give what each gives alone, for little more than one's messages. */
static void share_messages(harrow_solver *solver, struct part p, double alone) {
    enum { COUNT = 5 };
    double *b = calloc(COUNT * p.rows, 8), *x = calloc(COUNT * p.rows, 8);
    for (int i = 0; i < COUNT * p.rows; i++) b[i] = pow(1e9, i / p.rows) * (1 + sin(i + rank));
    taken();
    SUCCEEDS(harrow_solve_d(solver, COUNT, b, x));
    CHECK(most(taken().messages) <= 2.2 * alone);
    for (int k = 0; k < COUNT; k++) {
        SUCCEEDS(harrow_solve_d(solver, 1, b + k * p.rows, p.x));
        for (int i = 0; i < p.rows; i++) CHECK(fabs(x[k * p.rows + i] - p.x[i]) <= 1e-5 * pow(1e9, k));
    }
    free(b), free(x);
}

int main(int argc, char **argv) {
    start();
    struct part p = new_cubes(argc > 1 ? atoi(argv[1]) : 12);
    harrow_solver *solver;
    SUCCEEDS(harrow_mpi_create(&solver, comm, "precision=single"));
    note_heap();
    const double heap_before = taken().heap;
    SUCCEEDS(harrow_mpi_setup_d(solver, ROWS_OF(p)));
    const struct traffic setup = taken();
    SUCCEEDS(harrow_solve_d(solver, 1, p.b, p.x));
    const struct traffic solve = taken();
    const double iterations = number(solver, "iterations"), levels = number(solver, "levels");
    if (argc == 1) share_messages(solver, p, most(solve.messages));
    const struct traffic three = to_iterate(solver, p, "max_iterations=3");
    const struct traffic four = to_iterate(solver, p, "max_iterations=4");
    CHECK(four.collectives - three.collectives == 3 && to_apply(solver, p) == 1);
    const double figures[] = {most(setup.messages), most(setup.collectives), most(solve.collectives),
                              most(four.messages - three.messages), most(four.bytes - three.bytes) / 1e3,
                              most(fmax(setup.heap, solve.heap) - heap_before) / 1e6};
    if (rank == 0)
        printf("{\"ranks\": %d, \"levels\": %.0f, \"iterations\": %.0f, \"setup_messages\": %.0f, "
               "\"setup_collectives\": %.0f, \"solve_collectives\": %.0f, \"iteration_messages\": %.0f, "
               "\"iteration_kilobytes\": %.1f, \"megabytes\": %.2f}\n",
               ranks, levels, iterations, figures[0], figures[1], figures[2], figures[3], figures[4], figures[5]);
    harrow_free(solver);

    solver = set_up(p, "preconditioner=ilu");
    CHECK(to_apply(solver, p) == 1);
    harrow_free(solver);

    /* With cubes so small the coarse levels are gathered, and only their holders add up a K-cycle's sums. */
    if (argc == 1) {
        free_part(p), p = new_cubes(10);
        solver = set_up(p, "cycle=k smoothed=false coarse_size=10");
        widest_sum = 0;
        SUCCEEDS(harrow_apply_d(solver, 1, p.b, p.x));
        CHECK(widest_sum < ranks);
        harrow_free(solver);
    }
    free_part(p);
    return MPI_Finalize();
}
