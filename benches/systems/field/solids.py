"""Linear elasticity, numbered node by node."""

from collections.abc import Callable

import ngsolve as ng
import numpy as np
import scipy.sparse as sp
import skfem as sk
from netgen import occ
from scipy import ndimage
from scipy.sparse.linalg import spsolve
from skfem.models import elasticity

from ..meshes import netgen, rod, simplices
from ..system import Array, System, builder, cells

Region = Callable[[Array], Array]
"""Says which of the given points belong to it."""


def clamped(basis: sk.Basis, a: sp.csr_matrix, b: Array, held: Region) -> System:
    """Remove every component of the nodes whose coordinates satisfy `held`."""
    free = np.flatnonzero(~held(basis.doflocs))
    return System(a[free][:, free], b[free], basis.doflocs.T[free[:: basis.mesh.dim()]])


def steel(mesh: ng.Mesh, element: sk.Element, order: int, loaded: Region) -> System:
    """Steel part in N and mm, clamped at x = 0, with a downward traction where `loaded`."""
    basis = sk.Basis(simplices(mesh), sk.ElementVector(element), intorder=order)
    a = elasticity.linear_elasticity(*elasticity.lame_parameters(210e3, 0.3)).assemble(basis)
    faces = basis.mesh.facets_satisfying(loaded, boundaries_only=True)
    b = sk.LinearForm(lambda v, w: -v[2]).assemble(basis.boundary(faces))
    return clamped(basis, a, b, lambda p: p[0] < 1e-6)


@builder
def bracket_p1(scale: float) -> System:
    """Ribbed steel angle bracket with four holes, loaded at the tip: P1 tetrahedra."""
    h = 1.6 / scale ** (1 / 3)
    part = occ.Box((0, 0, 0), (100, 60, 12)) + occ.Box((0, 0, 0), (12, 60, 80))
    side = occ.WorkPlane(occ.Axes((0, 34, 0), n=-occ.Y, h=occ.X)).MoveTo(12, 12)
    part += side.LineTo(80, 12).LineTo(12, 70).Close().Face().Extrude(8)
    for y in 13, 47:
        part -= rod((-1, y, 58), occ.X, 6, 14, "hole", h / 2)
        part -= rod((75, y, -1), occ.Z, 6, 14, "hole", h / 2)
    return steel(netgen(part, 3, h), sk.ElementTetP1(), 1, lambda p: p[0] > 100 - 1e-6)


@builder
def cantilever_p2(scale: float) -> System:
    """Steel cantilever 15 times longer than deep, loaded on top: nodal P2 tetrahedra."""
    mesh = netgen(occ.Box((0, 0, 0), (600, 60, 40)), 3, 6.3 / scale ** (1 / 3))
    return steel(mesh, sk.ElementTetP2(), 2, lambda p: p[2] > 40 - 1e-6)


@builder
def simp_q1(scale: float) -> System:
    """Plane-stress cantilever, void stiffness 1e-6, from 40 SIMP steps on a coarse grid."""
    plane = elasticity.linear_elasticity(0.3 / (1 - 0.3**2), 0.5 / 1.3).form
    form = sk.BilinearForm(lambda u, v, w: w.young * plane(u, v, w))
    energy = sk.Functional(lambda w: plane(w.u, w.u, w))

    def model(density: Array) -> tuple[sk.Basis, System]:
        nx, ny = density.shape
        mesh = sk.MeshQuad.init_tensor(np.linspace(0, 2, nx + 1), np.linspace(0, 1, ny + 1))
        basis = sk.Basis(mesh, sk.ElementVector(sk.ElementQuad1()), intorder=3)
        young = np.outer(1e-6 + (1 - 1e-6) * density**3, np.ones(4))
        tip = basis.boundary(lambda p: (p[0] > 2 - 1e-9) & (abs(p[1] - 0.5) < 0.04))
        b = sk.LinearForm(lambda v, w: -v[1]).assemble(tip)
        return basis, clamped(basis, form.assemble(basis, young=young), b, lambda p: p[0] < 1e-9)

    density = np.full((80, 40), 0.4)
    for _ in range(40):
        basis, (a, b, *_) = model(density)
        u = np.zeros(basis.N)
        u[basis.doflocs[0] > 1e-9] = spsolve(a, b)
        gain = density**3 * energy.elemental(basis, u=u).reshape(density.shape)
        wish = density * np.sqrt(ndimage.gaussian_filter(gain, 0.8) / np.maximum(density, 1e-3))
        low, high = -30.0, 30.0
        while high - low > 1e-6:
            middle = (low + high) / 2
            trial = np.clip(wish * np.exp(middle), density - 0.2, density + 0.2).clip(0, 1)
            low, high = (middle, high) if trial.mean() < 0.4 else (low, middle)
        density = trial
    factor = np.divide(cells(scale, 520, 260), density.shape)
    return model(ndimage.zoom(density, factor, order=1))[1]
