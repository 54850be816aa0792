"""Easy systems: `auto` beside the method that suits each, on one thread."""

from collections.abc import Sequence
from dataclasses import replace

from ..markdown import at_most, figure, quotient, table, whole
from ..model import AUTO_1, PYAMG, PYTHON, Problem, Section, Solver, assembled
from ..results import Results
from ..schedule import Schedule

SPLU = Solver("splu", PYTHON, "splu")
JACOBI = AUTO_1.variant("jacobi", "preconditioner=jacobi")
PLAIN = AUTO_1.variant("plain", "preconditioner=aggregation smoothed=false")
SUBSTITUTION = AUTO_1.variant("ilu", "preconditioner=ilu fill=0")
YARDSTICKS = {
    "slow_mass": ("`preconditioner=jacobi`", JACOBI),
    "slow_positive_entries": ("PyAMG", PYAMG),
    "slow_row_scaled": ("`auto` before the rows are scaled", AUTO_1),
    "slow_upwind": ("`preconditioner=aggregation smoothed=false`", PLAIN),
    "slow_triangular": ("One substitution, by ILU(0)", SUBSTITUTION),
    "slow_central_convection": ("SciPy's `splu`", SPLU),
    "slow_biharmonic": ("SciPy's `splu`", SPLU),
    "slow_two_phase": ("SciPy's `splu`", SPLU),
    "slow_helmholtz_3d": ("SciPy's `splu`", SPLU),
}
MOST = 2


def yardstick(problem: Problem) -> tuple[Problem, Solver]:
    other = replace(problem, family="unscaled") if problem.family == "slow_row_scaled" else problem
    return other, YARDSTICKS[problem.family][1]


def measure(schedule: Schedule, problem: Problem, solvers: Sequence[Solver]) -> None:
    for system, solver in (problem, AUTO_1), yardstick(problem):
        if solver in solvers:
            schedule.measure(system, [solver])


def report(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for problem in problems:
        ours, other = results.best(problem, AUTO_1), results.best(*yardstick(problem))
        row = [f"`{problem.family}`", YARDSTICKS[problem.family][0], figure(ours["seconds"])]
        row += [whole(ours["iterations"]), figure(other["seconds"])]
        rows.append([*row, at_most(quotient(ours["seconds"], other["seconds"]), MOST)])
    header = ["System", "Yardstick", "`auto`, s", "Iterations", "Yardstick, s", "Ratio"]
    return table(header, rows, labels=2)


SECTIONS = [
    Section(
        "slow",
        "Easy systems that punish a poor choice",
        [problem for problem in assembled("easy") if problem.family in YARDSTICKS],
        [AUTO_1, JACOBI, PLAIN, SUBSTITUTION, SPLU, PYAMG],
        report,
        resizable=False,
        measure=measure,
    )
]
