/* Seeded small matrices of every quality. All ranks end alike, and a success is a true one. */
#include "ranks.h"

enum { MOST = 40 };

static uint64_t state = 1;

static int below(int limit) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 33) % limit;
}

/* A graph's Laplacian, which may have empty rows, a skew part and any sort of diagonal. */
static struct grid new_random(void) {
    int n = 1 + below(MOST), sparsity = 1 + below(n), is_skew = below(3) == 0, kind = below(6);
    double *dense = calloc(MOST * MOST, 8), scale = pow(1e60, below(3) - 1) * (below(4) ? 1 : -1);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++)
            if (below(sparsity) == 0) {
                double weight = 1 + below(100), mirror = is_skew ? below(100) : weight;
                dense[i * n + j] = -weight, dense[j * n + i] = -mirror;
                dense[i * n + i] += weight, dense[j * n + j] += mirror;
            }
    struct grid g = {n, 0, calloc(MOST + 1, 4), calloc(MOST * MOST, 4), calloc(MOST * MOST, 8), calloc(MOST, 8)};
    for (int i = 0; i < n; i++) {
        double *d = &dense[i * n + i], odd[6] = {*d, *d + 1, *d + 1, 0, -*d - 1, 1e20};
        *d = below(4) == 0 || kind == 0 ? odd[kind] : *d + 1;
        for (int j = 0; j < n; j++)
            if (dense[i * n + j] != 0) g.columns[g.entries] = j, g.values[g.entries++] = scale * dense[i * n + j];
        g.offsets[i + 1] = g.entries, g.b[i] = 1 + below(9);
    }
    free(dense);
    return g;
}

int main(void) {
    static const char *const each[] = {
        "", "coarse_size=1", "coarse_size=2 cycle=k precision=single", "coarse_size=3 smoother=gauss_seidel",
        "coarse_size=2 smoother=ilu smoothed=false", "coarse_size=4 block_size=2 coarse_solver=dense_lu",
        "max_levels=1 coarse_size=1 coarse_solver=sparse_lu", "krylov=bicg", "krylov=minres", "drop=0.1"};
    enum { CASES = 150 };
    int solved = 0;
    start();
    for (int k = 0; k < CASES; k++) {
        char options[128];
        snprintf(options, sizeof options, "max_iterations=70 %s", each[k % 10]);
        struct grid g = new_random();
        struct part p = new_part(g, below(10) - 4);
        harrow_solver *solver;
        SUCCEEDS(harrow_mpi_create(&solver, comm, options));
        int status = shared(harrow_mpi_setup_d(solver, ROWS_OF(p)));
        if (status == HARROW_SUCCESS) status = shared(harrow_solve_d(solver, 1, p.b, p.x));
        if (status == HARROW_INTERNAL) fprintf(stderr, "case %d: %s\n", k, harrow_message());
        CHECK(status != HARROW_INTERNAL);
        /* The margin is for the rounding of this check. */
        CHECK(status != HARROW_SUCCESS || true_residual(g, p) <= 1.1e-8);
        solved += status == HARROW_SUCCESS;
        harrow_free(solver), free_part(p), free_grid(g);
    }
    if (rank == 0) printf("%d of %d solved\n", solved, CASES);
    CHECK(solved > CASES / 2);
    return MPI_Finalize();
}
