/* Times one solver on one problem, checks its answer, and prints a line of JSON.

       DRIVER FILE [tol=1e-8] [rounds=1] [update=0] [limit=0] [symmetric=0] [rhs=1]
                   [the solver's own key=value words]

   Times are means over the rounds. With update=CHANGE, new values follow the set-up. With
   limit=SECONDS, a run that takes longer is stopped. symmetric=1 says so for a file that does not.
   rhs=COUNT gives that many right-hand sides in one call, which only native.c takes.
   Compile with -DWITH_MPI to divide the rows between ranks, -DSINGLE for single precision, and
   -DWIDE for 64-bit indices. */

#include "driver.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

static int rank = 0, ranks = 1;

/* What this rank has sent since it was last cleared. */
static struct traffic { double messages, bytes, reductions; } traffic;

#ifdef WITH_MPI
#include <mpi.h>

static void start_ranks(void) {
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
}
static void stop_ranks(void) { MPI_Finalize(); }
static void sum_over_ranks(double *values, int count) {
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}
static double most(double value) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return value;
}

/* MPI's profiling interface puts these two in the way of the solver's calls. */
int MPI_Isend(const void *from, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request *request) {
    int size;
    PMPI_Type_size(type, &size);
    traffic.messages++, traffic.bytes += (double)count * size;
    return PMPI_Isend(from, count, type, to, tag, comm, request);
}
int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
    traffic.reductions++;
    return PMPI_Allreduce(from, to, count, type, op, comm);
}
#else
static double most(double value) { return value; }
static void start_ranks(void) {}
static void stop_ranks(void) {}
static void sum_over_ranks(double *values, int count) { (void)values, (void)count; }
#endif

static double total(double value) {
    sum_over_ranks(&value, 1);
    return value;
}

/* The time once every rank has arrived. */
static double time_together(void) {
    total(0);
    return seconds_now();
}

static double process_status(const char *key) {
    FILE *file = fopen("/proc/self/status", "r");
    char line[256];
    while (file && fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) == 0) {
            fclose(file);
            return atof(line + strlen(key));
        }
    }
    fail("/proc/self/status has no %s", key);
}

static double megabytes(const char *key) { return process_status(key) * 1024e-6; }

static void forget_peak_memory(void) {
    FILE *file = fopen("/proc/self/clear_refs", "w");
    if (!file || fputs("5", file) < 0 || fclose(file)) fail("cannot reset the peak memory");
}

/* ‖b - Ax‖ / ‖b‖, in extended precision and with none of the solver's code. */
static double relative_residual(const struct problem *a, const real *b, const real *x) {
    double *whole = allocate(a->order, sizeof *whole), residual = 0, rhs = 0;
    for (int i = 0; i < a->rows; i++) whole[a->first + i] = x[i];
    sum_over_ranks(whole, a->order);
    for (int i = 0; i < a->rows; i++) {
        long double r = b[i];
        for (int k = a->offsets[i]; k < a->offsets[i + 1]; k++)
            r -= (long double)a->values[k] * whole[a->columns[k]];
        residual += r * r;
        rhs += (double)b[i] * b[i];
    }
    free(whole);
    return sqrt(total(residual) / total(rhs));
}

/* Scales rows and columns alike by a factor that rises slowly from 1 to 1 + change, as a drifting
   coefficient would. */
static void change_values(struct problem *a, double change) {
    const double slope = change / a->order;
    for (int i = 0; i < a->rows; i++)
        for (int k = a->offsets[i]; k < a->offsets[i + 1]; k++)
            a->values[k] *= (1 + slope * (a->first + i)) * (1 + slope * a->columns[k]);
}

/* The further ones are the first, with a ripple of their own. */
static void repeat_rhs(struct problem *a, int count) {
    real *all = allocate((size_t)count * a->rows, sizeof *all), *next = all;
    for (int k = 0; k < count; k++)
        for (int i = 0; i < a->rows; i++)
            *next++ = a->rhs[i] * (1 + 0.5 * sin((double)k * (a->first + i)));
    /* The old one is kept: freeing it would move malloc's threshold for fresh pages. */
    a->rhs = all, a->rhs_count = count;
}

static void give_up(int signal) {
    static const char message[] = "stopped at the time limit\n";
    (void)signal;
    _exit(write(STDERR_FILENO, message, sizeof message - 1) < 0 ? 2 : 1);
}

/* Zero means never. */
static void give_up_after(double seconds) {
    const long microseconds = 1e6 * seconds;
    const struct itimerval timer = {.it_value = {microseconds / 1000000, microseconds % 1000000}};
    signal(SIGALRM, give_up);
    setitimer(ITIMER_REAL, &timer, NULL);
}

double number_option(const char *options, const char *key, double otherwise) {
    char word[64];
    snprintf(word, sizeof word, " %s=", key);
    const char *found = strstr(options, word);
    return found ? atof(found + strlen(word)) : otherwise;
}

__attribute__((weak)) void solver_prepare(const struct problem *a, const char *options) {
    (void)a, (void)options;
}

__attribute__((weak)) void solver_print_figures(void) {}

struct request {
    double tolerance, update, limit;
    int rounds, symmetric, rhs_count;
    char options[1024];
};

static struct request parse_request(int count, char **words) {
    struct request request = {.tolerance = 1e-8, .rounds = 1, .rhs_count = 1};
    for (int i = 0; i < count; i++) {
        if (sscanf(words[i], "tol=%lf", &request.tolerance) == 1) continue;
        if (sscanf(words[i], "rounds=%d", &request.rounds) == 1) continue;
        if (sscanf(words[i], "update=%lf", &request.update) == 1) continue;
        if (sscanf(words[i], "limit=%lf", &request.limit) == 1) continue;
        if (sscanf(words[i], "symmetric=%d", &request.symmetric) == 1) continue;
        if (sscanf(words[i], "rhs=%d", &request.rhs_count) == 1) continue;
        if (strlen(request.options) + strlen(words[i]) + 2 > sizeof request.options)
            fail("the options are too long");
        strcat(strcat(request.options, " "), words[i]);
    }
    if (request.rounds < 1 || request.rhs_count < 1) fail("rounds and rhs must be at least 1");
    return request;
}

int main(int argc, char **argv) {
    if (argc < 2) fail("usage: %s FILE [tol=1e-8] [rounds=1] [update=0] [key=value ...]", argv[0]);
    const struct request request = parse_request(argc - 2, argv + 2);
    start_ranks();
    struct problem a = load_problem(argv[1], rank, ranks);
    a.symmetric |= request.symmetric;
    repeat_rhs(&a, request.rhs_count);
    solver_prepare(&a, request.options);
    const size_t length = (size_t)a.rhs_count * a.rows;
    real *x = allocate(length, sizeof *x);
    const double threads_before = process_status("Threads:");
    forget_peak_memory();
    const double memory_before = megabytes("VmRSS:");
    struct traffic in_solve = {0, 0, 0};

    double setup = 0, update = 0, solve = 0;
    int iterations = 0;
    time_together();
    give_up_after(request.limit);
    for (int round = 0; round < request.rounds; round++) {
        if (round > 0) solver_free();
        memset(x, 0, length * sizeof *x);
        double start = time_together();
        solver_setup(&a, request.tolerance, request.options);
        setup += (time_together() - start) / request.rounds;
        if (request.update) {
            change_values(&a, request.update);
            start = time_together();
            solver_update(&a);
            update += (time_together() - start) / request.rounds;
        }
        start = time_together();
        traffic = (struct traffic){0, 0, 0};
        iterations = solver_solve(&a, x);
        in_solve = traffic;
        solve += (time_together() - start) / request.rounds;
    }
    give_up_after(0);
    const double own_peak = megabytes("VmHWM:"), peak = total(own_peak);
    const double growth = total(own_peak - memory_before), fullest = most(own_peak - memory_before);
    const double messages = most(in_solve.messages), bytes = most(in_solve.bytes);
    const double threads_started = process_status("Threads:") - threads_before;
    solver_free();

    double residual = 0;
    for (int k = a.rhs_count - 1; k >= 0; k--) {
        residual = relative_residual(&a, a.rhs + (size_t)k * a.rows, x + (size_t)k * a.rows);
        if (!(residual <= request.tolerance))
            fail("the true relative residual is %.3e after %d iterations", residual, iterations);
    }
    if (rank == 0) {
        putchar('{');
        solver_print_figures();
        printf("\"seconds\": %.6g, \"setup\": %.6g, \"solve\": %.6g, \"update\": %.6g, "
               "\"iterations\": %d, \"residual\": %.3e, \"megabytes\": %.2f, "
               "\"process_megabytes\": %.2f, \"threads_started\": %.0f, \"order\": %d, "
               "\"fullest_megabytes\": %.2f, \"messages\": %.0f, \"bytes_sent\": %.0f, "
               "\"reductions\": %.0f}\n",
               setup + solve, setup, solve, update, iterations, residual, growth, peak,
               threads_started, a.order, fullest, messages, bytes, in_solve.reductions);
    }
    stop_ranks();
    return 0;
}
