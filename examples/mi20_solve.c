#include <stdio.h>

#include "hsl_mi20d.h"

int main(void) {
    /* A 4 by 4 matrix by rows, counted from zero. */
    const int ptr[] = {0, 2, 5, 8, 10};
    const int col[] = {0, 1, 0, 1, 2, 1, 2, 3, 2, 3};
    const double val[] = {2, -1, -1, 2, -1, -1, 2, -1, -1, 2};
    const double b[] = {0, 0, 0, 5};
    double x[4];

    struct mi20_control control;
    struct mi20_solve_control solve_control;
    struct mi20_info info;
    void *keep;
    mi20_default_control(&control);
    mi20_default_solve_control(&solve_control);

    mi20_setup(4, ptr, col, val, &keep, &control, &info);
    if (info.flag >= 0) mi20_solve(b, x, &keep, &control, &solve_control, &info);
    const int failed = info.flag < 0;
    if (!failed) printf("x = %.4f %.4f %.4f %.4f\n", x[0], x[1], x[2], x[3]);
    mi20_finalize(&keep, &control, &info);
    return failed;
}
