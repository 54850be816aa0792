"""From NGSolve's forms to SciPy's matrices."""

from typing import Any

import ngsolve as ng
import numpy as np
import scipy.sparse as sp

from .system import Array, System

Form = Any
"""An expression in trial and test functions. Neither package has a type for it."""


def csr(matrix: ng.BaseMatrix) -> sp.csr_matrix:
    values, columns, rows = (np.array(part) for part in matrix.CSR())
    return sp.csr_matrix((values, columns, rows.astype(np.int64)), shape=matrix.shape)


def assemble(
    space: ng.FESpace, lhs: Form, rhs: Form, lift: ng.GridFunction | None = None
) -> System:
    """Assemble with NGSolve and eliminate the Dirichlet unknowns, valued `lift` or zero."""
    form, load = ng.BilinearForm(space), ng.LinearForm(space)
    form += lhs
    load += rhs
    a, b = csr(form.Assemble().mat), load.Assemble().vec.FV().NumPy().copy()
    if lift is not None:
        b -= a @ lift.vec.FV().NumPy()
    free = np.flatnonzero(list(space.FreeDofs()))
    return System(a[free][:, free], b[free])


def nodal(space: ng.FESpace, values: Array) -> ng.GridFunction:
    function = ng.GridFunction(space)
    function.vec.FV().NumPy()[:] = values.ravel()
    return function
