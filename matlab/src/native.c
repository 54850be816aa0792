/* One set-up and solve with the native solver. */
#include <string.h>

#include "gateway.h"
#include "harrow.h"

/* MATLAB's indices are passed as they are. */
typedef char indices_have_64_bits[sizeof(mwIndex) == sizeof(int64_t) ? 1 : -1];

static harrow_solver *solver;

void free_solver(void) {
    harrow_free(solver);
    solver = NULL;
}

/* Adds each key of the library's list that has a value now. */
static void add_keys(mxArray *report, const char *list, mxArray *(*read)(const char *key)) {
    char keys[2048];
    if (harrow_report_text(solver, list, keys, sizeof keys) < 0) return;
    for (char *key = keys; *key;) {
        char *end = key + strcspn(key, " ");
        if (*end) *end++ = '\0';
        mxArray *value = read(key);
        if (value) add_field(report, key, value);
        key = end;
    }
}

static mxArray *read_number(const char *key) {
    double value;
    return harrow_report(solver, key, &value) < 0 ? NULL : mxCreateDoubleScalar(value);
}

static mxArray *read_text(const char *key) {
    char text[1 << 14];
    return harrow_report_text(solver, key, text, sizeof text) < 0 ? NULL : mxCreateString(text);
}

/* If no iteration was begun, it has only the status and the message. */
static mxArray *report_of(int status) {
    mxArray *report = mxCreateStructMatrix(1, 1, 0, NULL);
    add_field(report, "message", mxCreateString(harrow_message()));
    double iterations;
    if (harrow_report(solver, "iterations", &iterations) < 0) {
        add_field(report, "status", mxCreateDoubleScalar(status));
        return report;
    }
    add_keys(report, "number_keys", read_number);
    add_keys(report, "text_keys", read_text);
    mxArray *history = mxCreateDoubleMatrix((size_t)iterations + 1, 1, mxREAL);
    harrow_get_history(solver, (int64_t)iterations + 1, mxGetPr(history));
    add_field(report, "history", history);
    return report;
}

typedef int hint_setter(harrow_solver *, int64_t, int64_t, const double *);

static int give(hint_setter *set, const mxArray *vectors, size_t n) {
    if (mxIsEmpty(vectors)) return HARROW_SUCCESS;
    return set(solver, n, mxGetN(vectors), columns_of(vectors, n));
}

void solve_system(mxArray *results[], const mxArray *arguments[]) {
    const mxArray *a = arguments[0], *guess = arguments[3];
    const size_t n = order_of(a), count = mxGetN(arguments[1]);
    const double *b = columns_of(arguments[1], n);
    const int64_t *offsets = (const int64_t *)mxGetJc(a), *rows = (const int64_t *)mxGetIr(a);
    char *words = mxArrayToString(arguments[2]);
    results[0] = mxCreateDoubleMatrix(n, count, mxREAL);
    double *x = mxGetPr(results[0]);
    if (!mxIsEmpty(guess) && (size_t)mxGetN(guess) == count) {
        memcpy(x, columns_of(guess, n), n * count * sizeof *x);
    }

    free_solver();
    int status = harrow_create(&solver, words);
    if (status >= 0) status = give(harrow_set_null_space_d, arguments[4], n);
    if (status >= 0) status = give(harrow_set_near_null_space_d, arguments[5], n);
    if (status >= 0) status = give(harrow_set_coordinates_d, arguments[6], mxGetM(arguments[6]));
    if (status >= 0) {
        status = harrow_setup64_d(solver, HARROW_CSC, n, offsets[n], offsets, rows, mxGetPr(a));
    }
    if (status >= 0) status = harrow_solve_d(solver, count, b, x);
    results[1] = report_of(status);
    free_solver();
    mxFree(words);
}
