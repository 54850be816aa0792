/* The prototypes and constants that have been released. A header that changes one conflicts with
 * this file, which may only grow. The structs are in mi20_layout.cpp. */
#include "harrow.h"
#include "hsl_mi20d.h"
#include "hsl_mi20s.h"
#include "mi11.h"
#include "mi21.h"
#include "mi24.h"
#include "mi25.h"
#include "mi26.h"
#include "support/check.h"

typedef int (*harrow_progress_as_released)(void *, int64_t, int64_t, double);

int harrow_create(struct harrow_solver **, const char *);
void harrow_free(struct harrow_solver *);
int harrow_set_options(struct harrow_solver *, const char *);
int harrow_set_progress(struct harrow_solver *, harrow_progress_as_released, void *);
const char *harrow_message(void);
int harrow_setup_d(struct harrow_solver *, int, int64_t, int64_t, const int32_t *, const int32_t *,
    const double *);
int harrow_setup_s(struct harrow_solver *, int, int64_t, int64_t, const int32_t *, const int32_t *,
    const float *);
int harrow_setup64_d(struct harrow_solver *, int, int64_t, int64_t, const int64_t *,
    const int64_t *, const double *);
int harrow_setup64_s(struct harrow_solver *, int, int64_t, int64_t, const int64_t *,
    const int64_t *, const float *);
int harrow_update_d(struct harrow_solver *, int, int64_t, int64_t, const int32_t *, const int32_t *,
    const double *);
int harrow_update_s(struct harrow_solver *, int, int64_t, int64_t, const int32_t *, const int32_t *,
    const float *);
int harrow_update64_d(struct harrow_solver *, int, int64_t, int64_t, const int64_t *,
    const int64_t *, const double *);
int harrow_update64_s(struct harrow_solver *, int, int64_t, int64_t, const int64_t *,
    const int64_t *, const float *);
int harrow_solve_d(const struct harrow_solver *, int64_t, const double *, double *);
int harrow_solve_s(const struct harrow_solver *, int64_t, const float *, float *);
int harrow_apply_d(const struct harrow_solver *, int64_t, const double *, double *);
int harrow_apply_s(const struct harrow_solver *, int64_t, const float *, float *);
int harrow_apply_transposed_d(const struct harrow_solver *, int64_t, const double *, double *);
int harrow_apply_transposed_s(const struct harrow_solver *, int64_t, const float *, float *);
int harrow_report(const struct harrow_solver *, const char *, double *);
int harrow_report_text(const struct harrow_solver *, const char *, char *, int64_t);
int harrow_get_history(const struct harrow_solver *, int64_t, double *);
int harrow_get_pivots(const struct harrow_solver *, int64_t, int32_t *, int32_t *);
int harrow_get_modified_pivots(const struct harrow_solver *, int64_t, int32_t *);
int harrow_get_factor_d(const struct harrow_solver *, int64_t, int32_t *, int32_t *, double *);
int harrow_get_factor_s(const struct harrow_solver *, int64_t, int32_t *, int32_t *, float *);
int harrow_set_null_space_d(struct harrow_solver *, int64_t, int64_t, const double *);
int harrow_set_null_space_s(struct harrow_solver *, int64_t, int64_t, const float *);
int harrow_set_near_null_space_d(struct harrow_solver *, int64_t, int64_t, const double *);
int harrow_set_near_null_space_s(struct harrow_solver *, int64_t, int64_t, const float *);
int harrow_set_pivots(struct harrow_solver *, int64_t, const int32_t *, const int32_t *);
int harrow_set_block_options(struct harrow_solver *, int64_t, const char *);
void mi20_default_control_d(struct mi20_control_d *);
void mi20_default_solve_control_d(struct mi20_solve_control_d *);
void mi20_setup_d(int, const int *, const int *, const double *, void **,
    const struct mi20_control_d *, struct mi20_info_d *);
void mi20_setup_csr_d(int, const int *, const int *, const double *, void **,
    const struct mi20_control_d *, struct mi20_info_d *);
void mi20_setup_csc_d(int, const int *, const int *, const double *, void **,
    const struct mi20_control_d *, struct mi20_info_d *);
void mi20_setup_coord_d(int, int, const int *, const int *, const double *, void **,
    const struct mi20_control_d *, struct mi20_info_d *);
void mi20_precondition_d(const double *, double *, void **, const struct mi20_control_d *,
    struct mi20_info_d *);
void mi20_solve_d(const double *, double *, void **, const struct mi20_control_d *,
    const struct mi20_solve_control_d *, struct mi20_info_d *);
void mi20_finalize_d(void **, const struct mi20_control_d *, struct mi20_info_d *);
void mi20_default_control_s(struct mi20_control_s *);
void mi20_default_solve_control_s(struct mi20_solve_control_s *);
void mi20_setup_s(int, const int *, const int *, const float *, void **,
    const struct mi20_control_s *, struct mi20_info_s *);
void mi20_setup_csr_s(int, const int *, const int *, const float *, void **,
    const struct mi20_control_s *, struct mi20_info_s *);
void mi20_setup_csc_s(int, const int *, const int *, const float *, void **,
    const struct mi20_control_s *, struct mi20_info_s *);
void mi20_setup_coord_s(int, int, const int *, const int *, const float *, void **,
    const struct mi20_control_s *, struct mi20_info_s *);
void mi20_precondition_s(const float *, float *, void **, const struct mi20_control_s *,
    struct mi20_info_s *);
void mi20_solve_s(const float *, float *, void **, const struct mi20_control_s *,
    const struct mi20_solve_control_s *, struct mi20_info_s *);
void mi20_finalize_s(void **, const struct mi20_control_s *, struct mi20_info_s *);
void mi11id_(int *, double *);
void mi11ad_(const int *, const int *, const int *, const double *, const int *, int *, double *,
    int *, int *, const int *, const double *, int *);
void mi11bd_(const int *, const int *, const int *, const int *, const double *, const int *,
    const int *, double *, const double *, double *);
void mi11i_(int *, float *);
void mi11a_(const int *, const int *, const int *, const float *, const int *, int *, float *,
    int *, int *, const int *, const float *, int *);
void mi11b_(const int *, const int *, const int *, const int *, const float *, const int *,
    const int *, float *, const float *, float *);
void mi21id_(int *, double *, int *, double *);
void mi21ad_(int *, const int *, double *, const int *, int *, int *, double *, const int *,
    const double *, int *, int *, double *);
void mi21i_(int *, float *, int *, float *);
void mi21a_(int *, const int *, float *, const int *, int *, int *, float *, const int *,
    const float *, int *, int *, float *);
void mi24id_(int *, double *, int *, double *, int *);
void mi24ad_(int *, const int *, const int *, double *, const int *, int *, int *, double *,
    const int *, double *, const int *, const double *, int *, int *, double *, int *);
void mi24i_(int *, float *, int *, float *, int *);
void mi24a_(int *, const int *, const int *, float *, const int *, int *, int *, float *,
    const int *, float *, const int *, const float *, int *, int *, float *, int *);
void mi25id_(int *, double *, int *, double *);
void mi25ad_(int *, const int *, double *, const int *, int *, int *, double *, const int *,
    const double *, int *, int *, double *);
void mi25i_(int *, float *, int *, float *);
void mi25a_(int *, const int *, float *, const int *, int *, int *, float *, const int *,
    const float *, int *, int *, float *);
void mi26id_(int *, double *, int *, double *);
void mi26ad_(int *, const int *, double *, const int *, int *, int *, double *, const int *,
    const double *, int *, int *, double *);
void mi26i_(int *, float *, int *, float *);
void mi26a_(int *, const int *, float *, const int *, int *, int *, float *, const int *,
    const float *, int *, int *, float *);

int main(void) {
    CHECK(HARROW_CSR == 0);
    CHECK(HARROW_CSC == 1);
    CHECK(HARROW_COORDINATE == 2);
    CHECK(HARROW_ONE_BASED == 4);
    CHECK(HARROW_TRIANGLE == 8);
    CHECK(HARROW_SUCCESS == 0);
    CHECK(HARROW_ROUNDING_LIMIT == 1);
    CHECK(HARROW_PROJECTED == 2);
    CHECK(HARROW_ITERATION_LIMIT == -1);
    CHECK(HARROW_STAGNATED == -2);
    CHECK(HARROW_BREAKDOWN == -3);
    CHECK(HARROW_CANCELLED == -4);
    CHECK(HARROW_INCONSISTENT == -5);
    CHECK(HARROW_BAD_OPTION == -10);
    CHECK(HARROW_BAD_MATRIX == -11);
    CHECK(HARROW_BAD_ARGUMENT == -12);
    CHECK(HARROW_NOT_FINITE == -13);
    CHECK(HARROW_UNSUITABLE == -14);
    CHECK(HARROW_NOT_SET_UP == -15);
    CHECK(HARROW_OUT_OF_MEMORY == -20);
    CHECK(HARROW_MEMORY_LIMIT == -21);
    CHECK(HARROW_INTERNAL == -99);
    return 0;
}
