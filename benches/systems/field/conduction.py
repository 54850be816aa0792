"""Heat conduction by low-order elements on unstructured meshes."""

import ngsolve as ng
import numpy as np
import skfem as sk
from netgen import occ
from ngsolve import ds, dx, grad
from skfem.models import poisson

from ..assembly import assemble
from ..meshes import netgen, rod, simplices
from ..system import System, builder


def flange(h: float) -> ng.Mesh:
    """Pipe flange with a side port and six bolt holes, three times finer at the bolts."""
    part = rod((0, 0, 0), occ.Z, 1, 0.25, "skin", h) + rod((0, 0, 0), occ.Z, 0.5, 1, "skin", h)
    part -= rod((0, 0, -1), occ.Z, 0.3, 3, "bore", h)
    part -= rod((0, 0, 0.65), occ.X, 0.12, 1, "bore", h / 2)
    for t in np.arange(6) * np.pi / 3 + 0.3:
        part -= rod((0.76 * np.cos(t), 0.76 * np.sin(t), -1), occ.Z, 0.08, 2, "bolt", h / 3)
    return netgen(part, 3, h)


@builder
def flange_p1(scale: float) -> System:
    """Heat conduction in a flange, cold at the bolts: P1 on graded tetrahedra."""
    space = ng.H1(flange(0.0228 / scale ** (1 / 3)), order=1, dirichlet="bolt")
    u, v = space.TnT()
    return assemble(space, grad(u) * grad(v) * dx, 1 * v * dx + 10 * v * ds("bore"))


@builder
def flange_p2(scale: float) -> System:
    """The same flange heated throughout and cold underneath: nodal P2 tetrahedra."""
    mesh = simplices(flange(0.04 / scale ** (1 / 3)))
    basis = sk.Basis(mesh, sk.ElementTetP2(), intorder=2)
    a, b = poisson.laplace.assemble(basis), poisson.unit_load.assemble(basis)
    return System(*sk.condense(a, b, D=basis.get_dofs(lambda p: p[2] < 1e-9), expand=False))


@builder
def heat_step(scale: float) -> System:
    """Backward Euler step M + dt K for an aluminium pin-fin sink: P1, consistent mass, mm."""
    h = 0.64 / scale ** (1 / 3)
    sink = occ.Box((0, 0, 0), (48, 48, 8))
    sink.faces.Min(occ.Z).name = "chip"
    for i, j in np.ndindex(3, 3):
        sink += rod((8 + 16 * i, 8 + 16 * j, 4), occ.Z, 4, 24, "pin", h)
    space = ng.H1(netgen(sink, 3, h), order=1)
    u, v = space.TnT()
    dt, diffusivity = 0.05, 97
    heating = 200 * ng.exp(-((ng.x - 20) ** 2 + (ng.y - 26) ** 2) / 60)
    lhs = (u * v + dt * diffusivity * grad(u) * grad(v)) * dx
    return assemble(space, lhs, (40 - 0.5 * ng.z) * v * dx + dt * heating * v * ds("chip"))
