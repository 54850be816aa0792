"""Time-harmonic waves."""

import ngsolve as ng
from ngsolve import dx, grad

from ..assembly import assemble
from ..meshes import perforated
from ..system import System, builder


@builder
def helmholtz(scale: float) -> System:
    """Undamped acoustics in an L-shaped room about three wavelengths across: P1."""
    space = ng.H1(perforated(0.0045 / scale**0.5), order=1, dirichlet="left")
    u, v = space.TnT()
    source = ng.exp(-200 * ((ng.x - 1.1) ** 2 + (ng.y - 0.3) ** 2))
    return assemble(space, (grad(u) * grad(v) - 9.5**2 * u * v) * dx, source * v * dx)
