"""Transport that dominates diffusion."""

import ngsolve as ng
from ngsolve import dx, grad

from ..assembly import assemble
from ..meshes import netgen, rectangle
from ..system import System, builder


@builder
def supg(scale: float) -> System:
    """Recirculating wind with one hot wall, diffusivity 1e-5: P1 SUPG on triangles."""
    mesh = netgen(rectangle(-1, -1, 2, 2), 2, 0.005 / scale**0.5)
    space = ng.H1(mesh, order=1, dirichlet=".*")
    u, v = space.TnT()
    eps, h = 1e-5, ng.specialcf.mesh_size
    wind = ng.CF((2 * ng.y * (1 - ng.x**2), -2 * ng.x * (1 - ng.y**2)))
    tau = 1 / ng.sqrt(4 * wind * wind / h**2 + (12 * eps / h**2) ** 2)
    lhs = (eps * grad(u) * grad(v) + (wind * grad(u)) * (v + tau * (wind * grad(v)))) * dx
    hot = ng.GridFunction(space)
    hot.Set(1 - ng.y**4, definedon=mesh.Boundaries("right"))
    return assemble(space, lhs, ng.CF(1e-4) * v * dx, hot)
