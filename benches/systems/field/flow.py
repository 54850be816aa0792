"""Incompressible flow: saddle points in velocity and pressure."""

import ngsolve as ng
import numpy as np
import scipy.sparse as sp
import skfem as sk
from netgen import occ
from ngsolve import dx, grad
from scipy.sparse.linalg import spsolve
from skfem import helpers as sh
from skfem.models import poisson

from ..assembly import Form, assemble
from ..meshes import netgen, rectangle, rod, simplices
from ..system import System, builder


def with_interior_vertices(mesh: sk.MeshTet) -> sk.MeshTet:
    """Split tetrahedra with no interior vertex, which can make Taylor-Hood singular."""
    stuck = np.isin(mesh.t, mesh.boundary_nodes()).all(axis=0)
    old, centres = mesh.t[:, stuck], mesh.nvertices + np.arange(stuck.sum())
    new = [np.where(np.arange(4)[:, None] == k, centres, old) for k in range(4)]
    points = np.hstack([mesh.p, mesh.p[:, old].mean(axis=1)])
    return sk.MeshTet(points, np.hstack([mesh.t[:, ~stuck], *new]).copy())


@builder
def stokes_th(scale: float) -> System:
    """Stokes flow past a cylinder in a 3-D duct: Taylor-Hood; no pressure diagonal is stored."""
    h = 0.036 / scale ** (1 / 3)
    duct = occ.Box((0, 0, 0), (2, 0.41, 0.41)) - rod((0.5, 0.2, -1), occ.Z, 0.05, 2, "rod", h / 2)
    mesh = with_interior_vertices(simplices(netgen(duct, 3, h)))
    velocity = sk.Basis(mesh, sk.ElementVector(sk.ElementTetP2()), intorder=2)
    pressure = velocity.with_element(sk.ElementTetP1())
    div = sk.BilinearForm(lambda u, q, w: -sh.div(u) * q).assemble(velocity, pressure)
    a = sp.bmat([[poisson.vector_laplace.assemble(velocity), div.T], [div, None]], "csr")
    inflow, (x, y, z) = np.zeros(a.shape[0]), velocity.doflocs[:, ::3]
    inflow[: velocity.N : 3] = (x < 1e-9) * 16 * y * z * (0.41 - y) * (0.41 - z) / 0.41**4
    walls = velocity.get_dofs(mesh.facets_satisfying(lambda p: p[0] < 2 - 1e-9, True))
    return System(*sk.condense(a, np.zeros_like(inflow), inflow, D=walls)[:2])


@builder
def navier_stokes(scale: float) -> System:
    """Newton step at Re 100 past a square block, from a coarse-mesh flow: 2-D Taylor-Hood."""

    def start(h: float, guess: ng.GridFunction | None = None) -> ng.GridFunction:
        block = rectangle(0.3, 0.15, 0.1, 0.1)
        block.edges.name, block.edges.maxh = "wall", h / 3
        mesh = netgen(rectangle(0, 0, 2.2, 0.41) - block, 2, h)
        state = ng.GridFunction(ng.VectorH1(mesh, order=2, dirichlet="left|wall") * ng.H1(mesh))
        if guess is None:
            inflow = ng.CF((6 * ng.y * (0.41 - ng.y) / 0.41**2, 0))
            state.components[0].Set(inflow, definedon=mesh.Boundaries("left"))
        else:
            for new, old in zip(state.components, guess.components):
                new.Set(old)
        return state

    def newton(state: ng.GridFunction, reynolds: float) -> System:
        (u, p), (v, q) = state.space.TnT()
        (w, r), nu = state.components, 0.1 / reynolds

        def oseen(u: Form, p: Form) -> Form:
            viscous = nu * ng.InnerProduct(grad(u), grad(v))
            return viscous + (grad(u) * w) * v - ng.div(v) * p - ng.div(u) * q

        jacobian = (oseen(u, p) + (grad(w) * u) * v).Compile()
        return assemble(state.space, jacobian * dx, (-oseen(w, r)).Compile() * dx)

    coarse = start(0.045)
    for reynolds in 5, 10, 20, 35, 50, 75, 100, 100, 100:
        a, b, *_ = newton(coarse, reynolds)
        coarse.vec.FV().NumPy()[list(coarse.space.FreeDofs())] += spsolve(a, b)
    return newton(start(0.0065 / scale**0.5, coarse), 100)
