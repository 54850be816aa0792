/* MI11, the reverse-communication routines and harrow.h give the same bits in a host that traps,
 * rounds upwards and flushes to zero, and leave that mode alone. MI20 is in mi20_host.c.
 * Not under valgrind: it does not emulate floating-point modes. */
#define _GNU_SOURCE
#include <fenv.h>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include "mi11.h"
#include "mi21.h"
#include "mi24.h"
#include "mi25.h"
#include "mi26.h"
#include "support/native.h"

enum { SIDE = 130, N = SIDE * SIDE, M = 3, FLUSH_TO_ZERO = 0x8040 };

static int is_hostile;

static unsigned vector_mode(unsigned more) {
#ifdef __SSE__
    _mm_setcsr(_mm_getcsr() | more);
    return _mm_getcsr();
#else
    return more & 0;
#endif
}

static unsigned enter(void) {
    feclearexcept(FE_ALL_EXCEPT);
    if (is_hostile) fesetround(FE_UPWARD), feenableexcept(FE_ALL_EXCEPT);
    return vector_mode(is_hostile ? FLUSH_TO_ZERO : 0);
}

static void leave(unsigned mode) {
    CHECK(vector_mode(0) == mode && !fetestexcept(FE_ALL_EXCEPT));
    CHECK(fegetround() == (is_hostile ? FE_UPWARD : FE_TONEAREST));
    fesetenv(FE_DFL_ENV);
}

#define CALL(call)                       \
    do {                                 \
        const unsigned mode = enter();   \
        call, leave(mode);               \
    } while (0)

static void mi11(struct grid g, double *x) {
    static int ip[N + 1], index[5 * N], jcn[5 * N], ifptr[N + 1], iw[10 * N];
    static double factor[5 * N], w[N];
    int icntl[4], info[6];
    double cntl[2];
    for (int i = 0; i <= N; i++) ip[i] = g.offsets[i] + 1;
    for (int k = 0; k < g.entries; k++) index[k] = g.columns[k] + 1;
    CALL(mi11id_(icntl, cntl));
    CALL(mi11ad_(&g.n, &g.entries, index, g.values, ip, jcn, factor, ifptr, iw, icntl, cntl, info));
    CHECK(info[0] == 0);
    for (int trans = 0; trans < 2; trans++) {
        CALL(mi11bd_(&trans, &g.n, &g.entries, jcn, factor, ifptr, iw, x, trans ? x : g.b, w));
    }
}

static void reverse(struct grid g, double *x, int routine) {
    static double w[(M + 7) * N];
    double h[(M + 1) * (M + 2)], cntl[5], rsave[9], resid;
    int iact = 0, m = M, ldh = M + 1, y[2] = {0}, z[2] = {0}, icntl[8], info[4], isave[17], lsave[4];
    memset(w, 0, sizeof w), memcpy(w, g.b, N * sizeof *w);
    if (routine == 0) CALL(mi21id_(icntl, cntl, isave, rsave));
    if (routine == 1) CALL(mi24id_(icntl, cntl, isave, rsave, lsave));
    if (routine == 2) CALL(mi25id_(icntl, cntl, isave, rsave));
    if (routine == 3) CALL(mi26id_(icntl, cntl, isave, rsave));
    icntl[0] = icntl[1] = 0, icntl[5] = 5;
    do {
        if (routine == 1) {
            CALL(mi24ad_(&iact, &g.n, &m, w, &g.n, y, z, h, &ldh, &resid, icntl, cntl, info, isave,
                         rsave, lsave));
        } else {
            CALL((routine == 0 ? mi21ad_ : routine == 2 ? mi25ad_ : mi26ad_)(
                &iact, &g.n, w, &g.n, y, z, &resid, icntl, cntl, info, isave, rsave));
        }
        /* A is diagonal, so it is its own transpose. */
        for (int k = 0; iact == 2 && k <= (routine == 2); k++) {
            for (int i = 0; i < N; i++) w[(y[k] - 1) * N + i] = (1 + i % 9) * w[(z[k] - 1) * N + i];
        }
    } while (iact > 1);
    CHECK(info[0] != -999);
    memcpy(x, w + N, N * sizeof *x);
}

static void native(struct grid g, double *x) {
    harrow_solver *solver;
    int status;
    CALL(status = harrow_create(&solver, "tol=1.1e-3 max_iterations=5"));
    if (status == 0) CALL(status = harrow_setup_d(solver, ARRAYS_OF(g)));
    if (status == 0) CALL(status = harrow_update_d(solver, ARRAYS_OF(g)));
    CHECK(status == 0);
    CALL(status = harrow_solve_d(solver, 1, g.b, x));
    CHECK(status != HARROW_INTERNAL);
    char text[2000];
    CALL(harrow_report_text(solver, "summary", text, sizeof text));
    harrow_free(solver);
}

int main(void) {
    static double x[2][N];
    const double scales[] = {1, 1e-310, 1e308, NAN};
    setenv("HARROW_NUM_THREADS", "2", 1);
    struct grid g = new_grid(SIDE);
    for (int scale = 0; scale < 4; scale++) {
        for (int i = 0; i < N; i++) g.b[i] = scales[scale] * sin(i);
        for (int solver = 0; solver < 6; solver++) {
            /* The hostile host goes first, so that it is the one that starts the threads. */
            for (is_hostile = 1; is_hostile >= 0; is_hostile--) {
                memset(x[is_hostile], 0, sizeof x[0]);
                if (solver == 0) native(g, x[is_hostile]);
                if (solver == 1) mi11(g, x[is_hostile]);
                if (solver >= 2) reverse(g, x[is_hostile], solver - 2);
            }
            CHECK(memcmp(x[0], x[1], sizeof x[0]) == 0 && (scale > 0 || x[0][1] != 0));
        }
    }
    free_grid(g);
    return 0;
}
