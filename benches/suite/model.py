"""Problems, solvers and sections."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from .catalogue import COLLECTIONS

if TYPE_CHECKING:
    from .results import Results
    from .schedule import Schedule

Figures = dict[str, float]
"""What a driver prints. `seconds` is always there."""


@dataclass(frozen=True)
class Problem:
    """A problem of Harrow's gallery, or a system that Python assembles."""

    family: str
    size: int = 0
    """In the gallery, where 0 stands for its default."""
    collection: str = ""
    """In the catalogue of assembled systems."""
    scale: float = 1
    """A factor on an assembled system's unknowns."""

    def __str__(self) -> str:
        name = f"{self.family}:{self.size}" if self.size else self.family
        return name if self.scale == 1 else f"{name}@{self.scale:g}"

    def scaled(self, factor: float) -> Problem:
        if self.collection:
            return replace(self, scale=factor)
        return replace(self, size=max(2, round(self.size * factor))) if self.size else self


def assembled(collection: str) -> list[Problem]:
    return [Problem(entry.name, collection=collection) for entry in COLLECTIONS[collection]]


@dataclass(frozen=True)
class Solver:
    """One way to run a driver."""

    name: str
    driver: str
    options: str = ""
    threads: int = 1
    ranks: int = 0
    """If not 0, the driver is started by mpirun."""
    copies: int = 1
    """This many run at once, and the slowest counts."""
    tunings: tuple[str, ...] = ()
    """Further options. Each is tried once, and the fastest is repeated."""

    def variant(self, suffix: str, options: str) -> Solver:
        return replace(self, name=f"{self.name}-{suffix}", options=f"{self.options} {options}")


@dataclass(frozen=True)
class Section:
    """Each solver is measured on each problem, and `report` turns the results into Markdown."""

    name: str
    title: str
    problems: Sequence[Problem]
    solvers: Sequence[Solver]
    report: Callable[[Results, Sequence[Problem]], str]
    resizable: bool = True
    """False where the sizes are the point of the section."""
    measure: Callable[[Schedule, Problem, Sequence[Solver]], None] | None = None
    """For a section that does not simply run each solver in turn."""


SEVEN = [
    Problem("poisson2d", 1000),
    Problem("poisson3d", 100),
    Problem("stencil27", 80),
    Problem("aniso2d", 1000),
    Problem("jumps3d", 96),
    Problem("convdiff3d", 100),
    Problem("fem3d", 64),
]
FURTHER = [Problem("shuffled3d", 64), Problem("porous3d", 90)]

PYTHON = "python_peer.py"
"""The driver of the peers that are Python packages."""
PYAMG = Solver("pyamg", PYTHON, tunings=("classical", "aggregation"))
WORK_UNIT = Solver("product", "product", threads=2)
READER = Solver("reader", "bench-files")
MI20_1 = Solver("mi20-1", "mi20")
MI20_2 = Solver("mi20-2", "mi20", threads=2)
AUTO_1 = Solver("auto-1", "native", "preset=auto")
AUTO_2 = Solver("auto-2", "native", "preset=auto", threads=2)
HYPRE_SAME_1 = Solver("hypre-same-1", "hypre", "tuning=mi20", ranks=1)
HYPRE_SAME_2 = Solver("hypre-same-2", "hypre", "tuning=mi20", ranks=2)
TUNINGS = ("tuning=defaults", "tuning=threshold", "tuning=aggressive")
HYPRE_TUNED_1 = Solver("hypre-tuned-1", "hypre", ranks=1, tunings=TUNINGS)
HYPRE_TUNED_2 = Solver("hypre-tuned-2", "hypre", ranks=2, tunings=TUNINGS)
