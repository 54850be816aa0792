/* Provokes each error and warning, and reads its message from the stream that it should be on.
 * tests/mi20/memory.rs provokes those that need memory to run out. */
#define _POSIX_C_SOURCE 200809L
#include <limits.h>
#include <unistd.h>

#include "support/grid.h"

static struct grid g;
static FILE *captured;

/* What has been printed since the last call. */
static const char *printed(void) {
    static char text[4096];
    static off_t seen;
    fflush(stdout);
    const ssize_t length = pread(fileno(captured), text, sizeof text - 1, seen);
    CHECK(length >= 0);
    seen += length, text[length] = 0;
    return text;
}

/* The last call gave `flag`, and a message with it and `cause`. The next starts from a fresh grid. */
static void expect(int flag, const char *cause) {
    char label[32];
    const char *text = printed();
    sprintf(label, ": %s %d: ", flag < 0 ? "error" : "warning", flag);
    if (g.info.flag != flag || !strstr(text, label) || !strstr(text, cause)) {
        fprintf(stderr, "expected %d and \"%s\", got %d and \"%s\"\n", flag, cause, g.info.flag, text);
        exit(1);
    }
    grid_free(&g);
    g = grid_new(4);
}

#define REST &g.keep, &g.control, &g.info
#define SETUP(change, flag, cause) (change, grid_setup(&g), expect(flag, cause))
#define APPLY(change, flag, cause) (grid_setup(&g), change, grid_precondition(&g), expect(flag, cause))
#define SOLVE(change, flag, cause) (grid_setup(&g), change, grid_solve(&g), expect(flag, cause))
#define SETUP_CONTROL(name, value, flag) SETUP(g.control.name = value, flag, #name)
#define CYCLE_CONTROL(name, value, flag) \
    (APPLY(g.control.name = value, flag, #name), SOLVE(g.control.name = value, flag, #name))

/* Row 1 holds entries 3 to 6, in columns 0, 1, 2 and 5. */
static void matrix_errors(void) {
    SETUP(g.col[6] = 16, -1, "row 1, column 16");
    SETUP((g.control.testing = 0, g.col[6] = -1), -1, "row 1, column -1");
    SETUP(g.col[4] = 9, -2, "row 1");
    SETUP(g.val[4] = 0, -3, "row 1");
    SETUP((g.val[4] = -4, g.col[g.ptr[16] - 1] = 0), -3, "row 1");
    mi20_setup(16, NULL, g.col, g.val, REST), expect(-4, "ptr");
    mi20_setup(16, g.ptr, NULL, g.val, REST), expect(-5, "col");
    mi20_setup(16, g.ptr, g.col, NULL, REST), expect(-6, "val");
    SETUP(g.control.f_arrays = 1, -7, "ptr");
    SETUP(g.ptr[2] = INT_MAX, -7, "ptr");
    SETUP(g.col[6] = 2, -8, "row 1");
    SETUP(g.n = 0, -9, "order");
    SETUP(g.val[5] = NAN, -901, "row 1, column 2");
    SETUP(g.val[3] = g.val[5] = g.val[6] = 1, -12, "row 1");

    const int far[] = {16, -1}, near[] = {0, 1};
    mi20_setup_csr(-1, g.ptr, g.col, g.val, REST), expect(-302, "order");
    mi20_setup_coord(16, 2, far, near, g.val, REST), expect(-303, "out of range");
    mi20_setup_csr(1, near, far, g.val, REST), expect(-303, "out of range");
    g.ptr[0] = -1, mi20_setup_csc(16, g.ptr, g.col, g.val, REST), expect(-304, "ptr");
    g.ptr[5] = 0, mi20_setup_csc(16, g.ptr, g.col, g.val, REST), expect(-305, "ptr");
    mi20_setup_coord(16, 0, NULL, NULL, NULL, REST), expect(-2, "row 0");
    mi20_setup_coord(INT_MAX, 1, near, near, g.val, REST), expect(-2, "row 1");
    mi20_setup_coord(16, -1, near, near, g.val, REST), expect(-904, "ne");
    mi20_setup_coord(16, 2, NULL, near, g.val, REST), expect(-902, "row");
}

static void control_errors(void) {
    SETUP_CONTROL(testing, 2, -100);
    SETUP_CONTROL(st_parameter, 1.1, -101), SETUP_CONTROL(st_parameter, NAN, -101);
    CYCLE_CONTROL(err_tol, 0, -102), CYCLE_CONTROL(err_tol, INFINITY, -102);
    SETUP_CONTROL(max_points, 0, -103);
    SETUP_CONTROL(st_method, 3, -104);
    SETUP_CONTROL(aggressive, 0, -105);
    SETUP_CONTROL(c_fail, 0, -106);
    CYCLE_CONTROL(v_iterations, 0, -107);
    CYCLE_CONTROL(smoother, 3, -108);
    CYCLE_CONTROL(pre_smoothing, -1, -109);
    CYCLE_CONTROL(post_smoothing, -1, -110);
    CYCLE_CONTROL(pre_smoothing, g.control.post_smoothing = 0, -111);
    CYCLE_CONTROL(coarse_solver, 5, -112);
    CYCLE_CONTROL(coarse_solver_its, 0, -113);
    SETUP_CONTROL(print_level, 3, -114), CYCLE_CONTROL(print_level, -1, -114);
    CYCLE_CONTROL(damping, 0, -115), CYCLE_CONTROL(damping, NAN, -115);
    SETUP_CONTROL(max_levels, 0, -116);
    SETUP_CONTROL(trunc_parameter, 1, -118), SETUP_CONTROL(trunc_parameter, NAN, -118);
    SETUP_CONTROL(reduction, 0.4, -119), SETUP_CONTROL(reduction, NAN, -119);
    SOLVE(g.solve_control.krylov_solver = 5, -904, "krylov_solver");
    SOLVE(g.solve_control.gmres_restart = 0, -904, "gmres_restart");
    SOLVE(g.solve_control.abs_tol = NAN, -901, "abs_tol");
    SOLVE(g.solve_control.rel_tol = NAN, -901, "rel_tol");
    SOLVE(g.solve_control.rel_tol = INFINITY, 30, "rel_tol");
    SOLVE(g.solve_control.rel_tol = -INFINITY, 30, "rel_tol");
    SOLVE(g.solve_control.breakdown_tol = INFINITY, -901, "breakdown_tol");
    setenv("HARROW_OPTIONS", "colour=red", 1);
    grid_setup(&g), expect(-903, "colour");
    unsetenv("HARROW_OPTIONS");
}

static void setup_two_by_two(double diagonal, double other) {
    const int ptr[] = {0, 2, 4}, col[] = {0, 1, 0, 1};
    const double val[] = {diagonal, other, other, diagonal};
    g.control.max_points = 2;
    mi20_setup(2, ptr, col, val, REST);
    CHECK(g.info.flag == 0 && g.info.clevels == 0);
}

static void solve_errors(void) {
    APPLY(g.control.err_tol = 1e-3, -14, "err_tol");
    APPLY(g.b[3] = NAN, -901, "NaN in row 3");
    APPLY(g.b[3] = -INFINITY, -901, "-inf in row 3");
    SOLVE(g.control.err_tol = 1e-3, -202, "err_tol");
    SOLVE(g.solve_control.max_its = 1, -200, "iterations 1");
    SOLVE(g.b[3] = INFINITY, -901, "right-hand side is inf in row 3");
    SOLVE((g.x[2] = NAN, g.solve_control.init_guess = true), -901, "guess is NaN in row 2");

    g.val[4] = 0, g.keep = &g;
    mi20_setup(16, g.ptr, g.col, g.val, REST);
    CHECK(g.keep == NULL);
    grid_precondition(&g), expect(-15, "set-up");
    grid_solve(&g), expect(-15, "set-up");

    setup_two_by_two(1, -1);
    g.control.coarse_solver = 4;
    CHECK(grid_precondition(&g) == -17 && g.info.getrf_info == 2);
    expect(-17, "pivot 2");

    setup_two_by_two(1, -2);
    g.solve_control.krylov_solver = 1;
    grid_solve(&g), expect(-201, "mi20_solve");
}

static void null_arguments(void) {
    mi20_default_control(NULL), mi20_default_solve_control(NULL), mi20_finalize(NULL, NULL, NULL);
    mi20_setup(16, g.ptr, g.col, g.val, NULL, &g.control, &g.info), expect(-902, "keep");
    mi20_setup(16, g.ptr, g.col, g.val, &g.keep, NULL, &g.info), expect(-902, "control");
    mi20_setup(16, g.ptr, g.col, g.val, &g.keep, &g.control, NULL);
    CHECK(g.keep == NULL && strstr(printed(), "error -902: info"));
    grid_setup(&g), mi20_precondition(NULL, g.x, REST), expect(-902, "rhs");
    grid_setup(&g), mi20_precondition(g.b, NULL, REST), expect(-902, "solution");
    grid_setup(&g), mi20_solve(g.b, g.x, &g.keep, &g.control, NULL, &g.info);
    expect(-902, "solve_control");
}

static void warnings(void) {
    SETUP((g.control.st_method = 1, g.col[6] = 15), 1, "st_method");
    APPLY(g.control.levels = 50, 20, "levels");
    SOLVE(g.solve_control.rel_tol = 1, 30, "rel_tol");
    SOLVE(g.solve_control.rel_tol = 0, 30, "rel_tol");

    grid_free(&g), g = grid_new(30);
    SOLVE(g.solve_control.rel_tol = 3e-16, 31, "residual");

    /* Two chains, joined by positive entries that are all that is left on the coarse level. */
    const int ptr[] = {0, 3, 5, 8, 10}, col[] = {0, 1, 2, 0, 1, 0, 2, 3, 2, 3};
    const double val[] = {4, -1, 1, -1, 4, 1, 4, -1, -1, 4};
    mi20_setup(4, ptr, col, val, REST), expect(12, "level 1, with 2 points: its row 0");

    g.control.reduction = 0.5;
    const int ring_ptr[] = {0, 3, 6, 9, 12, 15};
    const int ring_col[] = {0, 1, 4, 1, 2, 0, 2, 3, 1, 3, 4, 2, 4, 0, 3};
    const double ring_val[] = {3, -1, -1, 3, -1, -1, 3, -1, -1, 3, -1, -1, 3, -1, -1};
    mi20_setup(5, ring_ptr, ring_col, ring_val, REST), expect(13, "reduction");
}

static void units_and_print_levels(void) {
    g.control.st_method = 1;
    CHECK(grid_setup(&g) == 0 && grid_precondition(&g) == 0 && grid_solve(&g) == 0 && !*printed());
    g.control.print_level = 2, g.control.error = -1;
    CHECK(grid_setup(&g) == 0 && strstr(printed(), "operator complexity"));
    CHECK(grid_solve(&g) == 0 && strstr(printed(), "iteration    1"));
    g.control.print = -1;
    CHECK(grid_setup(&g) == 0 && !*printed());

    g.n = 0;
    CHECK(grid_setup(&g) == -9 && !*printed());
    g.control.print_level = 0, g.control.error = 6;
    CHECK(grid_setup(&g) == -9 && !*printed());
    g.control.print_level = 1, g.control.error = 0;
    CHECK(grid_setup(&g) == -9 && !*printed());
    const int original = dup(STDERR_FILENO);
    dup2(fileno(captured), STDERR_FILENO);
    grid_setup(&g);
    dup2(original, STDERR_FILENO);
    expect(-9, "mi20_setup: ");
}

int main(void) {
    CHECK((captured = tmpfile()) && dup2(fileno(captured), STDOUT_FILENO) >= 0);
    g = grid_new(4);
    matrix_errors();
    control_errors();
    solve_errors();
    null_arguments();
    warnings();
    units_and_print_levels();
    grid_free(&g);
    return 0;
}
