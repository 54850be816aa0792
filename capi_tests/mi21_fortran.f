C     HSL's published result for MI21 with multigrid as the
C     preconditioner, on tridiag(-1, 2, -1) with b = 1. It calls MI20's
C     C interface, whose structs it treats as opaque storage.
      PROGRAM CG
      USE, INTRINSIC :: ISO_C_BINDING
      IMPLICIT NONE
      INTEGER, PARAMETER :: N = 10, DP = C_DOUBLE
      INTEGER IACT, LOCY, LOCZ, ICNTL(8), INFO(4), ISAVE(10), I, J
      REAL(DP) W(N, 4), RESID, CNTL(5), RSAVE(6)
      INTEGER(C_INT64_T) CONTRL(16), AMG(5)
      TYPE(C_PTR) KEEP
      EXTERNAL MI21ID, MI21AD
      INTERFACE
         SUBROUTINE DEFLTS(CONTRL)
     &      BIND(C, NAME='mi20_default_control_d')
         IMPORT
         INTEGER(C_INT64_T), INTENT(OUT) :: CONTRL(16)
         END SUBROUTINE
         SUBROUTINE SETUP(ORDER, PTR, COL, VAL, KEEP, CONTRL, AMG)
     &      BIND(C, NAME='mi20_setup_d')
         IMPORT
         INTEGER(C_INT), VALUE :: ORDER
         INTEGER(C_INT), INTENT(IN) :: PTR(*), COL(*)
         REAL(DP), INTENT(IN) :: VAL(*)
         TYPE(C_PTR), INTENT(OUT) :: KEEP
         INTEGER(C_INT64_T), INTENT(IN) :: CONTRL(16)
         INTEGER(C_INT64_T), INTENT(OUT) :: AMG(5)
         END SUBROUTINE
         SUBROUTINE PRECON(Z, Y, KEEP, CONTRL, AMG)
     &      BIND(C, NAME='mi20_precondition_d')
         IMPORT
         REAL(DP), INTENT(IN) :: Z(*)
         REAL(DP), INTENT(OUT) :: Y(*)
         TYPE(C_PTR), INTENT(INOUT) :: KEEP
         INTEGER(C_INT64_T), INTENT(IN) :: CONTRL(16)
         INTEGER(C_INT64_T), INTENT(INOUT) :: AMG(5)
         END SUBROUTINE
         SUBROUTINE FINISH(KEEP, CONTRL, AMG)
     &      BIND(C, NAME='mi20_finalize_d')
         IMPORT
         TYPE(C_PTR), INTENT(INOUT) :: KEEP
         INTEGER(C_INT64_T), INTENT(IN) :: CONTRL(16)
         INTEGER(C_INT64_T), INTENT(INOUT) :: AMG(5)
         END SUBROUTINE
      END INTERFACE

      CALL DEFLTS(CONTRL)
      CALL SETUP(N, [0, (3 * I - 1, I = 1, N - 1), 3 * N - 2],
     &   [((J - 1, J = MAX(1, I-1), MIN(N, I+1)), I = 1, N)],
     &   [(2D0, -1D0, -1D0, I = 1, N - 1), 2D0], KEEP, CONTRL, AMG)

      W(:, 1) = 1
      CALL MI21ID(ICNTL, CNTL, ISAVE, RSAVE)
      ICNTL(3) = 1
      IACT = 0
      DO
         CALL MI21AD(IACT, N, W, N, LOCY, LOCZ, RESID, ICNTL, CNTL,
     &               INFO, ISAVE, RSAVE)
         SELECT CASE (IACT)
         CASE (2)
            W(:, LOCY) = 2 * W(:, LOCZ) - EOSHIFT(W(:, LOCZ), -1)
     &                                  - EOSHIFT(W(:, LOCZ), 1)
         CASE (3)
            CALL PRECON(W(:, LOCZ), W(:, LOCY), KEEP, CONTRL, AMG)
         CASE DEFAULT
            EXIT
         END SELECT
      END DO
      CALL FINISH(KEEP, CONTRL, AMG)
      IF (IACT /= 1 .OR. INFO(1) /= 0) ERROR STOP 'no convergence'
      PRINT '(I0, A, ES11.4)', INFO(2), ' iterations, residual', RESID
      END PROGRAM
