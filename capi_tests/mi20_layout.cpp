// The structs are HSL's, field for field, and the headers work inside a client's own extern "C".
#include <cstddef>
#include <type_traits>

extern "C" {
#include "hsl_mi20d.h"
#include "hsl_mi20s.h"
}
#include "support/check.h"

#define AT(tag, field, type, offset) \
    static_assert(std::is_same<decltype(tag::field), type>::value && offsetof(tag, field) == offset, #field)
#define FIELD(name, field, type_d, type_s, offset_d, offset_s) \
    AT(mi20_##name##_d, field, type_d, offset_d);              \
    AT(mi20_##name##_s, field, type_s, offset_s)

static_assert(sizeof(mi20_control_d) == 128 && sizeof(mi20_control_s) == 92, "size");
FIELD(control, f_arrays, int, int, 0, 0);
FIELD(control, aggressive, int, int, 4, 4);
FIELD(control, c_fail, int, int, 8, 8);
FIELD(control, max_levels, int, int, 12, 12);
FIELD(control, max_points, int, int, 16, 16);
FIELD(control, reduction, double, float, 24, 20);
FIELD(control, st_method, int, int, 32, 24);
FIELD(control, st_parameter, double, float, 40, 28);
FIELD(control, testing, int, int, 48, 32);
FIELD(control, trunc_parameter, double, float, 56, 36);
FIELD(control, coarse_solver, int, int, 64, 40);
FIELD(control, coarse_solver_its, int, int, 68, 44);
FIELD(control, damping, double, float, 72, 48);
FIELD(control, err_tol, double, float, 80, 52);
FIELD(control, levels, int, int, 88, 56);
FIELD(control, pre_smoothing, int, int, 92, 60);
FIELD(control, smoother, int, int, 96, 64);
FIELD(control, post_smoothing, int, int, 100, 68);
FIELD(control, v_iterations, int, int, 104, 72);
FIELD(control, print_level, int, int, 108, 76);
FIELD(control, print, int, int, 112, 80);
FIELD(control, error, int, int, 116, 84);
FIELD(control, one_pass_coarsen, int, int, 120, 88);

static_assert(sizeof(mi20_solve_control_d) == 48 && sizeof(mi20_solve_control_s) == 32, "size");
FIELD(solve_control, abs_tol, double, float, 0, 0);
FIELD(solve_control, breakdown_tol, double, float, 8, 4);
FIELD(solve_control, gmres_restart, int, int, 16, 8);
FIELD(solve_control, init_guess, bool, bool, 20, 12);
FIELD(solve_control, krylov_solver, int, int, 24, 16);
FIELD(solve_control, max_its, int, int, 28, 20);
FIELD(solve_control, preconditioner_side, int, int, 32, 24);
FIELD(solve_control, rel_tol, double, float, 40, 28);

static_assert(sizeof(mi20_info_d) == 40 && sizeof(mi20_info_s) == 32, "size");
FIELD(info, flag, int, int, 0, 0);
FIELD(info, clevels, int, int, 4, 4);
FIELD(info, cpoints, int, int, 8, 8);
FIELD(info, cnnz, int, int, 12, 12);
FIELD(info, stat, int, int, 16, 16);
FIELD(info, getrf_info, int, int, 20, 20);
FIELD(info, iterations, int, int, 24, 24);
FIELD(info, residual, double, float, 32, 28);

int main() {
    mi20_control c;
    mi20_default_control(&c);
    CHECK(c.f_arrays == 0 && c.aggressive == 1 && c.c_fail == 1 && c.max_levels == 100);
    CHECK(c.max_points == 1 && c.reduction == 0.8 && c.st_method == 2 && c.st_parameter == 0.25);
    CHECK(c.testing == 1 && c.trunc_parameter == 0 && c.coarse_solver == 3);
    CHECK(c.coarse_solver_its == 10 && c.damping == 0.8 && c.err_tol == 1e10 && c.levels == -1);
    CHECK(c.pre_smoothing == 2 && c.smoother == 2 && c.post_smoothing == 2 && c.v_iterations == 1);
    CHECK(c.print_level == 1 && c.print == 6 && c.error == 6 && c.one_pass_coarsen == 0);

    mi20_solve_control s;
    mi20_default_solve_control(&s);
    const double root_epsilon = 1.0 / (1 << 26);
    CHECK(s.abs_tol == 0 && s.breakdown_tol == root_epsilon && s.rel_tol == root_epsilon);
    CHECK(s.gmres_restart == 100 && !s.init_guess && s.krylov_solver == 2 && s.max_its == -1);
    CHECK(s.preconditioner_side == 1);
}
