/* Memory runs out on one rank, at each of Harrow's larger allocations in turn. And no rank's
   allocations grow with the rows of the others. */
#define _GNU_SOURCE
#include <dlfcn.h>

#include "ranks.h"

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);

/* Smaller blocks do not grow with the problem. */
enum { LARGE = 1500 };

/* How many more large allocations succeed, unless it is negative. */
static long allowed = -1;
static size_t largest;

/* MPI's own allocations are left alone. */
static int is_refused(size_t bytes, void *caller) {
    Dl_info about;
    if (bytes < LARGE || !dladdr(caller, &about) || !strstr(about.dli_fname, "libharrow")) return 0;
    if (bytes > largest) largest = bytes;
    if (allowed > 0) return allowed--, 0;
    return allowed == 0;
}

#define UNLESS_REFUSED(bytes, call) (is_refused(bytes, __builtin_return_address(0)) ? NULL : call)

void *malloc(size_t bytes) { return UNLESS_REFUSED(bytes, __libc_malloc(bytes)); }
void *calloc(size_t n, size_t size) { return UNLESS_REFUSED(n * size, __libc_calloc(n, size)); }
void *realloc(void *old, size_t bytes) { return UNLESS_REFUSED(bytes, __libc_realloc(old, bytes)); }

static void starve(struct grid g, int layout, const char *options, int hungry_rank) {
    struct part p = new_part(g, layout);
    harrow_solver *solver = set_up(p, options);
    int failures[2] = {0, 0}, status = HARROW_OUT_OF_MEMORY;
    for (long count = 0; status != HARROW_SUCCESS; count++) {
        allowed = rank == hungry_rank ? count : -1;
        status = shared(harrow_mpi_setup_d(solver, ROWS_OF(p)));
        int is_set_up = status == HARROW_SUCCESS;
        if (is_set_up) status = shared(harrow_solve_d(solver, 1, p.b, p.x));
        allowed = -1;
        if (status != HARROW_SUCCESS) EXPECT(status, HARROW_OUT_OF_MEMORY, "out of memory");
        if (status != HARROW_SUCCESS && failures[is_set_up]++ == 0 && is_set_up)
            SUCCEEDS(harrow_solve_d(solver, 1, p.b, p.x));
    }
    if (rank == 0) printf("%s: %d set-ups and %d solves failed\n", options, failures[0], failures[1]);
    CHECK(failures[0] >= 10 && failures[1] >= 2 && true_residual(g, p) <= 1e-3);
    harrow_free(solver), free_part(p);
}

/* Rank 0 has a hundred rows of a chain, and the others the rest. Even a byte a row would show. */
static void stays_local(void) {
    enum { N = 200000, FEW = 100 };
    int64_t first = rank ? FEW + (N - FEW) * (rank - 1) / (ranks - 1) : 0;
    struct part p = {N, 0, FEW + (N - FEW) * rank / (ranks - 1) - first, 0, calloc(N, 8),
                     calloc(3 * N, 8), NULL, calloc(3 * N, 8), calloc(N, 8), calloc(N, 8)};
    for (int64_t i = 0; i < p.rows; i++) {
        for (int64_t j = first + i - 1; j <= first + i + 1; j++)
            if (j >= 0 && j < N) p.columns[p.entries] = j, p.values[p.entries++] = j == first + i ? 2.001 : -1;
        p.offsets[i + 1] = p.entries, p.b[i] = 1;
    }
    largest = 0;
    harrow_solver *solver = set_up(p, "tol=1e-3");
    SUCCEEDS(harrow_solve_d(solver, 1, p.b, p.x));
    CHECK(rank ? largest > N : largest < N);
    harrow_free(solver), free_part(p);
}

int main(void) {
    start();
    struct grid g = new_cube(11, 0);
    starve(g, UNEVEN, "tol=1e-3 precision=single", ranks - 1);
    starve(g, 50, "tol=1e-3 smoother=gauss_seidel cycle=k", 0);
    free_grid(g);
    g = new_cube(11, 20);
    starve(g, EVEN, "tol=1e-3 fill=1 krylov=gmres", ranks / 2);
    free_grid(g);
    /* The factors allocate their scratch in the first iteration, on the last rank alone. */
    g = new_cube(7, 0);
    starve(g, UNEVEN, "preconditioner=direct krylov=bicgstab", ranks - 1);
    free_grid(g);
    if (ranks > 1) stays_local();
    return MPI_Finalize();
}
