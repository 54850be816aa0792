"""Sparse iterative solvers: algebraic multigrid, incomplete LU and Krylov methods.

    x = harrow.solve(A, b, tol=1e-10)

    solver = harrow.Solver(A)  # sets up once
    X = solver.solve(B)
    print(solver.report)

A solve returns only if the true residual has been checked. Otherwise it raises `ConvergenceError`.
"""

from importlib.metadata import version

from ._errors import ConvergenceError, Error, InputError, OutOfMemoryError, SolveWarning
from ._report import Report, Status
from ._solver import Solver, solve

__version__ = version("harrow-solvers")
__all__ = [
    "ConvergenceError",
    "Error",
    "InputError",
    "OutOfMemoryError",
    "Report",
    "SolveWarning",
    "Solver",
    "Status",
    "solve",
]
