"""What the benchmark knows of the systems that benches/systems assembles. Peers may be told these
facts; Harrow never is."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["definite", "indefinite", "unsymmetric"]
"""The first two are symmetric, and `definite` includes semidefinite."""


@dataclass(frozen=True)
class Entry:
    name: str
    kind: Kind
    favourite: str = "pardiso"
    """The peer that is likely to win, and so runs first: `pardiso`, or a tuning of hypre."""
    scalar: bool = False
    components: int = 1
    """Of the displacement, in elasticity."""

    @property
    def is_symmetric(self) -> bool:
        return self.kind != "unsymmetric"


FIELD = [
    Entry("flange_p1", "definite", "aggressive", scalar=True),
    Entry("flange_p2", "definite", "aggressive", scalar=True),
    Entry("hier_p4", "definite", scalar=True),
    Entry("sipg_p2", "definite", scalar=True),
    Entry("aniso_q1", "definite", "defaults", scalar=True),
    Entry("layer_q1", "definite", "threshold", scalar=True),
    Entry("reservoir", "definite", "aggressive", scalar=True),
    Entry("bubbles", "definite", "aggressive", scalar=True),
    Entry("heat_step", "definite", "jacobi", scalar=True),
    Entry("supg", "unsymmetric", scalar=True),
    Entry("aquifer", "unsymmetric", "defaults", scalar=True),
    Entry("powerlaw", "definite", "jacobi", scalar=True),
    Entry("landscape", "definite", "defaults", scalar=True),
    Entry("helmholtz", "indefinite", scalar=True),
    Entry("bracket_p1", "definite", components=3),
    Entry("cantilever_p2", "definite", components=3),
    Entry("simp_q1", "definite", components=2),
    Entry("stokes_th", "indefinite"),
    Entry("navier_stokes", "unsymmetric"),
    Entry("darcy_rt0", "indefinite"),
    Entry("eddy_nedelec", "definite"),
    Entry("plate_morley", "definite"),
]
HELD_OUT = [
    Entry("held_solid", "definite", components=3),
    Entry("held_flow", "indefinite"),
    Entry("held_coupled", "indefinite"),
    Entry("held_transport", "unsymmetric"),
    Entry("held_scalar", "definite"),
    Entry("held_wave", "indefinite"),
]
EASY = [
    Entry("slow_mass", "definite"),
    Entry("slow_positive_entries", "unsymmetric"),
    Entry("slow_row_scaled", "unsymmetric"),
    Entry("slow_upwind", "unsymmetric"),
    Entry("slow_triangular", "unsymmetric"),
    Entry("slow_central_convection", "unsymmetric"),
    Entry("slow_biharmonic", "definite"),
    Entry("slow_two_phase", "unsymmetric"),
    Entry("slow_helmholtz_3d", "indefinite"),
    Entry("unscaled", "definite"),
]
COLLECTIONS = {"field": FIELD, "heldout": HELD_OUT, "easy": EASY}
"""By the name of the package that builds them, and of the folder that caches them."""
CATALOGUE = {entry.name: entry for entries in COLLECTIONS.values() for entry in entries}
