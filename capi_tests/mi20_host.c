/* MI20 as a guest in the host's process: threads, fork, floating-point mode, memory.
 * Not under valgrind: it replaces malloc, limits the address space and traps on exceptions. */
#define _GNU_SOURCE
#include <dirent.h>
#include <fenv.h>
#include <malloc.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/grid.h"

static long allocations;
#define COUNTED(call) (__atomic_add_fetch(&allocations, 1, __ATOMIC_RELAXED), call)
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);
void *malloc(size_t size) { return COUNTED(__libc_malloc(size)); }
void *calloc(size_t count, size_t size) { return COUNTED(__libc_calloc(count, size)); }
void *realloc(void *block, size_t size) { return COUNTED(__libc_realloc(block, size)); }
int posix_memalign(void **block, size_t alignment, size_t size) {
    return (*block = COUNTED(__libc_memalign(alignment, size))) ? 0 : 12;
}

static int thread_count(void) {
    DIR *tasks = opendir("/proc/self/task");
    int count = 0;
    CHECK(tasks);
    for (struct dirent *entry; (entry = readdir(tasks));) count += entry->d_name[0] != '.';
    closedir(tasks);
    return count;
}

static void small_problems_start_no_thread_and_do_not_grow_the_process(void) {
    struct grid g = grid_new(60);
    CHECK(grid_setup(&g) >= 0 && grid_solve(&g) == 0 && grid_is_solved(&g) && thread_count() == 1);
    grid_free(&g);

    g = grid_new(5);
    size_t settled = 0;
    for (int round = 0; round < 10000; round++) {
        CHECK(grid_setup(&g) >= 0 && grid_solve(&g) == 0);
        if (round == 1000) settled = mallinfo2().uordblks;
    }
    /* The allocator's caches move a little. The least leak would be 32 bytes a round. */
    CHECK(mallinfo2().uordblks < settled + 32768);
    grid_free(&g);
}

static void repeated_preconditioning_allocates_nothing(struct grid *g) {
    CHECK(grid_setup(g) >= 0 && thread_count() > 1);
    for (int choice = 0; choice < 8; choice++) {
        g->control.smoother = 1 + choice / 4, g->control.coarse_solver = 1 + choice % 4;
        long before = 0;
        for (int round = 0; round < 3; round++) {
            CHECK(grid_precondition(g) == 0);
            mi20_precondition(g->x, g->x, &g->keep, &g->control, &g->info);
            if (round == 0) before = COUNTED(allocations);
        }
        CHECK(g->info.flag == 0 && COUNTED(allocations) == before + 1);
    }
    mi20_default_control(&g->control);
}

static void the_floating_point_mode_is_left_alone(struct grid *g) {
    const int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
    feclearexcept(FE_ALL_EXCEPT), fesetround(FE_UPWARD), feenableexcept(traps);
    const int enabled = fegetexcept();
    g->control.print_level = 0;
    CHECK(grid_setup(g) >= 0 && grid_solve(g) == 0);
    g->b[0] = g->b[1] = 1.7e308, grid_precondition(g), grid_solve(g);
    g->b[0] = g->b[1] = NAN;
    CHECK(grid_solve(g) == -901);
    g->control.damping = NAN;
    CHECK(grid_solve(g) == -115);
    CHECK(fegetexcept() == enabled && fegetround() == FE_UPWARD && !fetestexcept(FE_ALL_EXCEPT));
    fesetenv(FE_DFL_ENV);
    g->b[0] = g->b[1] = 1, mi20_default_control(&g->control);
}

static void in_a_child(void (*test)(struct grid *, long), struct grid *g, long argument) {
    int status;
    const pid_t child = fork();
    if (child == 0) alarm(600), test(g, argument), _exit(0);
    CHECK(child > 0 && waitpid(child, &status, 0) == child);
    if (status != 0) fprintf(stderr, "status %d for argument %ld\n", status, argument), exit(1);
}

static void solves_again(struct grid *g, long after_new_setup) {
    if (after_new_setup) CHECK(grid_setup(g) >= 0);
    memset(g->x, 0, g->n * sizeof *g->x);
    CHECK(grid_solve(g) == 0 && grid_is_solved(g));
}

static void survives_with_little_address_space(struct grid *g, long spare_kilobytes) {
    long pages;
    FILE *sizes = fopen("/proc/self/statm", "r");
    CHECK(sizes && fscanf(sizes, "%ld", &pages) == 1);
    struct rlimit limit;
    limit.rlim_cur = limit.rlim_max = pages * getpagesize() + spare_kilobytes * 1024;
    CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
    g->control.print_level = 0;
    const int built = grid_setup(g), solved = grid_solve(g);
    CHECK(built >= 0 || built == -10);
    CHECK(built < 0 ? solved == -15 : solved == 0 ? grid_is_solved(g) : solved == -10 || solved == -18);
}

int main(void) {
    setenv("HARROW_NUM_THREADS", "3", 1);
    small_problems_start_no_thread_and_do_not_grow_the_process();

    struct grid g = grid_new(200);
    for (long spare = 256; spare < 40000; spare += spare / 4) {
        in_a_child(survives_with_little_address_space, &g, spare);
    }
    repeated_preconditioning_allocates_nothing(&g);
    the_floating_point_mode_is_left_alone(&g);
    solves_again(&g, 1);
    in_a_child(solves_again, &g, 0);
    in_a_child(solves_again, &g, 1);
    grid_free(&g);
    return 0;
}
