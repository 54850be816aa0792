"""Poisson problems in hierarchical and discontinuous bases."""

import ngsolve as ng
from ngsolve import ds, dx, grad

from ..assembly import assemble
from ..meshes import perforated
from ..system import System, builder


@builder
def hier_p4(scale: float) -> System:
    """Poisson on a perforated L: order-4 hierarchical basis, bubbles not condensed."""
    space = ng.H1(perforated(0.014 / scale**0.5), order=4, dirichlet="hole|left")
    u, v = space.TnT()
    return assemble(space, grad(u) * grad(v) * dx, (1 + ng.x * ng.y) * v * dx)


@builder
def sipg_p2(scale: float) -> System:
    """Poisson on a perforated L: order-2 interior penalty DG in an orthogonal modal basis."""
    space = ng.L2(perforated(0.012 / scale**0.5), order=2, dgjumps=True)
    u, v = space.TnT()
    n, penalty = ng.specialcf.normal(2), 30 / ng.specialcf.mesh_size
    ju, jv = u - u.Other(), v - v.Other()
    fu, fv = (0.5 * n * (grad(w) + grad(w.Other())) for w in (u, v))
    lhs = grad(u) * grad(v) * dx + (penalty * ju * jv - fu * jv - fv * ju) * dx(skeleton=True)
    lhs += (penalty * u * v - n * grad(u) * v - n * grad(v) * u) * ds(skeleton=True)
    return assemble(space, lhs, (1 + ng.x * ng.y) * v * dx)
