#include "problem.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

void fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

void *allocate(size_t count, size_t size) {
    void *block = malloc(count * size + 1);
    if (!block) fail("out of memory");
    explicit_bzero(block, count * size);
    return block;
}

static int first_row(int order, int part, int parts) { return (long)order * part / parts; }

static void read_exactly(FILE *file, void *items, size_t size, size_t count) {
    if (fread(items, size, count, file) != count) fail("the problem file is cut off");
}

/* In small pieces: freeing a large buffer would change how malloc treats the solver. */
#define DEFINE_READER(name, type, type_in_file)                                \
    static type *name(FILE *file, long place, size_t count) {                  \
        enum { PIECE = 4096 };                                                 \
        type *items = allocate(count, sizeof *items);                          \
        fseek(file, place, SEEK_SET);                                          \
        for (size_t done = 0; done < count; done += PIECE) {                   \
            type_in_file piece[PIECE];                                         \
            size_t length = count - done < PIECE ? count - done : PIECE;       \
            read_exactly(file, piece, sizeof *piece, length);                  \
            for (size_t i = 0; i < length; i++) items[done + i] = piece[i];    \
        }                                                                      \
        return items;                                                          \
    }

DEFINE_READER(read_integers, integer, int)
DEFINE_READER(read_reals, real, double)

struct problem load_problem(const char *path, int part, int parts) {
    FILE *file = fopen(path, "rb");
    if (!file) fail("cannot open %s", path);
    struct { int32_t order, symmetric; int64_t entries; } header;
    read_exactly(file, &header, sizeof header, 1);
    const long offsets = sizeof header, columns = offsets + sizeof(int) * (header.order + 1L);
    const long values = columns + sizeof(int) * header.entries;
    const long rhs = values + sizeof(double) * header.entries;

    struct problem a = {.order = header.order, .symmetric = header.symmetric};
    a.first = first_row(a.order, part, parts);
    a.rows = first_row(a.order, part + 1, parts) - a.first;
    a.offsets = read_integers(file, offsets + sizeof(int) * a.first, a.rows + 1L);
    const int skipped = a.offsets[0];
    for (int i = 0; i <= a.rows; i++) a.offsets[i] -= skipped;
    a.columns = read_integers(file, columns + sizeof(int) * skipped, a.offsets[a.rows]);
    a.values = read_reals(file, values + sizeof(double) * skipped, a.offsets[a.rows]);
    a.rhs = read_reals(file, rhs + sizeof(double) * a.first, a.rows);
    fclose(file);
    return a;
}
