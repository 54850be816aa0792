"""MI20 with every control at its default, as a relinked program gets it, on hard matrices."""

from collections.abc import Sequence
from math import isfinite

from ..catalogue import CATALOGUE
from ..comparison import split_time
from ..markdown import table, whole
from ..model import MI20_2, Problem, Section, Solver, assembled
from ..results import Results
from ..schedule import Schedule

DEFAULTS = MI20_2.variant("defaults", "krylov_solver=2 gmres_restart=100 max_its=-1")
PROBLEMS = [Problem("upwind3d", 50), Problem("upwind3d", 80)]
PROBLEMS += [problem for problem in assembled("field") if CATALOGUE[problem.family].scalar]


def measure(schedule: Schedule, problem: Problem, solvers: Sequence[Solver]) -> None:
    for solver in solvers:
        # The specification has MI20 refuse some matrices, so a refusal is a result.
        schedule.first_run(problem, solver, may_fail=True)


def report(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for problem in problems:
        run = results.best(problem, DEFAULTS)
        counts = ("setup_flag", "coarse_levels", "coarsest_points", "iterations", "megabytes")
        time = (
            split_time(run) if isfinite(run["seconds"]) else results.get(problem, DEFAULTS).failure
        )
        rows.append([f"`{problem}`", time, *(whole(run[key]) for key in counts)])
    header = ["Problem", "Seconds (set-up + solve)", "Set-up's flag", "Coarse levels"]
    header += ["Coarsest points", "Iterations", "Solver MB"]
    return f"From C, on 2 threads: one run of GMRES(100) to 1e-8.\n\n{table(header, rows)}"


SECTIONS = [
    Section(
        "relinked",
        "MI20's defaults on hard matrices",
        PROBLEMS,
        [DEFAULTS],
        report,
        resizable=False,
        measure=measure,
    )
]
