/* HARROW_OPTIONS=dump=PREFIX through each interface. A process dumps once, so each case is a child.
   Not under valgrind: its children change their limits and their group. */
#define _XOPEN_SOURCE 700
#include <glob.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harrow.h"
#include "mi11.h"
#include "mi24.h"
#include "support/grid.h"

#define BANNER "%%MatrixMarket matrix coordinate real general\n"
static const char matrix[] = BANNER "2 2 4\n1 1 4e0\n1 2 -1e-1\n2 1 -2e0\n2 2 5e0\n";
static const char rhs[] = "%%MatrixMarket matrix array real general\n2 1\n3e0\n3.333333333333333e-1\n";

/* That matrix by columns from 1, with an entry in two parts. */
static const int n = 2, nz = 5, starts[] = {1, 3, 6}, rows[] = {2, 1, 2, 1, 2};
static double values[] = {-2, 4, 2, -0.1, 3};
static const double b[] = {3, 1.0 / 3}, other[] = {7, 8};

static const char *text_of(const char *name) {
    static char text[1000];
    FILE *file = fopen(name, "r");
    CHECK(file);
    text[fread(text, 1, sizeof text - 1, file)] = 0;
    fclose(file);
    return text;
}

static size_t files(const char *pattern) {
    glob_t found;
    return glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
}

static void check_dumped(void) {
    CHECK(strcmp(text_of("Out.mtx"), matrix) == 0 && strcmp(text_of("Out_b.mtx"), rhs) == 0);
    CHECK(files("Out*") == 2 && *text_of("messages") == 0);
}

static void *mi20_keep(int flag) {
    struct mi20_control control;
    struct mi20_info info;
    void *keep;
    mi20_default_control(&control);
    control.f_arrays = 1;
    mi20_setup_csc(n, starts, rows, values, &keep, &control, &info);
    CHECK(info.flag == flag);
    return keep;
}

static void mi20_apply(void *keep, const double *z) {
    struct mi20_control control;
    struct mi20_info info;
    double x[2];
    mi20_default_control(&control);
    mi20_precondition(z, x, &keep, &control, &info);
    CHECK(info.flag == 0);
}

static void only_the_first_system(void) {
    void *first = mi20_keep(0);
    values[1] = 9;
    mi20_apply(mi20_keep(0), other);
    CHECK(chdir("..") == 0);
    mi20_apply(first, b);
    mi20_apply(first, other);
    CHECK(chdir(__func__) == 0);
    check_dumped();
}

static void a_matrix_that_is_refused(void) {
    values[1] = -4;
    mi20_keep(-3);
    CHECK(strstr(text_of("Out.mtx"), "\n1 1 -4e0\n"));
}

static void mi11_with(int has_mi24) {
    int jcn[5], ifptr[3], iw[15], icntl[8], info[6], isave[17], lsave[4];
    int iact = 0, locy, locz, no = 0, m = 1;
    double factor[5], cntl[4], rsave[9], y[2], h[3][2], resid, w[8][2] = {{b[0], b[1]}};
    mi11id_(icntl, cntl);
    icntl[1] = 0, icntl[3] = 1;
    mi11ad_(&n, &nz, rows, values, starts, jcn, factor, ifptr, iw, icntl, cntl, info);
    CHECK(info[0] == 1);
    if (has_mi24) {
        mi24id_(icntl, cntl, isave, rsave, lsave);
        mi24ad_(&iact, &n, &m, (double *)w, &n, &locy, &locz, (double *)h, &n, &resid, icntl, cntl,
                info, isave, rsave, lsave);
    }
    mi11bd_(&no, &n, &nz, jcn, factor, ifptr, iw, y, has_mi24 ? other : b, NULL);
    check_dumped();
}

static void mi11_alone(void) { mi11_with(0); }
static void mi11_with_mi24(void) { mi11_with(1); }

static void native(void) {
    harrow_solver *solver;
    double x[4] = {b[0], b[1], 7, 8};
    CHECK(harrow_create(&solver, "dump=x") == HARROW_BAD_OPTION);
    CHECK(harrow_create(&solver, "") == 0);
    CHECK(harrow_setup_d(solver, HARROW_CSC | HARROW_ONE_BASED, n, nz, starts, rows, values) == 0);
    CHECK(harrow_solve_d(solver, 2, x, x) == 0);
    check_dumped();
}

static void a_triangle_in_single_precision(void) {
    harrow_solver *solver;
    const int i[] = {0, 1, 1}, j[] = {0, 0, 1};
    const float a[] = {0.1f, -1, 50};
    CHECK(harrow_create(&solver, "") == 0);
    CHECK(harrow_setup_s(solver, HARROW_COORDINATE | HARROW_TRIANGLE, 2, 3, i, j, a) == 0);
    const char *expected = BANNER "2 2 4\n1 1 1.0000000149011612e-1\n1 2 -1e0\n2 1 -1e0\n2 2 5e1\n";
    CHECK(strcmp(text_of("Out.mtx"), expected) == 0);
}

/* Solves with `options`, and then with `plain`, and finds the same bits. */
static void check_same_solve(const char *options, const char *plain) {
    struct grid g[] = {grid_new(30), grid_new(30)};
    for (int k = 0; k < 2; k++) {
        setenv("HARROW_OPTIONS", k == 0 ? options : plain, 1);
        CHECK(grid_setup(&g[k]) == 0 && grid_solve(&g[k]) == 0);
    }
    CHECK(memcmp(g[0].x, g[1].x, g[0].n * sizeof(double)) == 0);
}

static void the_method_stays(void) {
    check_same_solve("dump=Out,", "");
    check_same_solve("preconditioner=ilu DUMP=Later drop=0.1", "preconditioner=ilu drop=0.1");
    CHECK(files("Out*") == 2 && files("Later*") == 0);
    setenv("HARROW_OPTIONS", "dump=", 1);
    mi20_keep(-903);
}

static void no_file_is_overwritten(void) {
    FILE *file = fopen("Out.mtx", "w");
    CHECK(file && fputs("mine", file) >= 0 && fclose(file) == 0);
    check_same_solve("dump=Out", "");
    CHECK(strcmp(text_of("Out.mtx"), "mine") == 0 && files("Out*") == 1);
    CHECK(strstr(text_of("messages"), "Out.mtx\": it exists"));
}

static void no_link_is_followed(void) {
    CHECK(symlink("target", "Out_b.mtx") == 0);
    check_same_solve("dump=Out", "");
    CHECK(files("target") == 0 && strstr(text_of("messages"), "Out_b.mtx\": it exists"));
}

static void a_missing_folder(void) {
    check_same_solve("dump=no/Out", "");
    CHECK(strstr(text_of("messages"), "no/Out.mtx\": No such file"));
}

static void a_write_that_fails_midway(void) {
    const struct rlimit limit = {20000, 20000};
    CHECK(setrlimit(RLIMIT_FSIZE, &limit) == 0);
    check_same_solve("dump=Out", "");
    CHECK(files("Out*") == 0 && strstr(text_of("messages"), "file too large"));
}

static void a_privileged_process(void) {
    CHECK(setegid(getgid() + 1) == 0);
    check_same_solve("dump=Out", "");
    CHECK(files("Out*") == 0 && *text_of("messages") == 0);
}

/* Runs a case in a folder of its own, with its standard error in a file there. */
static void run(const char *name, void (*test)(void)) {
    int status;
    CHECK(mkdir(name, 0700) == 0 && chdir(name) == 0);
    if (fork() == 0) {
        CHECK(freopen("messages", "w", stderr) && setenv("HARROW_OPTIONS", "dump=Out", 1) == 0);
        test();
        exit(0);
    }
    CHECK(wait(&status) > 0);
    if (status != 0) fprintf(stderr, "%s: %s\n", name, text_of("messages"));
    CHECK(status == 0 && chdir("..") == 0);
}
#define RUN(test) run(#test, test)

int main(void) {
    RUN(only_the_first_system);
    RUN(a_matrix_that_is_refused);
    RUN(mi11_alone);
    RUN(mi11_with_mi24);
    RUN(native);
    RUN(a_triangle_in_single_precision);
    RUN(the_method_stays);
    RUN(no_file_is_overwritten);
    RUN(no_link_is_followed);
    RUN(a_missing_folder);
    RUN(a_write_that_fails_midway);
    /* Only root can take another group. */
    if (geteuid() == 0) RUN(a_privileged_process);
    return 0;
}
