"""Calls the HSL routines through ctypes: MI20 preconditions SciPy's cg, and then MI24's GMRES."""

import ctypes
import inspect
import weakref
from ctypes import byref, c_double, c_int, c_void_p
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
from numpy.typing import NDArray

Vector = NDArray[np.float64]

library = ctypes.CDLL("libharrow.so.0")


def fields(names: str, reals: str) -> list[tuple[str, Any]]:
    return [(name, c_double if name in reals.split() else c_int) for name in names.split()]


class Control(ctypes.Structure):
    _fields_ = fields(
        "f_arrays aggressive c_fail max_levels max_points reduction st_method st_parameter testing"
        " trunc_parameter coarse_solver coarse_solver_its damping err_tol levels pre_smoothing"
        " smoother post_smoothing v_iterations print_level print error one_pass_coarsen",
        reals="reduction st_parameter trunc_parameter damping err_tol",
    )


class Info(ctypes.Structure):
    _fields_ = fields("flag clevels cpoints cnnz stat getrf_info iterations residual", "residual")


def addresses(*arrays: NDArray[Any]) -> list[c_void_p]:
    return [array.ctypes.data_as(c_void_p) for array in arrays]


class Multigrid:
    """One V-cycle of MI20 for a SciPy matrix."""

    def __init__(self, a: Any) -> None:
        a = scipy.sparse.csr_matrix(a, dtype=np.float64)
        self.order = a.shape[0]
        self.keep, self.control, self.info = c_void_p(), Control(), Info()
        self.state = byref(self.keep), byref(self.control), byref(self.info)
        library.mi20_default_control_d(byref(self.control))
        arrays = a.indptr.astype(np.intc), a.indices.astype(np.intc), a.data
        library.mi20_setup_csr_d(self.order, *addresses(*arrays), *self.state)
        self.check()
        weakref.finalize(self, library.mi20_finalize_d, *self.state)

    def __call__(self, z: Vector) -> Vector:
        z = np.ascontiguousarray(z, dtype=np.float64).reshape(self.order)
        x = np.empty_like(z)
        library.mi20_precondition_d(*addresses(z, x), *self.state)
        self.check()
        return x

    def check(self) -> None:
        if self.info.flag < 0:
            raise RuntimeError(f"MI20 error {self.info.flag}")


def scipy_cg(a: Any, b: Vector, multigrid: Multigrid) -> Vector:
    cg = scipy.sparse.linalg.cg
    tolerance = "rtol" if "rtol" in inspect.signature(cg).parameters else "tol"  # renamed in 1.12
    m = scipy.sparse.linalg.LinearOperator(a.shape, multigrid, dtype=np.float64)
    x, status = cg(a, b, M=m, maxiter=20, atol=0.0, **{tolerance: 1e-8})
    if status != 0:
        raise RuntimeError("cg did not converge")
    return np.asarray(x)


def mi24_gmres(a: Any, b: Vector, multigrid: Multigrid, restart: int = 20) -> Vector:
    # Each row here is a column to Fortran, which also counts from one.
    w, h = np.zeros((restart + 7, len(b))), np.zeros((restart + 2, restart + 1))
    icntl, info, isave, lsave = (np.zeros(size, np.intc) for size in (8, 4, 17, 4))
    cntl, rsave = np.zeros(4), np.zeros(9)
    library.mi24id_(*addresses(icntl, cntl, isave, rsave, lsave))
    icntl[2] = 2  # precondition on the right
    w[0] = b

    iact, locy, locz, resid = c_int(0), c_int(), c_int(), c_double()
    n, m, ldh = (byref(c_int(size)) for size in (len(b), restart, restart + 1))
    arguments = [byref(iact), n, m, *addresses(w), n, byref(locy), byref(locz), *addresses(h), ldh]
    arguments += [byref(resid), *addresses(icntl, cntl, info, isave, rsave, lsave)]
    while True:
        library.mi24ad_(*arguments)
        if iact.value == 1:
            return np.array(w[1])
        if iact.value < 0:
            raise RuntimeError(f"MI24 error {info[0]}")
        z = w[locz.value - 1]
        w[locy.value - 1] = a @ z if iact.value == 2 else multigrid(z)


def main() -> None:
    line = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(100, 100))
    a = scipy.sparse.kronsum(line, line, format="csr")
    b = np.ones(a.shape[0])
    multigrid = Multigrid(a)
    for solve in scipy_cg, mi24_gmres:
        residual = np.linalg.norm(b - a @ solve(a, b, multigrid)) / np.linalg.norm(b)
        print(f"{solve.__name__}: relative residual {residual:.1e}")
        assert residual < 2e-8


if __name__ == "__main__":
    main()
