"""Matrices for the tests."""

import numpy as np
import scipy.sparse


def line(n, below=-1.0, above=-1.0):
    return scipy.sparse.diags([below, 2.0, above], [-1, 0, 1], shape=(n, n), format="csr")


def poisson(m):
    return scipy.sparse.kronsum(line(m), line(m), format="csr")


def convection(m):
    """Unsymmetric, so that rows taken for columns give a wrong answer. Its entries are whole."""
    return scipy.sparse.kronsum(line(m, -2.0, 0.0), line(m), format="csr")


def neumann(m):
    a = poisson(m)
    return (a - scipy.sparse.diags(a @ np.ones(m * m))).tocsr()


def vectors(*shape):
    return np.random.default_rng(1).standard_normal(shape)


def residual(a, x, b):
    """The largest relative residual of any column, in double precision."""
    x, b = np.asarray(x, np.float64), np.asarray(b, np.float64)
    return np.max(np.linalg.norm(b - a @ x, axis=0) / np.linalg.norm(b, axis=0))
