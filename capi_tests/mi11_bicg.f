C     MI11 with MI25 on the system of MI11's specification: the factor,
C     the three iterations and the solution, given by rows and then by
C     columns.
      PROGRAM ILUBCG
      IMPLICIT NONE
      INTEGER N, NZ
      PARAMETER (N = 4, NZ = 10)
      INTEGER ROWPTR(N+1), COLS(NZ), COLPTR(N+1), ROWS(NZ)
      DOUBLE PRECISION BYROW(NZ), BYCOL(NZ), B(N), LU(NZ)
      INTEGER JCN(NZ), IFPTR(N+1), IW(5*N+NZ), ICNTL(4), INFO(6)
      DOUBLE PRECISION FACTOR(NZ), CNTL(2)
      INTEGER PASS
      DATA ROWPTR /1, 4, 7, 9, 11/
      DATA COLS /3, 1, 2, 4, 2, 1, 2, 3, 4, 3/
      DATA BYROW /-1D0, 2D0, 1D0, 1D0, 3D0, 2D0, 2D0, 1D0, 2D0, -1D0/
      DATA COLPTR /1, 3, 6, 9, 11/
      DATA ROWS /2, 1, 3, 1, 2, 4, 1, 3, 2, 4/
      DATA BYCOL /2D0, 2D0, 2D0, 1D0, 3D0, -1D0, -1D0, 1D0, 1D0, 2D0/
      DATA B /2D0, 6D0, 3D0, 1D0/
      DATA LU /2D0, .5D0, -.5D0, 2D0, 2D0, .5D0, 2D0, 1D0, -1D0, 2D0/

      DO PASS = 0, 1
        CALL MI11ID(ICNTL, CNTL)
        ICNTL(4) = PASS
        IF (PASS .EQ. 0) THEN
          CALL MI11AD(N, NZ, COLS, BYROW, ROWPTR, JCN, FACTOR, IFPTR,
     &                IW, ICNTL, CNTL, INFO)
        ELSE
          CALL MI11AD(N, NZ, ROWS, BYCOL, COLPTR, JCN, FACTOR, IFPTR,
     &                IW, ICNTL, CNTL, INFO)
        END IF
        IF (ANY(INFO .NE. [0, 0, 0, 0, NZ, 0])) STOP 1
        IF (ANY(FACTOR .NE. LU)) STOP 2
        IF (ANY(JCN .NE. [1, 2, 3, 1, 2, 4, 2, 3, 3, 4])) STOP 3
        IF (ANY(IFPTR .NE. ROWPTR)) STOP 4
        IF (ANY(IW(1:N) .NE. [1, 2, 3, 4])) STOP 5
        CALL SOLVE
      END DO

      CONTAINS

      SUBROUTINE SOLVE
      INTEGER IACT, LOCY(2), LOCZ(2), KCNTL(8), KINFO(4), ISAVE(14), K
      DOUBLE PRECISION W(N,7), WORK(N), TOLS(5), RSAVE(8), RESID
      CALL MI25ID(KCNTL, TOLS, ISAVE, RSAVE)
      KCNTL(3) = 1
      W(:,1) = B
      IACT = 0
      DO
        CALL MI25AD(IACT, N, W, N, LOCY, LOCZ, RESID, KCNTL, TOLS,
     &              KINFO, ISAVE, RSAVE)
        IF (IACT .EQ. 2) THEN
          CALL TIMES(ROWPTR, COLS, BYROW, W(:,LOCZ(1)), W(:,LOCY(1)))
          CALL TIMES(COLPTR, ROWS, BYCOL, W(:,LOCZ(2)), W(:,LOCY(2)))
        ELSE IF (IACT .EQ. 3) THEN
          DO K = 1, 2
            CALL MI11BD(K .EQ. 2, N, NZ, JCN, FACTOR, IFPTR, IW,
     &                  W(1,LOCY(K)), W(1,LOCZ(K)), WORK)
          END DO
        ELSE
          EXIT
        END IF
      END DO
      IF (IACT .NE. 1 .OR. KINFO(2) .NE. 3) STOP 6
      IF (MAXVAL(ABS(W(:,2) - 1D0)) .GT. 1D-12) STOP 7
      END SUBROUTINE

      SUBROUTINE TIMES(PTR, IND, VAL, Z, Y)
      INTEGER, INTENT(IN) :: PTR(N+1), IND(NZ)
      DOUBLE PRECISION, INTENT(IN) :: VAL(NZ), Z(N)
      DOUBLE PRECISION, INTENT(OUT) :: Y(N)
      INTEGER I
      DO I = 1, N
        Y(I) = SUM(VAL(PTR(I):PTR(I+1)-1) * Z(IND(PTR(I):PTR(I+1)-1)))
      END DO
      END SUBROUTINE
      END
