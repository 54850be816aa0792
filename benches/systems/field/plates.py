"""Thin plates: fourth-order problems."""

import skfem as sk
from skfem import helpers as sh
from skfem.models import poisson

from ..assembly import Form
from ..meshes import perforated, simplices
from ..system import System, builder


@builder
def plate_morley(scale: float) -> System:
    """Clamped perforated Kirchhoff plate under uniform pressure: Morley triangles."""
    basis = sk.Basis(simplices(perforated(0.01 / scale**0.5)), sk.ElementTriMorley(), intorder=2)

    def bending(u: Form, v: Form, _: Form) -> Form:
        return 0.7 * sh.ddot(sh.dd(u), sh.dd(v)) + 0.3 * sh.trace(sh.dd(u)) * sh.trace(sh.dd(v))

    a, b = sk.BilinearForm(bending).assemble(basis), poisson.unit_load.assemble(basis)
    return System(*sk.condense(a, b, D=basis.get_dofs(), expand=False))
