"""Incompressible flow."""

import ngsolve as ng
import numpy as np
from netgen import occ
from ngsolve import dx, grad

from ..assembly import assemble
from ..meshes import disc, netgen, rectangle
from ..system import System, builder


@builder
def held_flow(scale: float) -> System:
    """Oil in a lid-driven cavity a centimetre wide, with a pin, in SI units: stabilised P1-P1. The
    pressure is fixed only up to a constant, and the unknowns are in random order."""
    box = rectangle(0, 0, 0.01, 0.007)
    box.edges.Max(occ.Y).name = "lid"
    mesh = netgen(box - disc(0.006, 0.003, 0.001), 2, 3e-5 / scale**0.5)
    space = ng.VectorH1(mesh, order=1, dirichlet=".*") * ng.H1(mesh, order=1)
    (u, p), (v, q) = space.TnT()
    viscosity, h = 0.08, ng.specialcf.mesh_size
    lhs = viscosity * ng.InnerProduct(grad(u), grad(v)) - ng.div(u) * q - ng.div(v) * p
    lhs -= h * h / (12 * viscosity) * grad(p) * grad(q)
    lid = ng.GridFunction(space)
    along = mesh.ngmesh.Coordinates()
    speed = 2e3 * along[:, 0] * (0.01 - along[:, 0]) * (along[:, 1] > 0.007 - 1e-12)
    lid.vec.FV().NumPy()[: mesh.nv] = speed
    a, b, *_ = assemble(space, lhs * dx, ng.CF(0) * q * dx, lid)
    order = np.random.default_rng(31).permutation(len(b))
    return System(a[order][:, order], b[order])
