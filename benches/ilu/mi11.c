/* MI11 with MI24, as a Fortran 77 program would call them: the product with A is the caller's own
   plain loop, which `product=shared` divides between two threads. It runs a fixed number of
   iterations, whatever the tolerance. */

#include <float.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "../drivers/driver.h"
#include "iterations.h"
#include "mi11.h"
#include "mi24.h"

static int shares_product, n, nz, *jcn, *ifptr, *iw;
static double *factor;

static void *untouched(size_t count, size_t size) {
    void *block = malloc(count * size);
    if (!block) fail("out of memory");
    return block;
}

static int *counted_from_one(const int *indices, int count) {
    int *copy = untouched(count, sizeof *copy);
    for (int k = 0; k < count; k++) copy[k] = indices[k] + 1;
    return copy;
}

void solver_setup(const struct problem *a, double tolerance, const char *options) {
    (void)tolerance;
    shares_product = strstr(options, "product=shared") != NULL;
    n = a->order, nz = a->offsets[n];
    int *ip = counted_from_one(a->offsets, n + 1), *index = counted_from_one(a->columns, nz);
    jcn = untouched(nz, sizeof *jcn);
    factor = untouched(nz, sizeof *factor);
    ifptr = untouched(n + 1, sizeof *ifptr);
    iw = untouched(5 * (size_t)n + nz, sizeof *iw);
    int icntl[4], info[6];
    double cntl[2];
    mi11id_(icntl, cntl);
    mi11ad_(&n, &nz, index, a->values, ip, jcn, factor, ifptr, iw, icntl, cntl, info);
    if (info[0] != 0) fail("MI11 returned %d", info[0]);
    free(ip), free(index);
}

void solver_update(const struct problem *a) { fail("MI11 has no update (order %d)", a->order); }

/* The product in hand. A second thread sleeps between products, and ends when `z` is null. */
static struct {
    const struct problem *a;
    const double *z;
    double *y;
    pthread_barrier_t meeting;
} product;

static void multiply_rows(int first, int end) {
    const struct problem a = *product.a;
    const double *z = product.z;
    double *y = product.y;
    for (int i = first; i < end; i++) {
        double sum = 0;
        for (int k = a.offsets[i]; k < a.offsets[i + 1]; k++) sum += a.values[k] * z[a.columns[k]];
        y[i] = sum;
    }
}

static void meet(void) {
    if (shares_product) pthread_barrier_wait(&product.meeting);
}

static void *multiply_second_halves(void *unused) {
    for (meet(); product.z; meet()) {
        multiply_rows(n / 2, n);
        meet();
    }
    return unused;
}

static void multiply(const double *z, double *y) {
    product.z = z, product.y = y;
    meet();
    if (!z) return;
    multiply_rows(0, shares_product ? n / 2 : n);
    meet();
}

int solver_solve(const struct problem *a, double *x) {
    const int m = GMRES_RESTART, ldh = m + 1, trans = 0;
    double(*w)[n] = untouched(m + 7, sizeof *w), h[(GMRES_RESTART + 1) * (GMRES_RESTART + 2)];
    int iact = 0, locy, locz, icntl[8], info[4], isave[17], lsave[4];
    double cntl[4], rsave[9], resid;
    mi24id_(icntl, cntl, isave, rsave, lsave);
    icntl[0] = 0, icntl[2] = 2, icntl[5] = ITERATIONS, cntl[0] = 2 * DBL_EPSILON;
    for (int i = 0; i < n; i++) w[0][i] = a->rhs[i];
    pthread_t thread;
    product.a = a;
    if (shares_product && (pthread_barrier_init(&product.meeting, NULL, 2) ||
                           pthread_create(&thread, NULL, multiply_second_halves, NULL)))
        fail("cannot start a thread");
    do {
        mi24ad_(&iact, &n, &m, w[0], &n, &locy, &locz, h, &ldh, &resid, icntl, cntl, info, isave,
                rsave, lsave);
        if (iact == 2) multiply(w[locz - 1], w[locy - 1]);
        if (iact == 4)
            mi11bd_(&trans, &n, &nz, jcn, factor, ifptr, iw, w[locy - 1], w[locz - 1], NULL);
    } while (iact > 1);
    multiply(NULL, NULL);
    if (shares_product) pthread_join(thread, NULL), pthread_barrier_destroy(&product.meeting);
    for (int i = 0; i < n; i++) x[i] = w[1][i];
    free(w);
    return info[1];
}

void solver_free(void) { free(jcn), free(factor), free(ifptr), free(iw); }
