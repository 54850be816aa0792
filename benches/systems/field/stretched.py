"""Anisotropy, of the coefficient or of the elements."""

import ngsolve as ng
import numpy as np
import skfem as sk
from ngsolve import dx, grad
from ngsolve.meshes import MakeStructured3DMesh
from skfem import helpers as sh
from skfem.models import poisson

from ..assembly import Form, assemble
from ..system import System, builder, cells


@builder
def aniso_q1(scale: float) -> System:
    """Diffusion with anisotropy 1e-3 rotated by 30 degrees: Q1 on the unit square."""
    axes = (np.linspace(0, 1, c + 1) for c in cells(scale, 600, 600))
    basis = sk.Basis(sk.MeshQuad.init_tensor(*axes), sk.ElementQuad1(), intorder=3)
    c, s = np.cos(np.pi / 6), np.sin(np.pi / 6)

    def form(u: Form, v: Form, _: Form) -> Form:
        along = (c * u.grad[0] + s * u.grad[1]) * (c * v.grad[0] + s * v.grad[1])
        return 1e-3 * sh.dot(u.grad, v.grad) + (1 - 1e-3) * along

    a, b = sk.BilinearForm(form).assemble(basis), poisson.unit_load.assemble(basis)
    return System(*sk.condense(a, b, D=basis.get_dofs(), expand=False))


@builder
def layer_q1(scale: float) -> System:
    """Pressure Poisson over a bump, fixed at the outlet: Q1 hexahedra of aspect up to 1000."""
    nx, ny, nz = cells(scale, 96, 48, 56)
    zs = np.r_[0, np.cumsum(np.geomspace(1e-3, 1, nz) / ny)].tolist()

    def place(x: float, y: float, z: float) -> tuple[float, float, float]:
        height = zs[round(z * nz)] / zs[-1]
        bump = 0.1 * zs[-1] * np.exp(-40 * (x - 0.4) ** 2 - 10 * (y - 0.5) ** 2)
        return 2 * x, y, zs[-1] * height + bump * (1 - height)

    mesh = MakeStructured3DMesh(hexes=True, nx=nx, ny=ny, nz=nz, mapping=place)
    space = ng.H1(mesh, order=1, dirichlet="front")
    u, v = space.TnT()
    source = ng.sin(9 * ng.x) * ng.cos(7 * ng.y) * ng.exp(-20 * ng.z)
    return assemble(space, grad(u) * grad(v) * dx, source * v * dx)
