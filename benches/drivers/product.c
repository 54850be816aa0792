/* The work unit: one plain CSR product in double precision, on OMP_NUM_THREADS threads. */

#include <math.h>
#include <stdio.h>

#include "problem.h"

int main(int argc, char **argv) {
    if (argc != 2) fail("usage: %s FILE", argv[0]);
    const struct problem a = load_problem(argv[1], 0, 1);
    double *y = allocate(a.rows, sizeof *y), best = INFINITY;
    for (int round = 0; round < 20; round++) {
        const double start = seconds_now();
#pragma omp parallel for schedule(static)
        for (int i = 0; i < a.rows; i++) {
            double sum = 0;
            for (int k = a.offsets[i]; k < a.offsets[i + 1]; k++)
                sum += a.values[k] * a.rhs[a.columns[k]];
            y[i] = sum;
        }
        best = fmin(best, seconds_now() - start);
    }
    printf("{\"seconds\": %.6g, \"order\": %d, \"entries\": %d}\n", best, a.order,
           a.offsets[a.rows]);
    return 0;
}
