"""Low-frequency electromagnetics."""

import ngsolve as ng
import numpy as np
from netgen import occ
from ngsolve import dx

from ..assembly import assemble
from ..meshes import netgen
from ..system import System, builder


@builder
def eddy_nedelec(scale: float) -> System:
    """Eddy-current step, coil and iron core over aluminium, 1 S/m in air: edge elements."""
    h = 0.006 / scale ** (1 / 3)
    core = occ.Cylinder((0, 0, 0.01), occ.Z, r=0.025, h=0.1).mat("core")
    coil = occ.Cylinder((0, 0, 0.03), occ.Z, r=0.06, h=0.06)
    coil = (coil - occ.Cylinder((0, 0, 0), occ.Z, r=0.04, h=1)).mat("coil")
    plate = occ.Box((-0.1, -0.1, -0.03), (0.1, 0.1, -0.01))
    plate = (plate - occ.Box((0.01, 0.01, -1), (0.07, 0.07, 1))).mat("plate")
    air = occ.Box((-0.25, -0.25, -0.25), (0.25, 0.25, 0.25)).mat("air")
    air.faces.name = "far"
    core.maxh = coil.maxh = plate.maxh = h
    mesh = netgen(occ.Glue([air - core - coil - plate, core, coil, plate]), 3, 4 * h)
    space = ng.HCurl(mesh, order=0, dirichlet="far")
    u, v = space.TnT()
    reluctivity = mesh.MaterialCF({"core": 1e-3}, default=1) / (4e-7 * np.pi)
    sigma, dt = mesh.MaterialCF({"plate": 3.5e7, "core": 2e6}, default=1), 1e-3
    lhs = (reluctivity * ng.curl(u) * ng.curl(v) + sigma / dt * u * v) * dx
    # The coil current is the curl of this potential, so the load is discretely solenoidal.
    radial = 0.06 - ng.sqrt(ng.x**2 + ng.y**2)
    potential = ng.IfPos(radial, ng.IfPos(radial - 0.02, 0.02, radial), 0)
    potential *= 1e6 * ng.IfPos(0.03**2 - (ng.z - 0.06) ** 2, 1, 0)
    return assemble(space, lhs, potential * ng.curl(v)[2] * dx(bonus_intorder=2))
