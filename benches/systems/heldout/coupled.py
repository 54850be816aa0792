"""Two physical fields in one system."""

import ngsolve as ng
from netgen import occ
from ngsolve import ds, dx, grad

from ..assembly import assemble
from ..meshes import disc, netgen, rectangle
from ..system import System, builder


@builder
def held_coupled(scale: float) -> System:
    """An hour of Biot consolidation under a footing, sand over clay over a tunnel, in SI units:
    P2 displacements, then P1 pressures."""
    ground = rectangle(0, 0, 40, 20)
    ground.edges.Max(occ.Y).name, ground.edges.Min(occ.Y).name = "surface", "base"
    mesh = netgen(ground - disc(26, 7, 2.5), 2, 0.19 / scale**0.5)
    displacement = ng.VectorH1(mesh, order=2, dirichletx="left|right|base", dirichlety="base")
    space = displacement * ng.H1(mesh, order=1, dirichlet="surface")
    (u, p), (v, q) = space.TnT()
    sand = ng.y - 14 - ng.sin(ng.x / 5)
    mu, lam = ng.IfPos(sand, 2e7, 3e6), ng.IfPos(sand, 3e7, 7e6)
    mobility, storage, dt = ng.IfPos(sand, 1e-9, 1e-13), 2e-10, 3600
    lhs = 2 * mu * ng.InnerProduct(ng.Sym(grad(u)), ng.Sym(grad(v))) + lam * ng.div(u) * ng.div(v)
    lhs -= p * ng.div(v) + q * ng.div(u) + storage * p * q + dt * mobility * grad(p) * grad(q)
    footing = ng.IfPos(16 - (ng.x - 15) ** 2, -1.5e5, 0)
    return assemble(space, lhs.Compile() * dx, footing * v[1] * ds("surface"))
