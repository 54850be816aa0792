C     MI11 in single precision, on a matrix with an empty diagonal whose
C     incomplete factors are exact, and on one with a zero pivot. Traps
C     are enabled, so a division by zero would stop the program.
      PROGRAM ILUSGL
      IMPLICIT NONE
      INTEGER N, NZ
      PARAMETER (N = 3, NZ = 7)
      INTEGER IP(N+1), IND(NZ), JCN(NZ), IFPTR(N+1), IW(5*N+NZ)
      INTEGER ICNTL(4), INFO(6)
      REAL A(NZ), FACTOR(NZ), CNTL(2), Y(N), Z(N), W(N)

      CALL MI11I(ICNTL, CNTL)
      IF (ANY(ICNTL .NE. [6, 6, 0, 0])) STOP 1
      IF (ANY(CNTL .NE. [1E-4, 1E0])) STOP 2

      IP = [1, 3, 4, 5]
      IND(1:4) = [3, 2, 3, 1]
      A(1:4) = [1., 2., 4., 8.]
      CALL MI11A(N, NZ, IND, A, IP, JCN, FACTOR, IFPTR, IW, ICNTL,
     &           CNTL, INFO)
      IF (INFO(1) .NE. 0 .OR. ANY(IW(1:N) .NE. [3, 1, 2])) STOP 3
      Z = [7., 12., 8.]
      CALL MI11B(.FALSE., N, NZ, JCN, FACTOR, IFPTR, IW, Y, Z, W)
      IF (ANY(Y .NE. [1., 2., 3.])) STOP 4
      Z = [24., 2., 9.]
      CALL MI11B(.TRUE., N, NZ, JCN, FACTOR, IFPTR, IW, Y, Z, W)
      IF (ANY(Y .NE. [1., 2., 3.])) STOP 5

      IP = [1, 3, 6, 8]
      IND = [1, 2, 1, 2, 3, 2, 3]
      A = 1.
      ICNTL(2) = 0
      CALL MI11A(N, NZ, IND, A, IP, JCN, FACTOR, IFPTR, IW, ICNTL,
     &           CNTL, INFO)
      IF (INFO(1) .NE. 1 .OR. INFO(6) .NE. 2) STOP 6
      IF (ANY(FACTOR .NE. 1.)) STOP 7
      END
