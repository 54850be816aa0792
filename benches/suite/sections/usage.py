"""Harrow against itself: single precision, a crowded machine, many solves, and reading a file."""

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


# The driver scales both rows and columns, so the entries change by the square.
UPDATES = {
    "10%": AUTO_2.variant("small-update", "update=0.05"),
    "a factor of 4": AUTO_2.variant("large-update", "update=1"),
}


def updating(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for problem in problems:
        row = [f"`{problem}`", whole(results.best(problem, AUTO_2)["iterations"])]
        for solver in UPDATES.values():
            setup, update = (results.best(problem, solver, by=k)[k] for k in ("setup", "update"))
            row += [
                at_most(update / setup, 0.5),
                whole(results.best(problem, solver)["iterations"]),
            ]
        rows.append(row)
    header = ["Problem", "Iterations before"]
    for change in UPDATES:
        header += [f"Changed by up to {change}", "Iterations"]
    method = "The time of an update over that of a set-up, with `preset=auto` on 2 threads."
    return f"{method}\n\n{table(header, rows)}"


EIGHT = AUTO_2.variant("eight", "rhs=8")


def batch(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for problem in problems:
        one, eight = (results.best(problem, s, by="solve")["solve"] for s in (AUTO_2, EIGHT))
        rows.append([f"`{problem}`", figure(one), figure(eight), at_most(eight / one, 4)])
    method = "The solve alone, with `preset=auto` on 2 threads."
    return f"{method}\n\n{table(['Problem', 'One, s', 'Eight, s', 'Ratio'], rows)}"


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
    Section(
        "update", "New values on the same pattern", SEVEN, [AUTO_2, *UPDATES.values()], updating
    ),
    Section("batch", "Eight right-hand sides", SEVEN, [AUTO_2, EIGHT], batch),
    Section(
        "reading", "Reading a Matrix Market file", [Problem("poisson3d", 113)], [READER], reading
    ),
]
