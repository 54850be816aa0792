/* The prototypes of harrow_mpi.h that have been released. A header that changes one conflicts with
   this file, which may only grow. */
#include "ranks.h"

int harrow_mpi_create(struct harrow_solver **, MPI_Comm, const char *);
int harrow_mpi_create_fortran(struct harrow_solver **, int, const char *);
int harrow_mpi_setup_d(struct harrow_solver *, int, int64_t, int64_t, int64_t, int64_t,
    const int64_t *, const int64_t *, const double *);
int harrow_mpi_setup_s(struct harrow_solver *, int, int64_t, int64_t, int64_t, int64_t,
    const int64_t *, const int64_t *, const float *);

int main(void) {
    start();
    return MPI_Finalize();
}
