/* What harrow.h adds to the Rust interface: pointers, sizes, aliasing, precisions and reports. */
#include "support/native.h"

static double number(const harrow_solver *solver, const char *key) {
    double value;
    SUCCEEDS(harrow_report(solver, key, &value));
    return value;
}

static void bad_arguments_leave_the_solver_usable(struct grid g, double *x) {
    harrow_solver *solver = (harrow_solver *)x;
    EXPECT(harrow_create(&solver, "tolerance=1"), HARROW_BAD_OPTION, "\"tolerance\"");
    CHECK(solver == NULL);
    EXPECT(harrow_create(&solver, "tol=\xff"), HARROW_BAD_OPTION, "tol cannot be");
    EXPECT(harrow_create(NULL, ""), HARROW_BAD_ARGUMENT, "solver");
    EXPECT(harrow_solve_d(NULL, 1, g.b, x), HARROW_BAD_ARGUMENT, "solver");
    harrow_free(NULL);

    SUCCEEDS(harrow_create(&solver, NULL));
    EXPECT(harrow_solve_d(solver, 1, g.b, x), HARROW_NOT_SET_UP, "set-up");
    EXPECT(harrow_update_d(solver, ARRAYS_OF(g)), HARROW_NOT_SET_UP, "set-up");
    EXPECT(harrow_report(solver, "levels", x), HARROW_NOT_SET_UP, "set-up");
    const struct { int format; int64_t n, entries; int status; const char *words; } cases[] = {
        {3, g.n, g.entries, HARROW_BAD_ARGUMENT, "format"},
        {HARROW_CSR, -1, g.entries, HARROW_BAD_ARGUMENT, "n is -1"},
        {HARROW_CSR, 0, g.entries, HARROW_BAD_MATRIX, "order is 0"},
        {HARROW_CSR, INT64_MAX, g.entries, HARROW_BAD_MATRIX, "limit"},
        {HARROW_CSR, g.n, INT64_MAX, HARROW_BAD_ARGUMENT, "inner"},
        {HARROW_CSR, g.n, g.entries - 1, HARROW_BAD_MATRIX, "needs"},
        {HARROW_CSR + HARROW_ONE_BASED, g.n, g.entries, HARROW_BAD_MATRIX, "first offset"},
        {HARROW_CSR + HARROW_TRIANGLE, g.n, g.entries, HARROW_BAD_MATRIX, "triangle"},
    };
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        SUCCEEDS(harrow_setup_d(solver, ARRAYS_OF(g)));
        EXPECT(harrow_setup_d(solver, cases[k].format, cases[k].n, cases[k].entries, g.offsets,
                              g.columns, g.values), cases[k].status, cases[k].words);
        EXPECT(harrow_solve_d(solver, 1, g.b, x), HARROW_NOT_SET_UP, "set-up");
    }

    SUCCEEDS(harrow_setup_d(solver, ARRAYS_OF(g)));
    EXPECT(harrow_update_d(solver, HARROW_CSR, g.n, g.entries, g.offsets, g.columns, NULL),
           HARROW_BAD_ARGUMENT, "values");
    EXPECT(harrow_solve_d(solver, 1, NULL, x), HARROW_BAD_ARGUMENT, "b is null");
    EXPECT(harrow_apply_d(solver, 1, g.b, NULL), HARROW_BAD_ARGUMENT, "x is null");
    EXPECT(harrow_solve_d(solver, INT64_MAX, g.b, x), HARROW_BAD_ARGUMENT, "size");
    EXPECT(harrow_solve_s(solver, 1, NULL, NULL), HARROW_NOT_SET_UP, "single");
    EXPECT(harrow_report(solver, "iterations", x), HARROW_BAD_ARGUMENT, "did not run");
    EXPECT(harrow_report(solver, "speed", x), HARROW_BAD_ARGUMENT, "relative_residual");
    EXPECT(harrow_get_modified_pivots(solver, 0, NULL), HARROW_UNSUITABLE, "ilu");
    SUCCEEDS(harrow_solve_d(solver, 1, g.b, x));
    CHECK(relative_residual(g, x) <= 1e-8);
    harrow_free(solver);
}

static void x_may_be_b_and_the_report_is_true(struct grid g, double *x) {
    harrow_solver *solver;
    SUCCEEDS(harrow_create(&solver, "preconditioner=classical"));
    SUCCEEDS(harrow_setup_d(solver, ARRAYS_OF(g)));
    SUCCEEDS(harrow_set_options(solver, "tol=1e-11"));
    memcpy(x, g.b, g.n * sizeof *x);
    EXPECT(harrow_solve_d(solver, 1, x, x), HARROW_SUCCESS, "converged");
    double residual = relative_residual(g, x), history[100];
    CHECK(residual <= 1e-11 && fabs(number(solver, "relative_residual") - residual) < 1e-14);
    CHECK(number(solver, "backward_error") > 0 && number(solver, "backward_error") < 1e-10);
    CHECK(number(solver, "estimated_error") > 0 && number(solver, "estimated_error") < 1e-8);
    CHECK(number(solver, "order") == g.n && number(solver, "levels") > 1);

    int iterations = (int)number(solver, "iterations");
    EXPECT(harrow_get_history(solver, iterations, history), HARROW_BAD_ARGUMENT, "room");
    SUCCEEDS(harrow_get_history(solver, 100, history));
    CHECK(history[0] == 1 && history[iterations] <= 1e-11);
    char text[6];
    SUCCEEDS(harrow_report_text(solver, "family", text, sizeof text));
    CHECK(strcmp(text, "class") == 0);
    EXPECT(harrow_report_text(solver, "summary", text, 0), HARROW_BAD_ARGUMENT, "room");

    memcpy(x, g.b, g.n * sizeof *x);
    SUCCEEDS(harrow_apply_d(solver, 1, x, x));
    SUCCEEDS(harrow_apply_d(solver, 1, g.b, x + g.n));
    CHECK(memcmp(x, x + g.n, g.n * sizeof *x) == 0);
    harrow_free(solver);
}

static void blocks_have_options_of_their_own(void) {
    const int64_t rows[] = {1, 1, 2, 2, 3, 3, 4, 4}, columns[] = {1, 2, 1, 2, 3, 4, 3, 4};
    const float values[] = {1, 2, 4, 1, 1, 1, 1, 1};
    const int format = HARROW_COORDINATE + HARROW_ONE_BASED;
    harrow_solver *solver;
    SUCCEEDS(harrow_create(&solver, "block_rows=2"));
    EXPECT(harrow_set_block_options(solver, 1, "drop=-1"), HARROW_BAD_OPTION, "drop");
    SUCCEEDS(harrow_set_block_options(solver, 1, "pivoting=partial"));
    SUCCEEDS(harrow_set_block_options(solver, 3, "fill=1"));
    EXPECT(harrow_setup64_s(solver, format, 4, 8, rows, columns, values), HARROW_BAD_ARGUMENT, "block 3");
    SUCCEEDS(harrow_set_block_options(solver, 3, NULL));
    SUCCEEDS(harrow_setup64_s(solver, format, 4, 8, rows, columns, values));

    int32_t pivot_rows[4], pivot_columns[4], counts[2];
    SUCCEEDS(harrow_get_pivots(solver, 4, pivot_rows, pivot_columns));
    CHECK(pivot_rows[0] == 2 && pivot_columns[0] == 1 && pivot_rows[2] == 3);
    SUCCEEDS(harrow_get_modified_pivots(solver, 2, counts));
    CHECK(number(solver, "blocks") == 2 && counts[0] == 0 && counts[1] == 1);

    const int32_t repeated[] = {1, 1, 3, 4};
    SUCCEEDS(harrow_set_pivots(solver, 4, repeated, repeated));
    SUCCEEDS(harrow_set_block_options(solver, 1, "pivoting=user"));
    EXPECT(harrow_setup64_s(solver, format, 4, 8, rows, columns, values), HARROW_BAD_ARGUMENT, "permutation");
    harrow_free(solver);
}

int main(void) {
    struct grid g = new_grid(20);
    double *x = calloc(2 * g.n, sizeof *x);
    bad_arguments_leave_the_solver_usable(g, x);
    x_may_be_b_and_the_report_is_true(g, x);
    blocks_have_options_of_their_own();
    free(x), free_grid(g);
    return 0;
}
