/* A benchmark problem as a caller would hold it, and what every driver needs. */
#ifndef PROBLEM_H
#define PROBLEM_H

#include <stddef.h>
#include <stdint.h>

#ifdef SINGLE
typedef float real;
#else
typedef double real;
#endif

#ifdef WIDE
typedef int64_t integer;
#else
typedef int integer;
#endif

/* The rows from `first` to `first + rows - 1`, with offsets from 0 and global columns from 0. */
struct problem {
    int order, symmetric, first, rows;
    integer *offsets, *columns;
    real *values, *rhs;
    int rhs_count;
};

/* Loads one part of a file that `bench-files binary` or assemble.py wrote. The second
   leaves `symmetric` as 0. */
struct problem load_problem(const char *path, int part, int parts);

double seconds_now(void);

/* Zeroed memory whose pages are already in place. */
void *allocate(size_t count, size_t size);

/* Prints the message and exits. */
_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
