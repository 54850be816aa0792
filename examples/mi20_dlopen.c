/* Loads the library at run time, as a program with optional solvers does. The header gives the
 * structs. Each round opens the library, solves a problem large enough for threads, and closes it.
 * Usage: mi20_dlopen [library], where the library may have any of HSL's names. */
#include <dlfcn.h>
#include <stdio.h>

#include "hsl_mi20d.h"

enum { N = 50000 };
static int ptr[N + 1], col[3 * N];
static double val[3 * N], b[N], x[N];

#define LOAD(library, pointer, name) (*(void **)&(pointer) = dlsym(library, name))

static int solve_with(void *library) {
    void (*default_control)(struct mi20_control *);
    void (*default_solve_control)(struct mi20_solve_control *);
    void (*setup)(int, const int *, const int *, const double *, void **,
                  const struct mi20_control *, struct mi20_info *);
    void (*solve)(const double *, double *, void **, const struct mi20_control *,
                  const struct mi20_solve_control *, struct mi20_info *);
    void (*finalize)(void **, const struct mi20_control *, struct mi20_info *);
    if (!LOAD(library, default_control, "mi20_default_control_d") ||
        !LOAD(library, default_solve_control, "mi20_default_solve_control_d") ||
        !LOAD(library, setup, "mi20_setup_d") || !LOAD(library, solve, "mi20_solve_d") ||
        !LOAD(library, finalize, "mi20_finalize_d")) {
        return fprintf(stderr, "%s\n", dlerror()), 0;
    }

    struct mi20_control control;
    struct mi20_solve_control solve_control;
    struct mi20_info info;
    void *keep;
    default_control(&control);
    default_solve_control(&solve_control);
    setup(N, ptr, col, val, &keep, &control, &info);
    if (info.flag >= 0) solve(b, x, &keep, &control, &solve_control, &info);
    const int solved = info.flag >= 0;
    finalize(&keep, &control, &info);
    return solved;
}

int main(int argc, char **argv) {
    /* tridiag(-1, 2.5, -1), and b = 1, so that x is 2 away from the ends. */
    for (int i = 0, ne = 0; i < N; ptr[++i] = ne) {
        for (int j = i - 1; j <= i + 1; j++) {
            if (j >= 0 && j < N) col[ne] = j, val[ne++] = i == j ? 2.5 : -1;
        }
        b[i] = 1;
    }
    for (int round = 0; round < 3; round++) {
        void *library = dlopen(argc > 1 ? argv[1] : "libharrow.so.0", RTLD_NOW | RTLD_LOCAL);
        if (!library) return fprintf(stderr, "%s\n", dlerror()), 1;
        if (!solve_with(library)) return 1;
        dlclose(library);
        printf("%.4f\n", x[N / 2]);
    }
    return 0;
}
