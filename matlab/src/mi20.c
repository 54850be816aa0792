/* MI20's hierarchies, by handle. */
#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "gateway.h"
#include "hsl_mi20d.h"

/* The entry points of the Fortran modules (src/capi/mi20/fortran). They give their messages to the
 * caller, whereas those of hsl_mi20d.h write to a stream that MATLAB's window does not show. */
typedef void writer(int unit, const char *text, int length);
void harrow_hsl_setup_d(int form, int n, int ne, const size_t lengths[3], const int *outer,
                        const int *inner, const double *values, int64_t *id,
                        const struct mi20_control *control, struct mi20_info *info, writer *write);
void harrow_hsl_precondition_d(int64_t id, const double *rhs, double *solution,
                               const struct mi20_control *control, struct mi20_info *info,
                               writer *write);
void harrow_hsl_release(const int64_t *id);
enum { BY_COLUMNS = 2 };

struct hierarchy {
    double handle;
    int64_t id; /* Zero after a failed set-up. It must not move. */
    size_t order;
    struct mi20_control control;
    int quiet; /* The user wants no warnings. */
    struct hierarchy *next;
};
static struct hierarchy *hierarchies;

/* Messages */

enum { PROBLEMS, DIAGNOSTICS };
static char messages[2][1 << 14];

static void keep_message(int unit, const char *text, int length) {
    char *kept = messages[unit];
    const size_t used = strlen(kept);
    if (used + length + 2 > sizeof *messages) return;
    memcpy(kept + used, text, length);
    strcpy(kept + used + length, "\n");
}

static void forget_messages(void) { messages[PROBLEMS][0] = messages[DIAGNOSTICS][0] = '\0'; }

/* The cause of an error is needed for raising it, even when nothing is to be printed. */
static void divert_messages(struct hierarchy *hierarchy) {
    struct mi20_control *control = &hierarchy->control;
    hierarchy->quiet = control->print_level == 0 || control->error < 0;
    if (control->print_level == 0) control->print_level = 1;
    if (control->print >= 0) control->print = DIAGNOSTICS;
    control->error = PROBLEMS;
}

static mxArray *outcome_of(const struct mi20_info *info, int quiet) {
    mxArray *inform = mxCreateStructMatrix(1, 1, 0, NULL);
    add_field(inform, "flag", mxCreateDoubleScalar(info->flag));
    add_field(inform, "clevels", mxCreateDoubleScalar(info->clevels));
    add_field(inform, "cpoints", mxCreateDoubleScalar(info->cpoints));
    add_field(inform, "cnnz", mxCreateDoubleScalar(info->cnnz));
    mxArray *outcome = mxCreateStructMatrix(1, 1, 0, NULL);
    add_field(outcome, "inform", inform);
    add_field(outcome, "problems", mxCreateString(messages[PROBLEMS]));
    add_field(outcome, "diagnostics", mxCreateString(messages[DIAGNOSTICS]));
    add_field(outcome, "quiet", mxCreateLogicalScalar(quiet != 0));
    return outcome;
}

/* Controls */

enum kind { INTEGER, REAL, LOGICAL };
#define CONTROL(kind, name) {#name, kind, offsetof(struct mi20_control, name)}
static const struct control_field {
    const char *name;
    enum kind kind;
    size_t offset;
} control_fields[] = {
    CONTROL(INTEGER, aggressive),     CONTROL(INTEGER, c_fail),
    CONTROL(INTEGER, max_levels),     CONTROL(INTEGER, max_points),
    CONTROL(LOGICAL, one_pass_coarsen), CONTROL(REAL, reduction),
    CONTROL(INTEGER, st_method),      CONTROL(REAL, st_parameter),
    CONTROL(INTEGER, testing),        CONTROL(REAL, trunc_parameter),
    CONTROL(INTEGER, coarse_solver),  CONTROL(INTEGER, coarse_solver_its),
    CONTROL(REAL, damping),           CONTROL(REAL, err_tol),
    CONTROL(INTEGER, levels),         CONTROL(INTEGER, pre_smoothing),
    CONTROL(INTEGER, post_smoothing), CONTROL(INTEGER, smoother),
    CONTROL(INTEGER, v_iterations),   CONTROL(INTEGER, error),
    CONTROL(INTEGER, print),          CONTROL(INTEGER, print_level),
};
enum { CONTROL_COUNT = sizeof control_fields / sizeof *control_fields };

void default_control(mxArray *results[], const mxArray *arguments[]) {
    (void)arguments;
    struct mi20_control control;
    mi20_default_control(&control);
    results[0] = mxCreateStructMatrix(1, 1, 0, NULL);
    for (const struct control_field *f = control_fields; f < control_fields + CONTROL_COUNT; f++) {
        const void *place = (const char *)&control + f->offset;
        const double value = f->kind == REAL ? *(const double *)place : *(const int *)place;
        add_field(results[0], f->name,
                  f->kind == LOGICAL ? mxCreateLogicalScalar(value != 0) : mxCreateDoubleScalar(value));
    }
}

static void refuse_control(const char *name, const char *kind) {
    mexErrMsgIdAndTxt("harrow:badControl", "control.%s must be %s", name, kind);
}

/* Fields that are missing keep their defaults. MI20 checks the ranges. */
static struct mi20_control read_control(const mxArray *given) {
    struct mi20_control control;
    mi20_default_control(&control);
    control.f_arrays = 1; /* So that messages count rows as MATLAB does. */
    if (!mxIsStruct(given) || mxGetNumberOfElements(given) != 1) {
        mexErrMsgIdAndTxt("harrow:badControl", "control must be a struct, as from hsl_mi20_control");
    }
    for (const struct control_field *f = control_fields; f < control_fields + CONTROL_COUNT; f++) {
        const mxArray *field = mxGetField(given, 0, f->name);
        if (!field) continue;
        const int is_real = (mxIsNumeric(field) && !mxIsComplex(field)) || mxIsLogical(field);
        if (!is_real || mxIsSparse(field) || mxGetNumberOfElements(field) != 1) {
            refuse_control(f->name, "one real number");
        }
        const double value = mxGetScalar(field);
        void *place = (char *)&control + f->offset;
        if (f->kind == REAL) {
            *(double *)place = value;
        } else if (value >= INT_MIN && value <= INT_MAX && value == (int)value) {
            *(int *)place = (int)value;
        } else {
            refuse_control(f->name, "a whole number that fits in 32 bits");
        }
    }
    return control;
}

/* Hierarchies */

/* The link that leads to the hierarchy, or else the null one at the end of the list. */
static struct hierarchy **find(double handle) {
    struct hierarchy **link = &hierarchies;
    while (*link && (*link)->handle != handle) link = &(*link)->next;
    return link;
}

static int destroy(struct hierarchy **link) {
    struct hierarchy *hierarchy = *link;
    if (!hierarchy) return 0;
    *link = hierarchy->next;
    harrow_hsl_release(&hierarchy->id);
    free(hierarchy);
    return 1;
}

void free_hierarchies(void) {
    while (hierarchies) destroy(&hierarchies);
}

static int *counted_from_one(const mwIndex *indices, size_t count) {
    int *copy = mxMalloc((count + 1) * sizeof *copy);
    for (size_t k = 0; k < count; k++) copy[k] = (int)indices[k] + 1;
    return copy;
}

void set_up_hierarchy(mxArray *results[], const mxArray *arguments[]) {
    const double handle = mxGetScalar(arguments[0]);
    const mxArray *a = arguments[1];
    const size_t order = order_of(a), entries = mxGetJc(a)[order];
    if (order >= INT_MAX || entries >= INT_MAX) {
        mexErrMsgIdAndTxt("harrow:badMatrix", "MI20 takes fewer than 2^31 rows and entries");
    }
    const struct mi20_control control = read_control(arguments[2]);
    int *offsets = counted_from_one(mxGetJc(a), order + 1);
    int *rows = counted_from_one(mxGetIr(a), entries);
    const double none = 0, *values = entries ? mxGetPr(a) : &none;

    struct hierarchy *hierarchy = malloc(sizeof *hierarchy);
    if (!hierarchy) mexErrMsgIdAndTxt("harrow:outOfMemory", "out of memory");
    *hierarchy = (struct hierarchy){handle, 0, order, control, 0, hierarchies};
    hierarchies = hierarchy;

    struct mi20_info info = {0};
    const size_t lengths[] = {order + 1, entries, entries};
    divert_messages(hierarchy);
    forget_messages();
    harrow_hsl_setup_d(BY_COLUMNS, (int)order, (int)entries, lengths, offsets, rows, values,
                       &hierarchy->id, &hierarchy->control, &info, keep_message);
    mxFree(offsets);
    mxFree(rows);
    results[0] = outcome_of(&info, hierarchy->quiet);
}

/* Gives empty results for a handle that names nothing. */
void apply_hierarchy(mxArray *results[], const mxArray *arguments[]) {
    const struct hierarchy *hierarchy = *find(mxGetScalar(arguments[0]));
    if (!hierarchy) {
        results[0] = mxCreateDoubleMatrix(0, 0, mxREAL);
        results[1] = mxCreateDoubleMatrix(0, 0, mxREAL);
        return;
    }
    const size_t n = hierarchy->order, rows = mxGetM(arguments[1]), count = mxGetN(arguments[1]);
    if (rows != n) {
        mexErrMsgIdAndTxt("harrow:badLength", "z has length %.0f, but A has order %.0f",
                          (double)rows, (double)n);
    }
    const double *z = columns_of(arguments[1], n);
    results[0] = mxCreateDoubleMatrix(n, count, mxREAL);
    double *x = mxGetPr(results[0]);

    struct mi20_info info = {0};
    for (size_t k = 0; k < count && info.flag >= 0; k++) {
        forget_messages();
        harrow_hsl_precondition_d(hierarchy->id, z + k * n, x + k * n, &hierarchy->control, &info,
                                  keep_message);
    }
    for (size_t k = 0; info.flag < 0 && k < n * count; k++) x[k] = mxGetNaN();
    results[1] = outcome_of(&info, hierarchy->quiet);
}

void destroy_hierarchy(mxArray *results[], const mxArray *arguments[]) {
    results[0] = mxCreateLogicalScalar(destroy(find(mxGetScalar(arguments[0]))) != 0);
}
