"""Transport that dominates diffusion."""

import ngsolve as ng
import numpy as np
from ngsolve import ds, dx, grad

from ..assembly import assemble
from ..meshes import netgen, rectangle
from ..system import System, builder


@builder
def held_transport(scale: float) -> System:
    """A decaying plume in a meandering river with eddies, in metres and seconds: upwind
    discontinuous P1, with interior penalties for the diffusion."""
    mesh = netgen(rectangle(0, 0, 400, 100), 2, 1.05 / scale**0.5)
    space = ng.L2(mesh, order=1, dgjumps=True)
    u, v = space.TnT()
    stream = 0.5 * ng.y + 28 * ng.sin(np.pi * ng.y / 100) * ng.sin(ng.x / 23)
    wind = ng.CF((stream.Diff(ng.y), -stream.Diff(ng.x))).Compile()
    n, diffusivity, decay = ng.specialcf.normal(2), 2e-3, 1e-5
    flux, jump_u, jump_v = wind * n, u - u.Other(), v - v.Other()
    mean_u, mean_v = (0.5 * n * (grad(w) + grad(w.Other())) for w in (u, v))
    penalty = 10 / ng.specialcf.mesh_size * jump_u * jump_v - mean_u * jump_v - mean_v * jump_u
    lhs = (diffusivity * grad(u) * grad(v) - u * wind * grad(v) + decay * u * v) * dx
    lhs += (flux * ng.IfPos(flux, u, u.Other()) * jump_v + diffusivity * penalty) * dx(
        skeleton=True
    )
    lhs += ng.IfPos(flux, flux, 0) * u * v * ds(skeleton=True)
    outfall = ng.exp(-((ng.x - 40) ** 2 + (ng.y - 35) ** 2) / 50)
    return assemble(space, lhs, outfall * v * dx)
