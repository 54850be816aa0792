"""Shapes, and their meshes by Netgen."""

from typing import TypeAlias

import ngsolve as ng
import skfem as sk
from netgen import occ

Shape: TypeAlias = occ.TopoDS_Shape

ng.SetNumThreads(1)
ng.ngsglobals.msg_level = 0


def rectangle(x0: float, y0: float, width: float, height: float) -> Shape:
    face = occ.WorkPlane().MoveTo(x0, y0).Rectangle(width, height).Face()
    face.edges.name = "wall"
    face.edges.Min(occ.X).name, face.edges.Max(occ.X).name = "left", "right"
    return face


def disc(x0: float, y0: float, radius: float) -> Shape:
    face = occ.WorkPlane().Circle(x0, y0, radius).Face()
    face.edges.name = "hole"
    return face


def rod(
    base: tuple[float, float, float], axis: occ.gp_Vec, r: float, length: float, name: str, h: float
) -> Shape:
    solid = occ.Cylinder(base, axis, r=r, h=length)
    solid.faces.name, solid.faces.maxh = name, h
    return solid


def netgen(shape: Shape, dim: int, h: float) -> ng.Mesh:
    """Unstructured mesh, never uniformly refined; one short optimisation pass per stage."""
    options = {
        "grading": 0.3,
        "curvaturesafety": 1,
        "optsteps2d": 1,
        "optsteps3d": 1,
        "optimize3d": "cms",
    }
    return ng.Mesh(occ.OCCGeometry(shape, dim=dim).GenerateMesh(maxh=h, **options))


def simplices(mesh: ng.Mesh) -> sk.Mesh:
    """The same triangles or tetrahedra as a scikit-fem mesh."""
    raw, d = mesh.ngmesh, mesh.dim
    nodes = (raw.Elements3D() if d == 3 else raw.Elements2D()).NumPy()["nodes"][:, : d + 1]
    kind = sk.MeshTet if d == 3 else sk.MeshTri
    return kind(raw.Coordinates().T.copy(), (nodes - 1).T.copy())


def perforated(h: float) -> ng.Mesh:
    """L-shaped plate with three holes, graded towards the re-entrant corner."""
    plate = rectangle(0, 0, 2, 2) - rectangle(1, 1, 2, 2)
    plate = plate - disc(0.5, 0.5, 0.2) - disc(1.5, 0.45, 0.12) - disc(0.45, 1.5, 0.15)
    plate.vertices.Nearest(occ.Pnt(1, 1, 0)).maxh = h / 30
    return netgen(plate, 2, h)
