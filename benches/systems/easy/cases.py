"""The systems themselves."""

import numpy as np
import scipy.sparse as sp

from ..system import System, builder, cells
from .grids import (
    band,
    laplacian,
    log_normal,
    point_load,
    random_load,
    sealed_diffusion,
    tensor_sum,
)


@builder
def slow_mass(scale: float) -> System:
    """The mass matrix of trilinear elements."""
    x, y, z = (band(size, 1 / 6, 4 / 6, 1 / 6) for size in cells(scale, 24, 24, 24))
    a = sp.kron(sp.kron(x, y, "csr"), z, "csr")
    return System(a, random_load(a.shape[0]))


@builder
def slow_positive_entries(scale: float) -> System:
    """Ten random positive entries a row, and 5 on the diagonal."""
    (order,) = cells(scale, 6000)
    scatter = sp.random(order, order, min(1, 10 / order), random_state=0)
    return System((scatter + 5 * sp.identity(order)).tocsr(), np.ones(order))


@builder
def unscaled(scale: float) -> System:
    """Log-normal diffusion that drains through one side."""
    shape = cells(scale, 40, 40, 40)
    a = sealed_diffusion(log_normal(shape, 1.5, (1, 1, 1)), (1, 1, 1))
    drain = np.arange(a.shape[0]) < shape[1] * shape[2]
    return System((a + sp.diags(1.0 * drain)).tocsr(), random_load(a.shape[0]))


@builder
def slow_row_scaled(scale: float) -> System:
    """`unscaled`, with each row divided by its diagonal entry."""
    a, b, *_ = unscaled(scale)
    return System((sp.diags(1 / a.diagonal()) @ a).tocsr(), b / a.diagonal())


@builder
def slow_upwind(scale: float) -> System:
    """Diffusion in a steady wind along the fastest axis."""
    nx, ny, nz = cells(scale, 64, 64, 64)
    a = tensor_sum(laplacian(nx, ny), band(nz, -3, 4, -1))
    return System(a, random_load(a.shape[0]))


@builder
def slow_triangular(scale: float) -> System:
    """Upwind transport with a little decay, and no diffusion."""
    transport = tensor_sum(*(band(size, -1, 1, 0) for size in cells(scale, 200, 200)))
    order = transport.shape[0]
    return System((transport + 1e-3 * sp.identity(order)).tocsr(), point_load(order, 0))


@builder
def slow_central_convection(scale: float) -> System:
    """Central differences at a cell Peclet number of 200."""
    nx, ny = cells(scale, 114, 114)
    wind = tensor_sum(band(nx, -0.5, 0, 0.5), band(ny, -1, 0, 1))
    return System(wind + 0.01 * laplacian(nx, ny), np.ones(nx * ny))


@builder
def slow_biharmonic(scale: float) -> System:
    """A simply supported plate: the square of the Laplacian."""
    a = laplacian(*cells(scale, 150, 150))
    return System(a @ a, np.ones(a.shape[0]))


@builder
def slow_two_phase(scale: float) -> System:
    """The balances of oil and water in each cell, in its pressure and saturation."""
    flow = sealed_diffusion(log_normal(cells(scale, 10, 40, 40), 1, (0, 3, 3)), (10, 1, 1))
    inflow = sp.tril(flow, -1)
    transport = inflow - sp.diags(np.ravel(inflow.sum(axis=0)))
    terms = [
        (1e-7 * flow, [[0.7, 0], [0.3, 0]]),
        (0.1 * transport, [[0, -1], [0, 1]]),
        (sp.identity(flow.shape[0]), [[1e-11, -1], [1e-12, 1]]),
    ]
    a = sp.csr_matrix(sum(sp.kron(between, within) for between, within in terms))
    order = a.shape[0]
    return System(a, point_load(order, 1) - point_load(order, order - 2))


@builder
def slow_helmholtz_3d(scale: float) -> System:
    """A point source, at eleven points a wavelength."""
    a = laplacian(*cells(scale, 30, 30, 30))
    order = a.shape[0]
    return System((a - 0.3 * sp.identity(order)).tocsr(), point_load(order, order * 13 // 27))
