/* Solves a one-dimensional Poisson problem, of which each rank has a thousand rows. */
#include <stdio.h>

#include "harrow_mpi.h"

enum { ROWS = 1000 };

int main(void) {
    static int64_t offsets[ROWS + 1], columns[3 * ROWS];
    static double values[3 * ROWS], b[ROWS], x[ROWS];
    int rank, ranks;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    int64_t n = (int64_t)ROWS * ranks, entries = 0;
    for (int i = 0; i < ROWS; i++) {
        int64_t row = (int64_t)ROWS * rank + i;
        for (int64_t j = row - 1; j <= row + 1; j++) {
            if (j < 0 || j >= n) continue;
            columns[entries] = j;
            values[entries++] = j == row ? 2.0 : -1.0;
        }
        offsets[i + 1] = entries;
        b[i] = 1.0;
    }

    harrow_solver *solver;
    int status = harrow_mpi_create(&solver, MPI_COMM_WORLD, "tol=1e-8");
    if (status >= 0)
        status = harrow_mpi_setup_d(solver, HARROW_CSR, n, 0, ROWS, entries, offsets, columns, values);
    if (status >= 0) status = harrow_solve_d(solver, 1, b, x);
    if (rank == 0) printf("%s\n", harrow_message());
    harrow_free(solver);
    MPI_Finalize();
    return status != HARROW_SUCCESS;
}
