C     MI24's published example: GMRES(5), preconditioned from both
C     sides, takes 23 iterations on tridiag(-1, 2, 1) and finds x = 1.
      PROGRAM GMRES
      IMPLICIT NONE
      INTEGER, PARAMETER :: N = 10, M = 5, DP = KIND(1D0)
      INTEGER IACT, LOCY, LOCZ, ICNTL(8), INFO(4), ISAVE(17)
      REAL(DP) W(N, M+7), H(M+1, M+2), RESID, CNTL(4), RSAVE(9)
      LOGICAL LSAVE(4)
      EXTERNAL MI24ID, MI24AD

      W(:, 1) = TIMESA(SPREAD(1D0, 1, N))
      CALL MI24ID(ICNTL, CNTL, ISAVE, RSAVE, LSAVE)
      ICNTL(3) = 3
      ICNTL(6) = 100
      IACT = 0
      DO
         CALL MI24AD(IACT, N, M, W, N, LOCY, LOCZ, H, M+1, RESID,
     &               ICNTL, CNTL, INFO, ISAVE, RSAVE, LSAVE)
         SELECT CASE (IACT)
         CASE (2)
            W(:, LOCY) = TIMESA(W(:, LOCZ))
         CASE (3, 4)
            W(:, LOCY) = W(:, LOCZ) / SQRT(2D0)
         CASE DEFAULT
            EXIT
         END SELECT
      END DO
      IF (IACT /= 1 .OR. INFO(1) /= 0) ERROR STOP 'no convergence'
      IF (INFO(2) /= 23) ERROR STOP 'not 23 iterations'
      IF (ANY(ABS(W(:, 2) - 1) > 1D-7)) ERROR STOP 'wrong solution'

      CONTAINS

      FUNCTION TIMESA(Z)
      REAL(DP), INTENT(IN) :: Z(N)
      REAL(DP) TIMESA(N)
      TIMESA = 2 * Z - EOSHIFT(Z, -1) + EOSHIFT(Z, 1)
      END FUNCTION
      END PROGRAM
