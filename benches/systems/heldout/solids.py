"""Linear elasticity, numbered component by component."""

import ngsolve as ng
import numpy as np
from ngsolve import dx, grad
from ngsolve.meshes import MakeStructured3DMesh

from ..assembly import assemble
from ..system import System, builder, cells


@builder
def held_solid(scale: float) -> System:
    """A hill of soft soil on rock under its own weight, in SI units: Q1 hexahedra, with rollers on
    the sides and underneath."""
    nx, ny, nz = cells(scale, 48, 32, 22)

    def place(x: float, y: float, z: float) -> tuple[float, float, float]:
        height = 60 + 45 * np.exp(-14 * (x - 0.45) ** 2 - 6 * (y - 0.6) ** 2)
        return 300 * x, 180 * y, height * (1.5 * z - 0.5 * z * z)

    mesh = MakeStructured3DMesh(hexes=True, nx=nx, ny=ny, nz=nz, mapping=place)
    space = ng.VectorH1(
        mesh, order=1, dirichletx="back|front", dirichlety="left|right", dirichletz="bottom"
    )
    u, v = space.TnT()
    depth = 45 + 0.05 * ng.x - ng.z
    young, ratio = ng.IfPos(depth, 3e10, 2e8), ng.IfPos(depth, 0.22, 0.38)
    mu, lam = young / (2 + 2 * ratio), young * ratio / ((1 + ratio) * (1 - 2 * ratio))
    strain = ng.InnerProduct(ng.Sym(grad(u)), ng.Sym(grad(v)))
    lhs = (2 * mu * strain + lam * ng.div(u) * ng.div(v)).Compile() * dx
    a, b, *_ = assemble(space, lhs, -2.2e4 * v[2] * dx)
    return System(a, b, components=np.flatnonzero(list(space.FreeDofs())) // mesh.nv)
