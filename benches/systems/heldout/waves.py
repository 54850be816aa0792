"""Time-harmonic waves."""

import ngsolve as ng
import numpy as np
from ngsolve import dx

from ..assembly import assemble
from ..meshes import netgen, rectangle
from ..system import System, builder


@builder
def held_wave(scale: float) -> System:
    """A microwave cavity with a dielectric rod at 2.45 GHz, in SI units: the transverse electric
    field, by second-order edge elements on triangles."""
    cavity = rectangle(0, 0, 0.42, 0.3) - rectangle(0.2, 0, 0.02, 0.11)
    mesh = netgen(cavity, 2, 0.0029 / scale**0.5)
    space = ng.HCurl(mesh, order=2, type1=True, dirichlet=".*")
    u, v = space.TnT()
    permittivity = ng.IfPos(0.05**2 - (ng.x - 0.31) ** 2 - (ng.y - 0.17) ** 2, 4.2, 1)
    wavenumber = 2 * np.pi * 2.45e9 / 2.998e8
    lhs = (ng.curl(u) * ng.curl(v) - wavenumber**2 * permittivity * u * v) * dx
    antenna = ng.exp(-((ng.x - 0.07) ** 2 + (ng.y - 0.2) ** 2) / 2e-4)
    return assemble(space, lhs, antenna * v[1] * dx)
