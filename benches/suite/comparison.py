"""One of our solvers against one of hypre's, over several problems."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite, nan, prod

from .markdown import figure, quotient, ratio, table, whole
from .model import WORK_UNIT, Figures, Problem, Solver
from .results import Results

MEMORY_KEYS = ("megabytes", "process_megabytes")
"""Peak resident memory, summed over ranks: its growth in set-up and solve, and the whole of it."""


def geometric_mean(values: Sequence[float]) -> float:
    """NaN if any value is, so that a failed problem cannot drop out of a mean."""
    return float(prod(values) ** (1 / len(values))) if values else nan


def least(values: Sequence[float]) -> float:
    return min(values) if values and all(map(isfinite, values)) else nan


def split_time(figures: Figures) -> str:
    total, setup, solve = (figure(figures[key]) for key in ("seconds", "setup", "solve"))
    return f"{total} ({setup} + {solve})" if isfinite(figures["seconds"]) else total


@dataclass(frozen=True)
class Comparison:
    our_title: str
    ours: Solver
    peer_title: str
    peer: Solver

    def speedup(self, results: Results, problem: Problem) -> float:
        ours, peer = results.best(problem, self.ours), results.best(problem, self.peer)
        return quotient(peer["seconds"], ours["seconds"])

    def memory_ratio(self, results: Results, problem: Problem, key: str) -> float:
        ours, peer = results.best(problem, self.ours), results.best(problem, self.peer)
        return quotient(ours[key], peer[key])

    def details(self, results: Results, problems: Sequence[Problem]) -> str:
        header = ["Problem", "Harrow, s (set-up + solve)", "hypre, s (set-up + solve)", "Speed-up"]
        header += ["Iterations", "Work units", "Solver MB", "Process MB"]
        header += ["hypre's tuning"] if self.peer.tunings else []
        rows = [self._row(results, problem)[: len(header)] for problem in problems]
        heading = f"### {self.our_title}, against {self.peer_title}"
        return f"{heading}\n\nPairs are Harrow / hypre.\n\n{table(header, rows)}"

    def _row(self, results: Results, problem: Problem) -> list[str]:
        both = [results.best(problem, solver) for solver in (self.ours, self.peer)]
        unit = results.best(problem, WORK_UNIT)["seconds"]
        return [
            f"`{problem}`",
            *map(split_time, both),
            ratio(self.speedup(results, problem)),
            " / ".join(whole(figures["iterations"]) for figures in both),
            " / ".join(whole(quotient(figures["seconds"], unit)) for figures in both),
            *(" / ".join(whole(figures[key]) for figures in both) for key in MEMORY_KEYS),
            results.get(problem, self.peer).tuning.removeprefix("tuning="),
        ]
