/* hypre's BoomerAMG, or Jacobi, under its CG or GMRES. The options are tuning=NAME, from the list
   below; max_iterations=N; definite=0, for GMRES on a symmetric matrix; components=N, for elasticity;
   and last numbering=FILE, with the component of each unknown if they do not go node by node. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <HYPRE.h>
#include <HYPRE_krylov.h>
#include <HYPRE_parcsr_ls.h>

#include "driver.h"

static HYPRE_IJMatrix matrix;
static HYPRE_IJVector rhs, solution;
static HYPRE_Solver amg, krylov;
static int uses_cg, *numbering;

/* The library's one-time start is not part of a solve. */
__attribute__((constructor)) static void start_hypre(void) { HYPRE_Init(); }

static void tune(const char *options) {
    enum { DOWN = 1, UP = 2, FORWARD_GAUSS_SEIDEL = 3, BACKWARD_GAUSS_SEIDEL = 4 };
    enum { RUGE_STUEBEN = 1, DIRECT_INTERPOLATION = 3 };
    if (strstr(options, " tuning=mi20")) {
        HYPRE_BoomerAMGSetCoarsenType(amg, RUGE_STUEBEN);
        HYPRE_BoomerAMGSetInterpType(amg, DIRECT_INTERPOLATION);
        HYPRE_BoomerAMGSetPMaxElmts(amg, 0);
        HYPRE_BoomerAMGSetMaxRowSum(amg, 1);
        HYPRE_BoomerAMGSetNumSweeps(amg, 2);
        HYPRE_BoomerAMGSetCycleRelaxType(amg, FORWARD_GAUSS_SEIDEL, DOWN);
        HYPRE_BoomerAMGSetCycleRelaxType(amg, BACKWARD_GAUSS_SEIDEL, UP);
    } else if (strstr(options, " tuning=threshold")) {
        HYPRE_BoomerAMGSetStrongThreshold(amg, 0.5);
    } else if (strstr(options, " tuning=aggressive")) {
        HYPRE_BoomerAMGSetAggNumLevels(amg, 1);
    } else if (!strstr(options, " tuning=defaults") && !strstr(options, " tuning=jacobi")) {
        fail("give tuning=mi20, defaults, threshold, aggressive or jacobi");
    }
    HYPRE_BoomerAMGSetNumFunctions(amg, number_option(options, "components", 1));
    /* hypre frees it. */
    if (numbering) HYPRE_BoomerAMGSetDofFunc(amg, numbering);
    numbering = NULL;
}

void solver_prepare(const struct problem *a, const char *options) {
    const char *word = strstr(options, " numbering=");
    if (!word) return;
    FILE *file = fopen(strchr(word, '=') + 1, "rb");
    numbering = allocate(a->rows, sizeof *numbering);
    if (!file || fseek(file, a->first * sizeof *numbering, SEEK_SET) ||
        fread(numbering, sizeof *numbering, a->rows, file) != (size_t)a->rows)
        fail("cannot read%s", word);
    fclose(file);
}

/* Exact sizes let hypre write straight into its own storage, its fastest and leanest way in. */
static HYPRE_ParCSRMatrix copy_matrix(const struct problem *a) {
    const int last = a->first + a->rows - 1;
    int *rows = allocate(a->rows, 4 * sizeof *rows);
    int *lengths = rows + a->rows, *own = lengths + a->rows, *other = own + a->rows;
    for (int i = 0; i < a->rows; i++) {
        int local = 0;
        for (int k = a->offsets[i]; k < a->offsets[i + 1]; k++)
            local += a->first <= a->columns[k] && a->columns[k] <= last;
        rows[i] = a->first + i;
        lengths[i] = a->offsets[i + 1] - a->offsets[i];
        own[i] = local;
        other[i] = lengths[i] - local;
    }
    void *object;
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, a->first, last, a->first, last, &matrix);
    HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
    HYPRE_IJMatrixSetDiagOffdSizes(matrix, own, other);
    HYPRE_IJMatrixInitialize(matrix);
    HYPRE_IJMatrixSetValues(matrix, a->rows, lengths, rows, a->columns, a->values);
    HYPRE_IJMatrixAssemble(matrix);
    HYPRE_IJMatrixGetObject(matrix, &object);
    free(rows);
    return object;
}

static HYPRE_IJVector zero_vector(const struct problem *a) {
    HYPRE_IJVector vector;
    HYPRE_IJVectorCreate(MPI_COMM_WORLD, a->first, a->first + a->rows - 1, &vector);
    HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(vector);
    HYPRE_IJVectorAssemble(vector);
    return vector;
}

static HYPRE_ParVector contents(HYPRE_IJVector vector) {
    void *object;
    HYPRE_IJVectorGetObject(vector, &object);
    return object;
}

void solver_setup(const struct problem *a, double tolerance, const char *options) {
    const HYPRE_ParCSRMatrix copy = copy_matrix(a);
    rhs = zero_vector(a);
    solution = zero_vector(a);
    uses_cg = a->symmetric && number_option(options, "definite", 1);
    const int limit = number_option(options, "max_iterations", MAX_ITERATIONS);
    const int jacobi = strstr(options, " tuning=jacobi") != NULL;
    const HYPRE_PtrToParSolverFcn apply = jacobi ? HYPRE_ParCSRDiagScale : HYPRE_BoomerAMGSolve;
    const HYPRE_PtrToParSolverFcn build = jacobi ? HYPRE_ParCSRDiagScaleSetup : HYPRE_BoomerAMGSetup;
    HYPRE_BoomerAMGCreate(&amg);
    HYPRE_BoomerAMGSetMaxIter(amg, 1);
    HYPRE_BoomerAMGSetTol(amg, 0);
    tune(options);
    if (uses_cg) {
        HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &krylov);
        HYPRE_PCGSetTwoNorm(krylov, 1);
        HYPRE_PCGSetRecomputeResidual(krylov, 1);
        HYPRE_PCGSetTol(krylov, tolerance);
        HYPRE_PCGSetMaxIter(krylov, limit);
        HYPRE_ParCSRPCGSetPrecond(krylov, apply, build, amg);
        HYPRE_ParCSRPCGSetup(krylov, copy, contents(rhs), contents(solution));
    } else {
        HYPRE_ParCSRGMRESCreate(MPI_COMM_WORLD, &krylov);
        HYPRE_GMRESSetKDim(krylov, GMRES_RESTART);
        HYPRE_GMRESSetTol(krylov, tolerance);
        HYPRE_GMRESSetMaxIter(krylov, limit);
        HYPRE_ParCSRGMRESSetPrecond(krylov, apply, build, amg);
        HYPRE_ParCSRGMRESSetup(krylov, copy, contents(rhs), contents(solution));
    }
    if (HYPRE_GetError()) fail("hypre's set-up gave error %d", HYPRE_GetError());
}

void solver_update(const struct problem *a) {
    (void)a;
    fail("BoomerAMG cannot take new values");
}

int solver_solve(const struct problem *a, real *x) {
    void *copy;
    int iterations;
    HYPRE_IJMatrixGetObject(matrix, &copy);
    HYPRE_IJVectorSetValues(rhs, a->rows, NULL, a->rhs);
    if (uses_cg) {
        HYPRE_ParCSRPCGSolve(krylov, copy, contents(rhs), contents(solution));
        HYPRE_PCGGetNumIterations(krylov, &iterations);
    } else {
        HYPRE_ParCSRGMRESSolve(krylov, copy, contents(rhs), contents(solution));
        HYPRE_GMRESGetNumIterations(krylov, &iterations);
    }
    HYPRE_IJVectorGetValues(solution, a->rows, NULL, x);
    return iterations;
}

void solver_free(void) {
    (uses_cg ? HYPRE_ParCSRPCGDestroy : HYPRE_ParCSRGMRESDestroy)(krylov);
    HYPRE_BoomerAMGDestroy(amg);
    HYPRE_IJVectorDestroy(solution);
    HYPRE_IJVectorDestroy(rhs);
    HYPRE_IJMatrixDestroy(matrix);
}
