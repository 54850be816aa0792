"""Very large and very small systems."""

from collections.abc import Sequence

from .. import model
from ..markdown import at_least, at_most, figure, quotient, ratio, table, whole
from ..model import Problem, Section
from ..results import Results

GROWING = {
    "preset=auto": model.AUTO_2,
    "MI20's defaults": model.MI20_2,
    "hypre, same algorithm": model.HYPRE_SAME_2,
}
MOST_GROWTH = 1.3


def scaling(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for title, solver in GROWING.items():
        runs = [results.best(problem, solver) for problem in problems]
        costs = [[run[key] / run["order"] for key in ("seconds", "megabytes")] for run in runs]
        for run, (time, memory) in zip(runs, costs, strict=True):
            growth = [quotient(time, costs[0][0]), quotient(memory, costs[0][1])]
            judged = [
                at_most(g, MOST_GROWTH) if solver == model.AUTO_2 else ratio(g) for g in growth
            ]
            row = [title, whole(run["order"]), figure(run["seconds"]), whole(run["iterations"])]
            row += [whole(1e9 * time), whole(1e6 * memory)]
            rows.append(row + (["", ""] if run is runs[0] else judged))
    header = ["On two cores", "Unknowns", "Seconds", "Iterations", "ns an unknown"]
    return table([*header, "Bytes an unknown", "Growth in time", "Growth in memory"], rows)


ROUNDS = 100
SMALL_PAIRS = {
    title: [solver.variant("loop", f"rounds={ROUNDS}") for solver in pair]
    for title, pair in {
        "MI20's defaults / same algorithm": (model.MI20_2, model.HYPRE_SAME_1),
        "preset=auto / tuned": (model.AUTO_2, model.HYPRE_TUNED_1),
    }.items()
}


def small(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for title, pair in SMALL_PAIRS.items():
        for problem in problems:
            ours, peer = (results.best(problem, solver) for solver in pair)
            row = [
                title,
                f"`{problem}`",
                whole(1e6 * ours["seconds"]),
                whole(1e6 * peer["seconds"]),
            ]
            speedup = at_least(quotient(peer["seconds"], ours["seconds"]), 1)
            rows.append([*row, speedup, whole(ours["threads_started"])])
    header = ["Harrow / hypre", "Problem", "Harrow, µs", "hypre, µs", "Speed-up", "Threads started"]
    method = f"The mean of {ROUNDS} set-ups and solves. Harrow may use 2 threads; hypre has 1 rank."
    return f"{method}\n\n{table(header, rows, labels=2)}"


SECTIONS = [
    Section(
        "scaling",
        "From a million to ten million unknowns of 3-D Poisson",
        [Problem("poisson3d", 100), Problem("poisson3d", 216)],
        list(GROWING.values()),
        scaling,
        resizable=False,
        # hypre takes minutes on the larger problem.
        measure=lambda schedule, problem, solvers: schedule.measure(problem, solvers, repeats=1),
    ),
    Section(
        "small",
        "A thousand unknowns",
        [Problem("poisson2d", 32), Problem("poisson3d", 10), Problem("fem3d", 10)],
        [solver for pair in SMALL_PAIRS.values() for solver in pair],
        small,
        resizable=False,
    ),
]
