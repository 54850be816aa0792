"""Operators on regular grids. The last axis runs fastest."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import scipy.sparse as sp
from scipy import ndimage

from ..system import Array


def band(size: int, below: float, centre: float, above: float) -> sp.csr_matrix:
    matrix = sp.diags([below, centre, above], [-1, 0, 1], (size, size), "csr", float)
    matrix.eliminate_zeros()
    return matrix


def tensor_sum(*axes: sp.csr_matrix) -> sp.csr_matrix:
    """Each matrix acts along its own axis."""
    return reduce(lambda slow, fast: sp.kronsum(fast, slow, "csr"), axes)


def laplacian(*shape: int) -> sp.csr_matrix:
    """With Dirichlet boundaries."""
    return tensor_sum(*(band(size, -1, 2, -1) for size in shape))


def sealed_diffusion(conductivity: Array, weights: Sequence[float]) -> sp.csr_matrix:
    """Finite volumes with harmonic means, a weight for each axis, and no flow at the boundary."""
    number = np.arange(conductivity.size).reshape(conductivity.shape)
    resistance = 1 / conductivity.ravel()
    links = sp.csr_matrix((number.size, number.size))
    for axis, weight in enumerate(weights):
        near, far = (np.delete(number, end, axis).ravel() for end in (-1, 0))
        conductance = 2 * weight / (resistance[near] + resistance[far])
        links += sp.csr_matrix((conductance, (near, far)), shape=links.shape)
    return sp.csgraph.laplacian(links + links.T).tocsr()


def log_normal(shape: Sequence[int], decades: float, lengths: Sequence[float]) -> Array:
    """A field whose logarithm has this deviation, and these correlation lengths in cells."""
    smooth: Array = ndimage.gaussian_filter(
        np.random.default_rng(0).standard_normal(shape), lengths
    )
    return np.asarray(10 ** (decades * smooth / smooth.std()))


def random_load(order: int) -> Array:
    return np.random.default_rng(0).random(order)


def point_load(order: int, place: int) -> Array:
    return np.where(np.arange(order) == place, 1.0, 0.0)
