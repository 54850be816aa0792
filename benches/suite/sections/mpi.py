"""Distributed solves: beside hypre on two ranks, and from one rank to eight."""

from collections.abc import Sequence

from ..comparison import Comparison
from ..markdown import at_least, at_most, figure, quotient, ratio, table, whole
from ..model import HYPRE_TUNED_2, SEVEN, WORK_UNIT, Problem, Section, Solver
from ..results import Results

ON_RANKS = {n: Solver(f"mpi-{n}", "native-mpi", "preset=auto", ranks=n) for n in (1, 2, 4, 8)}
ON_TWO = Comparison("preset=auto, 2 ranks", ON_RANKS[2], "hypre, tuned, 2 ranks", HYPRE_TUNED_2)
LEAST_SPEEDUP, HELD_TO_IT = 1.5, ("poisson3d", "stencil27")
MOST_GROWTH = 1.3


def against_hypre(results: Results, problems: Sequence[Problem]) -> str:
    verdicts = [
        f"- Speed-up on `{problem}`: {at_least(ON_TWO.speedup(results, problem), LEAST_SPEEDUP)}"
        for problem in problems
        if problem.family in HELD_TO_IT
    ]
    return "\n\n".join([ON_TWO.details(results, problems), "\n".join(verdicts)]).rstrip()


def by_ranks(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for problem in problems:
        alone = results.best(problem, ON_RANKS[1])
        for ranks, solver in ON_RANKS.items():
            run = results.best(problem, solver)
            iterations, fullest = run["iterations"], run["fullest_megabytes"]
            row = [f"`{problem}`", str(ranks), whole(iterations)]
            row += [at_most(quotient(iterations, alone["iterations"]), MOST_GROWTH), whole(fullest)]
            row += [ratio(quotient(ranks * fullest, alone["fullest_megabytes"]))]
            traffic = run["messages"], run["bytes_sent"] / 1e3, run["reductions"]
            rows.append(row + [figure(quotient(amount, iterations)) for amount in traffic])
    header = ["Problem", "Ranks", "Iterations", "Growth", "Solver MB", "Over an even share"]
    method = (
        "Memory, messages, kilobytes sent and reductions are those of the rank that has most. The "
        "last three are the whole solve's, over its iterations."
    )
    return f"{method}\n\n{table([*header, 'Messages', 'kB', 'Reductions'], rows)}"


SECTIONS = [
    Section("mpi", "MPI on two ranks", SEVEN, [WORK_UNIT, ON_TWO.ours, ON_TWO.peer], against_hypre),
    Section(
        "ranks",
        "MPI from one rank to eight",
        [Problem("poisson3d", 100)],
        list(ON_RANKS.values()),
        by_ranks,
    ),
]
