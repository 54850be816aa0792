"""The measurements so far, kept in a JSON file."""

import json
import os
import re
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from math import nan
from pathlib import Path

from .model import Figures, Problem, Solver


@dataclass
class Measurement:
    """The runs of one solver on one problem."""

    started: str
    machine: str
    tuning: str = ""
    runs: list[Figures] = field(default_factory=list)
    failure: str = ""
    limit: float = 0
    """The seconds after which a run was to be stopped, or 0."""
    outrun: bool = False
    """Whether the failure is only that it was stopped, once another peer had proved faster."""


def is_disturbed(figures: Figures) -> bool:
    """MPI ranks wait by spinning, so a busy machine slows hypre most and would flatter us."""
    return figures.get("other_load", 0) > 0.2


def describe_machine() -> str:
    cpu = Path("/proc/cpuinfo").read_text(encoding="utf-8")
    name, family = (re.search(rf"{key}\s*: (.*)", cpu) for key in ("model name", "cpu family"))
    processor = f"{name[1]} (family {family[1]})" if name and family else os.uname().machine
    return f"{processor}, {len(os.sched_getaffinity(0))} cores"


class Results:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.read_only = False
        self._started = datetime.now(UTC).isoformat(timespec="seconds")
        saved = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
        self._measurements = {key: Measurement(**fields) for key, fields in saved.items()}
        self._shown: set[str] = set()
        self._disturbed: set[str] = set()

    def begin(self, problem: Problem, solver: Solver) -> Measurement:
        """Discards any earlier measurement."""
        self._measurements[f"{problem} {solver.name}"] = Measurement(
            self._started, describe_machine()
        )
        return self._measurements[f"{problem} {solver.name}"]

    def forget(self, problem: Problem, solver: Solver) -> None:
        self._measurements.pop(f"{problem} {solver.name}", None)

    def save(self) -> None:
        if not self.read_only:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            partial = self.path.with_suffix(".partial")
            saved = {key: asdict(value) for key, value in self._measurements.items()}
            partial.write_text(json.dumps(saved, indent=1), encoding="utf-8")
            partial.replace(self.path)

    def has(self, problem: Problem, solver: Solver) -> bool:
        return f"{problem} {solver.name}" in self._measurements

    def get(self, problem: Problem, solver: Solver) -> Measurement:
        return self._measurements.get(f"{problem} {solver.name}", Measurement("", ""))

    def best(self, problem: Problem, solver: Solver, by: str = "seconds") -> Figures:
        """The fastest run's figures. They are NaN if there was none, or if any run failed."""
        measurement = self.get(problem, solver)
        if measurement.failure or not measurement.runs:
            return defaultdict(lambda: nan)
        self._shown.add(f"{problem} {solver.name}")
        fastest = min(measurement.runs, key=lambda figures: figures[by])
        if is_disturbed(fastest):
            self._disturbed.add(f"`{problem} {solver.name}`")
        return fastest

    def provenance(self) -> str:
        """Where the figures that were shown come from, and every failure on record."""
        shown = [self._measurements[key] for key in self._shown]
        machines = "; ".join(sorted({measurement.machine for measurement in shown}))
        repeats = " or ".join(map(str, sorted({len(measurement.runs) for measurement in shown})))
        sittings = len({measurement.started for measurement in shown})
        occasion = "in one run" if sittings == 1 else f"in {sittings} separate runs"
        lines = [f"Measured {occasion} on {machines}; best of {repeats}."] if shown else []
        if disturbed := sorted(self._disturbed):
            lines.append(f"- **Other programs took processor time** from: {', '.join(disturbed)}")
        on_record = self._measurements.items()
        failures = [(key, m.failure) for key, m in on_record if m.failure and not m.outrun]
        return "\n".join(lines + [f"- `{key}` failed: {why}" for key, why in failures])
