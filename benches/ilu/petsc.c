/* PETSc's ILU(0) with its right-preconditioned GMRES, in one process and on the caller's own
   arrays. It runs a fixed number of iterations, whatever the tolerance. */

#include <petscksp.h>

#include "../drivers/driver.h"
#include "iterations.h"

#define MUST(call) \
    if (call) fail("PETSc failed in %s", #call)

static Mat matrix;
static KSP solver;

/* Starting PETSc, and MPI under it, is not part of a solve. */
__attribute__((constructor)) static void start(void) { MUST(PetscInitializeNoArguments()); }
__attribute__((destructor)) static void stop(void) { PetscFinalize(); }

void solver_setup(const struct problem *a, double tolerance, const char *options) {
    (void)tolerance, (void)options;
    PC preconditioner;
    MUST(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, a->order, a->order, a->offsets, a->columns,
                                   a->values, &matrix));
    MUST(KSPCreate(PETSC_COMM_SELF, &solver));
    MUST(KSPSetOperators(solver, matrix, matrix));
    MUST(KSPSetType(solver, KSPGMRES));
    MUST(KSPGMRESSetRestart(solver, GMRES_RESTART));
    MUST(KSPSetPCSide(solver, PC_RIGHT));
    MUST(KSPSetTolerances(solver, 0, 0, PETSC_DEFAULT, ITERATIONS));
    MUST(KSPGetPC(solver, &preconditioner));
    MUST(PCSetType(preconditioner, PCILU));
    MUST(KSPSetUp(solver));
}

void solver_update(const struct problem *a) { fail("no update is timed (order %d)", a->order); }

int solver_solve(const struct problem *a, double *x) {
    Vec rhs, solution;
    PetscInt iterations;
    MUST(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, a->order, a->rhs, &rhs));
    MUST(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, a->order, x, &solution));
    MUST(KSPSolve(solver, rhs, solution));
    MUST(KSPGetIterationNumber(solver, &iterations));
    MUST(VecDestroy(&rhs) || VecDestroy(&solution));
    return iterations;
}

void solver_free(void) { MUST(KSPDestroy(&solver) || MatDestroy(&matrix)); }
