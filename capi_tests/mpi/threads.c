/* A rank starts threads only if it is asked for a number of them, and MPI allows that. The argument
   is the number of workers that the test's environment should give, or "single". */
#include "ranks.h"

static int threads_now(void) {
    FILE *file = fopen("/proc/self/status", "r");
    char line[256];
    int count = 0;
    while (fgets(line, sizeof line, file) && sscanf(line, "Threads: %d", &count) != 1) {}
    fclose(file);
    return count;
}

int main(int argc, char **argv) {
    const int is_single = argc == 1 || strcmp(argv[1], "single") == 0;
    int provided;
    MPI_Init_thread(NULL, NULL, is_single ? MPI_THREAD_SINGLE : MPI_THREAD_FUNNELED, &provided);
    use(MPI_COMM_WORLD);
    struct grid g = new_cube(28, 0);
    struct part p = new_part(g, LAST_HAS_ALL);
    const int before = threads_now();
    harrow_solver *solver = set_up(p, is_single ? "threads=2" : "");
    SUCCEEDS(harrow_solve_d(solver, 1, p.b, p.x));
    const int expected = is_single ? provided > MPI_THREAD_SINGLE : atoi(argv[1]);
    CHECK(threads_now() - before == (p.rows ? expected : 0));
    harrow_free(solver), free_part(p), free_grid(g);
    return MPI_Finalize();
}
