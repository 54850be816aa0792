/* The messages of the Krylov routines, the units that silence them, and null arguments. */
#include "mi21.h"
#include "mi24.h"
#include "mi25.h"
#include "mi26.h"
#include "support/check.h"

static int iact, locy[2], locz[2], icntl[8], info[4], isave[17], lsave[4];
static double w[9], h[6], resid, cntl[5], rsave[9];

static int gmres(int n, int m, int ldw, int ldh) {
    iact = 0;
    mi24ad_(&iact, &n, &m, w, &ldw, locy, locz, h, &ldh, &resid, icntl, cntl, info, isave, rsave,
            lsave);
    return info[0];
}

int main(void) {
    const int one = 1;
    mi24id_(NULL, NULL, NULL, NULL, NULL);
    mi24id_(icntl, cntl, isave, rsave, lsave);
    CHECK(gmres(1, 1, 1, 2) == 0);
    for (int unit = 6; unit >= 0; unit -= 6) {
        icntl[0] = icntl[1] = unit;
        cntl[0] = 2;
        CHECK(gmres(0, 1, 1, 2) == -1 && gmres(1, 0, 1, 2) == -2);
        CHECK(gmres(2, 1, 1, 2) == -3 && gmres(1, 1, 1, 1) == -4);
        CHECK(gmres(1, 1, 1, 2) == 1);
    }

    mi21id_(icntl, cntl, isave, rsave);
    iact = 0;
    w[0] = 1;
    mi21ad_(&iact, &one, w, &one, locy, locz, &resid, icntl, cntl, info, isave, rsave);
    CHECK(iact == 2);
    w[locy[0] - 1] = -w[locz[0] - 1];
    mi21ad_(&iact, &one, w, &one, locy, locz, &resid, icntl, cntl, info, isave, rsave);
    CHECK(iact == -1 && info[0] == -3);

    /* These arrays hold a solve of MI21's. */
    iact = 2;
    mi25ad_(&iact, &one, w, &one, locy, locz, &resid, icntl, cntl, info, isave, rsave);
    CHECK(iact == -1 && info[0] == -904);

    iact = 0;
    mi26ad_(&iact, &one, NULL, &one, locy, locz, &resid, icntl, cntl, info, isave, rsave);
    CHECK(iact == -1 && info[0] == -902);
    mi26a_(NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
    return 0;
}
