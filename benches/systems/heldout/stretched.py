"""High-order elements that are also stretched."""

import numpy as np
import skfem as sk
from skfem.models import poisson

from ..system import System, builder, cells


@builder
def held_scalar(scale: float) -> System:
    """Potential around half of an elliptic wing: nodal Q2 on a curved grid, whose cells have an
    aspect of 300 at the wall."""
    around, outward = cells(scale, 360, 200)
    layers = np.r_[0, np.cumsum(np.geomspace(1, 1500, outward))]
    grid = sk.MeshQuad.init_tensor(np.linspace(0, np.pi, around + 1), 3 * layers / layers[-1])
    angle, distance = grid.p
    points = np.array(
        [np.cosh(0.3 + distance) * np.cos(angle), np.sinh(0.3 + distance) * np.sin(angle)]
    )
    basis = sk.Basis(sk.MeshQuad(points, grid.t), sk.ElementQuad2(), intorder=4)
    a = poisson.laplace.assemble(basis)
    b = sk.LinearForm(lambda v, w: np.cos(2 * w.x[0]) * np.exp(-w.x[1]) * v).assemble(basis)
    far = np.flatnonzero((distance[grid.facets] > 3 - 1e-9).all(axis=0))
    return System(*sk.condense(a, b, D=basis.get_dofs(far), expand=False))
