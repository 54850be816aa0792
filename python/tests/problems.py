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


def truss(length):
    """Springs between the nodes of a strip three wide, held at one end. Returns A and the nodes."""
    points = np.array([(x, y) for x in range(length) for y in range(3)], float)
    a = scipy.sparse.lil_matrix((6 * length, 6 * length))
    for i, point in enumerate(points):
        for j in range(i + 1, min(i + 5, len(points))):
            if np.abs(step := points[j] - point).max() == 1:
                ends, stretch = [2 * i, 2 * i + 1, 2 * j, 2 * j + 1], np.r_[step, -step]
                a[np.ix_(ends, ends)] += np.outer(stretch, stretch)
    return a.tocsr()[6:, 6:], points[3:]


def vectors(*shape):
    return np.random.default_rng(1).standard_normal(shape)


def residual(a, x, b):
    """The largest relative residual of any column, in double precision."""
    x, b = np.asarray(x, np.float64), np.asarray(b, np.float64)
    return np.max(np.linalg.norm(b - a @ x, axis=0) / np.linalg.norm(b, axis=0))
