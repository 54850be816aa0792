"""Laplacians of networks."""

import numpy as np
import scipy.sparse as sp
from scipy import ndimage
from scipy.sparse.csgraph import laplacian

from ..system import Array, System, builder, cells, noise


def network(n: int, i: Array, j: Array, conductance: Array) -> sp.csr_matrix:
    edges = sp.csr_matrix((conductance, (i, j)), shape=(n, n))
    return laplacian(edges + edges.T).tocsr()


@builder
def powerlaw(scale: float) -> System:
    """Barabasi-Albert graph (4 links per node) Laplacian + 1e-4 I, spreading 100 labels."""
    n, m, rng = max(200, round(300_000 * scale)), 4, np.random.default_rng(12)
    ends = [node for old in range(m) for node in (m, old)]
    for new in range(m + 1, n):
        targets: set[int] = set()
        while len(targets) < m:
            targets.add(ends[int(rng.random() * len(ends))])
        ends += [node for old in sorted(targets) for node in (new, old)]
    i, j = np.reshape(ends, (-1, 2)).T
    b = np.zeros(n)
    b[rng.choice(n, 100, replace=False)] = rng.choice([-1, 1], 100)
    return System(network(n, i, j, np.ones(len(i))) + 1e-4 * sp.identity(n, format="csr"), b)


@builder
def landscape(scale: float) -> System:
    """Resistor raster with lakes, 8 neighbours, conductance over 6 orders, one node grounded."""
    shape = cells(scale, 700, 700)
    patches, _ = ndimage.label(noise(13, shape, (0.012, 0.012)) < 1)
    land = patches == 1 + np.bincount(patches.ravel())[1:].argmax()
    cover = noise(14, shape, (0.015, 0.015)) + 0.7 * noise(15, shape, (0.002, 0.002))
    resistance = 10 ** np.clip(np.round(1.4 * cover), -3, 3)[land]
    n, number = len(resistance), np.full(np.add(shape, 2), -1)
    number[1:-1, 1:-1][land] = np.arange(n)
    a = sp.csr_matrix((n, n))
    for step in (0, 1), (1, 0), (1, 1), (1, -1):
        other = np.roll(number, step, (0, 1))
        linked = (number >= 0) & (other >= 0)
        i, j = number[linked], other[linked]
        a += network(n, i, j, 2 / (resistance[i] + resistance[j]) / np.hypot(*step))
    habitat = np.flatnonzero(resistance == resistance.min())
    b, free = np.zeros(n), np.delete(np.arange(n), habitat[-1])
    b[habitat[0]] = 1
    return System(a[free][:, free], b[free])
