"""Harrow against itself: single precision, a crowded machine, new values, and reading a file."""

from collections.abc import Sequence
from dataclasses import replace

from ..markdown import at_least, at_most, figure, quotient, table, whole
from ..model import AUTO_1, AUTO_2, MI20_1, MI20_2, READER, SEVEN, Problem, Section, Solver
from ..results import Results

# Rounding x to single precision leaves a residual near 1e-4 on these problems.
LOOSE = "tol=1e-3"
PRECISIONS = {
    title: (
        solver.variant("double", LOOSE),
        replace(solver.variant("single", LOOSE), driver=f"{solver.driver}-single"),
    )
    for title, solver in {"MI20's defaults": MI20_2, "preset=auto": AUTO_2}.items()
}


def precision(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for title, pair in PRECISIONS.items():
        for problem in problems:
            double, single = (results.best(problem, solver) for solver in pair)
            row = [title, f"`{problem}`", figure(double["seconds"]), figure(single["seconds"])]
            row += [at_least(quotient(double["seconds"], single["seconds"]), 1)]
            counts = ("iterations", "megabytes")
            rows.append(row + [f"{whole(double[key])} / {whole(single[key])}" for key in counts])
    header = ["Harrow, 2 threads", "Problem", "Double, s", "Single, s", "Speed-up", "Iterations"]
    method = (
        f"Both solve to `{LOOSE}`, which single precision can reach. Pairs are double / single."
    )
    return f"{method}\n\n{table([*header, 'Solver MB'], rows, labels=2)}"


def crowded(solver: Solver) -> Solver:
    return replace(solver.variant("crowded", "rounds=2"), copies=2)


CROWDS = {
    "MI20's defaults": (crowded(MI20_1), crowded(MI20_2)),
    "preset=auto": (crowded(AUTO_1), crowded(AUTO_2)),
}


def crowding(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for title, pair in CROWDS.items():
        for problem in problems:
            one, two = (results.best(problem, solver)["seconds"] for solver in pair)
            rows.append([title, f"`{problem}`", figure(one), figure(two), at_most(two / one, 1.2)])
    header = ["Harrow", "Problem", "1 thread each, s", "2 threads each, s", "Ratio"]
    return f"The slower of two processes that start together.\n\n{table(header, rows, labels=2)}"


UPDATING = AUTO_2.variant("update", "update=1")


def updating(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for problem in problems:
        setup, update = (
            results.best(problem, UPDATING, by=key)[key] for key in ("setup", "update")
        )
        row = [f"`{problem}`", figure(setup), figure(update), at_most(update / setup, 0.5)]
        rows.append([*row, whole(results.best(problem, UPDATING)["iterations"])])
    header = ["Problem", "Set-up, s", "Update, s", "Ratio", "Iterations after it"]
    method = "`preset=auto` on 2 threads. The values change by up to 10 per cent."
    return f"{method}\n\n{table(header, rows)}"


def reading(results: Results, problems: Sequence[Problem]) -> str:
    runs = {problem: results.best(problem, READER) for problem in problems}
    rows = [
        [f"`{problem}`", whole(run["entries"]), whole(run["bytes"] / 1e6), figure(run["seconds"])]
        for problem, run in runs.items()
    ]
    method = "From a cached file with 17 digits a value to sorted CSR arrays, on 1 thread."
    return f"{method}\n\n{table(['Problem', 'Entries', 'File MB', 'Seconds'], rows)}"


def among_seven(*families: str) -> list[Problem]:
    return [problem for problem in SEVEN if problem.family in families]


SECTIONS = [
    Section(
        "precision",
        "Single against double precision",
        among_seven("poisson3d", "stencil27"),
        [solver for pair in PRECISIONS.values() for solver in pair],
        precision,
    ),
    Section(
        "crowding",
        "Two processes on two cores",
        among_seven("poisson3d"),
        [solver for pair in CROWDS.values() for solver in pair],
        crowding,
    ),
    Section("update", "New values on the same pattern", SEVEN, [UPDATING], updating),
    Section(
        "reading", "Reading a Matrix Market file", [Problem("poisson3d", 113)], [READER], reading
    ),
]
