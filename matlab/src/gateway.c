/* The entry point, and the checks on which memory safety rests. */
#include "gateway.h"

#include <string.h>

static const struct {
    const char *name;
    command *run;
    int results, arguments;
} commands[] = {
    {"control", default_control, 1, 0},       /* control = () */
    {"setup", set_up_hierarchy, 1, 3},        /* outcome = (handle, A, control) */
    {"precondition", apply_hierarchy, 2, 2},  /* [x, outcome] = (handle, z) */
    {"destroy", destroy_hierarchy, 1, 1},     /* found = (handle) */
    {"solve", solve_system, 2, 7}, /* [x, report] = (A, b, words, x0, null, near null, points) */
};

static void require(int condition) {
    if (!condition) mexErrMsgIdAndTxt("harrow:gateway", "the gateway is only for Harrow's .m files");
}

size_t order_of(const mxArray *matrix) {
    require(mxIsSparse(matrix) && mxIsDouble(matrix) && !mxIsComplex(matrix));
    require(mxGetM(matrix) == mxGetN(matrix));
    return mxGetM(matrix);
}

const double *columns_of(const mxArray *array, size_t rows) {
    require(!mxIsSparse(array) && mxIsDouble(array) && !mxIsComplex(array));
    require(mxIsEmpty(array) || (size_t)mxGetM(array) == rows);
    return mxGetPr(array);
}

void add_field(mxArray *structure, const char *name, mxArray *value) {
    mxSetFieldByNumber(structure, 0, mxAddField(structure, name), value);
}

static void free_all(void) {
    free_hierarchies();
    free_solver();
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    char name[16];
    mexAtExit(free_all);
    require(nrhs > 0 && mxIsChar(prhs[0]) && mxGetString(prhs[0], name, sizeof name) == 0);
    for (size_t k = 0; k < sizeof commands / sizeof *commands; k++) {
        if (strcmp(name, commands[k].name) != 0) continue;
        require(nlhs == commands[k].results && nrhs == commands[k].arguments + 1);
        commands[k].run(plhs, prhs + 1);
        return;
    }
    require(0);
}
