"""Times SciPy's `splu`, PyAMG or Harrow's package on one system, and prints what driver.c would."""

import argparse
import json
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import harrow
import numpy as np
import pyamg
import scipy.sparse as sp
from scipy.sparse.linalg import splu
from systems.system import Array, read

TOLERANCE = 1e-8
Solve = Callable[[Array], Array]


def factorize(a: sp.csr_matrix) -> Solve:
    solve: Solve = splu(a.tocsc()).solve
    return solve


def coarsen(build: Callable[[sp.csr_matrix], Any], krylov: str, a: sp.csr_matrix) -> Solve:
    hierarchy = build(a)
    return lambda b: hierarchy.solve(b, tol=TOLERANCE, accel=krylov)


def set_up_harrow(a: sp.csr_matrix) -> Solve:
    solve: Solve = harrow.Solver(a, tol=TOLERANCE).solve
    return solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("method", choices=["splu", "classical", "aggregation", "harrow"])
    arguments = parser.parse_args()
    a, b, *_ = read(arguments.file)
    exact = a.astype(np.longdouble)
    krylov = "cg" if abs(a - a.T).max() <= 1e-12 * abs(a).max() else "gmres"
    methods: dict[str, Callable[[sp.csr_matrix], Solve]] = {
        "splu": factorize,
        "classical": partial(coarsen, pyamg.ruge_stuben_solver, krylov),
        "aggregation": partial(coarsen, pyamg.smoothed_aggregation_solver, krylov),
        "harrow": set_up_harrow,
    }

    start = time.perf_counter()
    solve = methods[arguments.method](a)
    setup, solving = time.perf_counter() - start, 0.0
    x, residual = np.zeros_like(b), b
    # A solve that falls short is refined. Only the solves are timed.
    for _ in range(4):
        start = time.perf_counter()
        x += solve(residual)
        solving += time.perf_counter() - start
        residual = (b - exact @ x).astype(float)
        relative = float(np.linalg.norm(residual) / np.linalg.norm(b))
        if relative <= TOLERANCE:
            times = {"seconds": setup + solving, "setup": setup, "solve": solving}
            print(json.dumps(times | {"residual": relative, "order": len(b)}))
            return
    raise SystemExit(f"the true relative residual is {relative:.3e}")


if __name__ == "__main__":
    main()
