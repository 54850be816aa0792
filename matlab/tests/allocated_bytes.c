/* The bytes that glibc's malloc has given out and not had back. Resident pages would also count
 * freed memory that it has yet to return to the system. */
#include <malloc.h>

#include "mex.h"

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    const struct mallinfo2 heap = mallinfo2();
    (void)nlhs, (void)nrhs, (void)prhs;
    plhs[0] = mxCreateDoubleScalar((double)(heap.uordblks + heap.hblkhd));
}
