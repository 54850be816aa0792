"""Porous flow in mixed form."""

import ngsolve as ng
from netgen import occ
from ngsolve import ds, dx

from ..assembly import assemble
from ..meshes import netgen, rod
from ..system import System, builder, noise


@builder
def darcy_rt0(scale: float) -> System:
    """Mixed Darcy flow towards a well in a log-normal 3-D block: RT0-P0 on tetrahedra."""
    h = 0.032 / scale ** (1 / 3)
    block = occ.Box((0, 0, 0), (2, 1, 0.4))
    block.faces.name = "sealed"
    block.faces.Min(occ.X).name = "inlet"
    mesh = netgen(block - rod((1.5, 0.5, -1), occ.Z, 0.04, 2, "well", h / 2), 3, h)
    space = ng.HDiv(mesh, order=0, dirichlet="sealed") * ng.L2(mesh, order=0)
    (u, p), (v, q) = space.TnT()
    log_k = 2 * noise(20, (32, 64, 128), (0.04, 0.04, 0.04))
    resistance = ng.exp(-ng.VoxelCoefficient((0, 0, 0), (2, 1, 0.4), log_k, linear=True))
    lhs = (resistance * u * v - p * ng.div(v) - q * ng.div(u)) * dx
    return assemble(space, lhs, -v.Trace() * ng.specialcf.normal(3) * ds("inlet"))
