C     The four Krylov routines in single precision, on work arrays that
C     start out full of signalling NaNs, in a host that traps on them.
      PROGRAM SINGLE
      IMPLICIT NONE
      INTEGER, PARAMETER :: N = 30, M = 4, LDW = N + 2
      INTEGER, PARAMETER :: SNAN = INT(Z'7FA00000')
      INTEGER IACT, LOCY(2), LOCZ(2), ICNTL(8), INFO(4), ISAVE(17)
      INTEGER METHOD, K
      REAL W(LDW, M+7), H(M+1, M+2), RESID, CNTL(5), RSAVE(9)
      LOGICAL LSAVE(4)
      EXTERNAL MI21I, MI21A, MI24I, MI24A, MI25I, MI25A, MI26I, MI26A

      DO METHOD = 1, 4
         W = TRANSFER(SNAN, RESID)
         H = TRANSFER(SNAN, RESID)
         W(:N, 1) = TIMESA(SPREAD(1.0, 1, N))
         IF (METHOD == 1) CALL MI21I(ICNTL, CNTL, ISAVE, RSAVE)
         IF (METHOD == 2) CALL MI24I(ICNTL, CNTL, ISAVE, RSAVE, LSAVE)
         IF (METHOD == 3) CALL MI25I(ICNTL, CNTL, ISAVE, RSAVE)
         IF (METHOD == 4) CALL MI26I(ICNTL, CNTL, ISAVE, RSAVE)
         ICNTL(3) = 2
         IACT = 0
         DO
            IF (METHOD == 1) CALL MI21A(IACT, N, W, LDW, LOCY, LOCZ,
     &         RESID, ICNTL, CNTL, INFO, ISAVE, RSAVE)
            IF (METHOD == 2) CALL MI24A(IACT, N, M, W, LDW, LOCY, LOCZ,
     &         H, M+1, RESID, ICNTL, CNTL, INFO, ISAVE, RSAVE, LSAVE)
            IF (METHOD == 3) CALL MI25A(IACT, N, W, LDW, LOCY, LOCZ,
     &         RESID, ICNTL, CNTL, INFO, ISAVE, RSAVE)
            IF (METHOD == 4) CALL MI26A(IACT, N, W, LDW, LOCY, LOCZ,
     &         RESID, ICNTL, CNTL, INFO, ISAVE, RSAVE)
            IF (IACT < 2) EXIT
C           A and P are symmetric, so MI25's second product is the same.
            DO K = 1, MERGE(2, 1, METHOD == 3)
               IF (IACT == 2) THEN
                  W(:N, LOCY(K)) = TIMESA(W(:N, LOCZ(K)))
               ELSE
                  W(:N, LOCY(K)) = W(:N, LOCZ(K)) / 3
               END IF
            END DO
         END DO
         IF (IACT /= 1 .OR. INFO(1) /= 0) ERROR STOP 'no convergence'
         IF (ANY(ABS(W(:N, 2) - 1) > 3E-3)) ERROR STOP 'wrong solution'
      END DO

      CONTAINS

      FUNCTION TIMESA(Z)
      REAL, INTENT(IN) :: Z(N)
      REAL TIMESA(N)
      TIMESA = 3 * Z - EOSHIFT(Z, -1) - EOSHIFT(Z, 1)
      END FUNCTION
      END PROGRAM
