"""The order of runs: solvers take turns, so that a noisy spell falls on all alike."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf

from .launch import STOPPED, Launcher, RunError
from .model import PYTHON, Figures, Problem, Solver
from .results import Measurement, Results, is_disturbed

PEERS = ("hypre", "petsc", "pardiso", PYTHON)


@dataclass
class Schedule:
    launcher: Launcher
    results: Results
    repeats: int
    keep_tuning: bool
    limit: float
    """The most seconds for a run on an assembled system, or by `first_run`."""
    failed: bool = False
    done: set[tuple[Problem, Solver]] = field(default_factory=set)

    def measure(self, problem: Problem, solvers: Sequence[Solver], repeats: int = 0) -> None:
        """Measures those that an earlier section has not."""
        solvers = [solver for solver in solvers if (problem, solver) not in self.done]
        self.done.update((problem, solver) for solver in solvers)
        for repeat in range(repeats or self.repeats):
            for solver in solvers:
                measurement = self.results.get(problem, solver)
                tunings = [measurement.tuning]
                if repeat == 0:
                    if not (self.keep_tuning and measurement.tuning):
                        tunings = list(solver.tunings) or [""]
                    measurement = self.results.begin(problem, solver)
                    measurement.limit = self.limit if problem.collection else 0
                if not measurement.failure:
                    self._add_fastest(problem, solver, tunings, measurement)

    def first_run(
        self, problem: Problem, solver: Solver, to_beat: float = inf, may_fail: bool = False
    ) -> None:
        """Begins a measurement, with a run that is stopped once it has taken `to_beat` seconds."""
        measurement = self.results.begin(problem, solver)
        measurement.limit = min(to_beat, self.limit)
        self._add_fastest(problem, solver, [""], measurement, may_fail)
        # Later runs of a winner must not be stopped for being a little slower than its first.
        measurement.limit = self.limit

    def repeat(self, problem: Problem, solver: Solver) -> None:
        self._add_fastest(problem, solver, [""], self.results.get(problem, solver))

    def _add_fastest(
        self,
        problem: Problem,
        solver: Solver,
        tunings: list[str],
        measurement: Measurement,
        may_fail: bool = False,
    ) -> None:
        tried: dict[str, Figures] = {}
        for tuning in tunings:
            try:
                tried[tuning] = self.launcher.run(problem, solver, tuning, measurement.limit)
                outcome = summary(tried[tuning])
                outcome += " (disturbed)" if is_disturbed(tried[tuning]) else ""
            except RunError as error:
                outcome = str(error)
            print(f"{problem!s:16} {f'{solver.name} {tuning}':32} {outcome}", file=sys.stderr)
        if tried:
            measurement.tuning = min(tried, key=lambda tuning: tried[tuning]["seconds"])
            measurement.runs.append(tried[measurement.tuning])
        else:
            measurement.failure = outcome
            measurement.outrun = outcome == STOPPED and measurement.limit < self.limit
            # A peer's failure is a result, and is shown with the others.
            self.failed |= solver.driver not in PEERS and not may_fail
        self.results.save()


def summary(figures: Figures) -> str:
    if "iterations" not in figures:
        return f"{figures['seconds']:.3g} s"
    pattern = "{seconds:.3g} s = {setup:.3g} + {solve:.3g}, {iterations} iterations, {megabytes} MB"
    return pattern.format_map(figures)
