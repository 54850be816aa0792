/* HSL's result for a 3 by 3 unsymmetric matrix, which fixes the direction of the sweeps. Both
 * precisions are used at once, and the first header owns the names without a suffix. */
#include <math.h>

#include "hsl_mi20s.h"

#include "hsl_mi20d.h"
#include "support/check.h"

static const int ptr[] = {0, 2, 4, 5}, col[] = {0, 1, 0, 1, 2};
static const double expected[] = {-15.65625, -11.4921875, 0.2};

int main(void) {
    const double val_d[] = {1, -2, -3, 4, 5}, z_d[] = {1, 1, 1};
    const float val_s[] = {1, -2, -3, 4, 5}, z_s[] = {1, 1, 1};
    double x_d[3];
    float x_s[3];
    struct mi20_control_d control_d;
    struct mi20_info_d info_d;
    struct mi20_control control_s;
    struct mi20_info info_s;
    void *keep_d, *keep_s;

    mi20_default_control_d(&control_d);
    mi20_default_control(&control_s);
    mi20_setup_d(3, ptr, col, val_d, &keep_d, &control_d, &info_d);
    mi20_setup(3, ptr, col, val_s, &keep_s, &control_s, &info_s);
    CHECK(info_d.flag == 0 && info_s.flag == 0);
    mi20_precondition_d(z_d, x_d, &keep_d, &control_d, &info_d);
    mi20_precondition(z_s, x_s, &keep_s, &control_s, &info_s);
    CHECK(info_d.flag == 0 && info_s.flag == 0);
    for (int i = 0; i < 3; i++) {
        CHECK(fabs(x_d[i] - expected[i]) < 1e-13 && fabs(x_s[i] - expected[i]) < 1e-5);
    }

    control_s.print_level = 0;
    mi20_precondition(z_s, x_s, &keep_d, &control_s, &info_s);
    CHECK(info_s.flag == -15);

    mi20_finalize_d(&keep_d, &control_d, &info_d);
    mi20_finalize(&keep_s, &control_s, &info_s);
    return 0;
}
