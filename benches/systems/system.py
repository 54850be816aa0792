"""A linear system, its file, and the register of the functions that build them."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy import ndimage

Array = np.ndarray


class System(NamedTuple):
    a: sp.csr_matrix
    b: Array
    xyz: Array | None = None
    """For elasticity numbered node by node, one row for each free node."""
    components: Array | None = None
    """For any other numbering, the component that each unknown is."""


Builder = Callable[[float], System]
"""Takes a rough factor on the number of unknowns."""
BUILDERS: dict[str, Builder] = {}


def builder(build: Builder) -> Builder:
    BUILDERS[build.__name__] = build
    return build


def cells(scale: float, *counts: int) -> tuple[int, ...]:
    """Grid dimensions with `scale` times as many cells."""
    return tuple(max(4, round(c * scale ** (1 / len(counts)))) for c in counts)


def noise(seed: int, shape: tuple[int, ...], length: tuple[float, ...]) -> Array:
    """Unit-variance Gaussian field; correlation lengths are fractions of the extent."""
    white = np.random.default_rng(seed).standard_normal(shape)
    field = ndimage.gaussian_filter(white, np.multiply(shape, length), mode="wrap")
    return np.asarray((field - field.mean()) / field.std())


def write(path: Path, system: System) -> None:
    """In the form that benches/drivers/problem.c loads. Stored zeros are kept."""
    a, b, xyz, components = system
    if xyz is not None:
        np.save(path.with_suffix(".xyz.npy"), np.ascontiguousarray(xyz))
    if components is not None:
        components.astype("<i4").tofile(path.with_suffix(".components"))
    a.sort_indices()
    parts = [len(b), a.nnz], a.indptr, a.indices, a.data, b
    partial = path.with_suffix(".partial")
    with partial.open("wb") as file:
        for part, dtype in zip(parts, ("<i8", "<i4", "<i4", "<f8", "<f8"), strict=True):
            np.asarray(part, dtype).tofile(file)
    partial.replace(path)


def read(path: Path) -> System:
    with path.open("rb") as file:
        order, _ = np.fromfile(file, "<i4", 2)
        (entries,) = np.fromfile(file, "<i8", 1)
        offsets, columns = np.fromfile(file, "<i4", order + 1), np.fromfile(file, "<i4", entries)
        values, b = np.fromfile(file, "<f8", entries), np.fromfile(file, "<f8", order)
    return System(sp.csr_matrix((values, columns, offsets), shape=(order, order)), b)
