/* harrow.h as a guest: small problems start no thread, the host's floating-point traps neither
 * fire nor change, host threads share a solver, and a child process can solve.
 * Not under valgrind: it does not emulate floating-point traps. */
#define _GNU_SOURCE
#include <dirent.h>
#include <fenv.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/native.h"

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW, THREADS = 8 };

static struct grid g;
static harrow_solver *shared;
static double *serial;

static int threads_alive(void) {
    DIR *tasks = opendir("/proc/self/task");
    int count = 0;
    for (struct dirent *task; (task = readdir(tasks));) count += task->d_name[0] != '.';
    closedir(tasks);
    return count;
}

static int note_traps(void *traps, int64_t column, int64_t iteration, double residual) {
    (void)column, (void)iteration, (void)residual;
    *(int *)traps = fegetexcept();
    return 0;
}

static void small_problem_with_traps_on(const char *options) {
    struct grid small = new_grid(60);
    double *x = calloc(small.n, sizeof *x);
    harrow_solver *solver;
    int seen = 0;
    feenableexcept(TRAPS);
    int enabled = fegetexcept();
    SUCCEEDS(harrow_create(&solver, options));
    SUCCEEDS(harrow_set_progress(solver, note_traps, &seen));
    SUCCEEDS(harrow_setup_d(solver, ARRAYS_OF(small)));
    SUCCEEDS(harrow_solve_d(solver, 1, small.b, x));
    small.b[7] = INFINITY;
    EXPECT(harrow_solve_d(solver, 1, small.b, x), HARROW_NOT_FINITE, "element 8");
    CHECK(seen == enabled && fegetexcept() == enabled);
    fedisableexcept(TRAPS);
    harrow_free(solver), free(x), free_grid(small);
}

static void *solve_as_serial(void *own_solver) {
    harrow_solver *solver = shared;
    if (own_solver) {
        SUCCEEDS(harrow_create(&solver, "threads=2"));
        SUCCEEDS(harrow_setup_d(solver, ARRAYS_OF(g)));
    }
    double *x = calloc(g.n, sizeof *x);
    EXPECT(harrow_solve_d(solver, 1, g.b, x), HARROW_SUCCESS, "converged");
    CHECK(memcmp(x, serial, g.n * sizeof *x) == 0);
    if (own_solver) harrow_free(solver);
    free(x);
    return NULL;
}

int main(void) {
    small_problem_with_traps_on("threads=4");
    small_problem_with_traps_on("threads=4 preconditioner=ilu");
    CHECK(threads_alive() == 1);

    g = new_grid(150);
    serial = calloc(g.n, sizeof *serial);
    SUCCEEDS(harrow_create(&shared, "threads=2"));
    SUCCEEDS(harrow_setup_d(shared, ARRAYS_OF(g)));
    SUCCEEDS(harrow_solve_d(shared, 1, g.b, serial));
    pthread_t threads[2 * THREADS];
    for (int k = 0; k < 2 * THREADS; k++) {
        CHECK(pthread_create(&threads[k], NULL, solve_as_serial, k % 2 ? &g : NULL) == 0);
    }
    for (int k = 0; k < 2 * THREADS; k++) pthread_join(threads[k], NULL);

    pid_t child = fork();
    if (child == 0) {
        solve_as_serial(NULL), solve_as_serial(&g);
        _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    harrow_free(shared), free(serial), free_grid(g);
    return 0;
}
