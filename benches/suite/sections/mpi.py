"""Distributed solves: beside hypre on two ranks, and from one rank to eight."""

from collections.abc import Sequence

from .. import race
from ..catalogue import CATALOGUE
from ..comparison import Comparison, geometric_mean
from ..markdown import at_least, at_most, figure, quotient, ratio, table, whole
from ..model import HYPRE_TUNED_2, SEVEN, WORK_UNIT, Problem, Section, Solver, assembled
from ..results import Results
from ..schedule import Schedule
from .field import Duel, details, summary

ON_RANKS = {n: Solver(f"mpi-{n}", "native-mpi", "preset=auto", ranks=n) for n in (1, 2, 4, 8)}
ON_TWO = Comparison("preset=auto, 2 ranks", ON_RANKS[2], "hypre, tuned, 2 ranks", HYPRE_TUNED_2)
MEAN_SPEEDUP = 2.7
IN_THREE_DIMENSIONS = {
    *("flange_p1", "flange_p2", "layer_q1", "reservoir", "bubbles", "heat_step", "aquifer"),
    *("bracket_p1", "cantilever_p2", "stokes_th", "darcy_rt0", "eddy_nedelec"),
}
MOST_GROWTH = 1.3


def against_hypre(results: Results, problems: Sequence[Problem]) -> str:
    speedup = geometric_mean([ON_TWO.speedup(results, problem) for problem in problems])
    memory = geometric_mean([ON_TWO.memory_ratio(results, p, "megabytes") for p in problems])
    means = f"speed-up {at_least(speedup, MEAN_SPEEDUP)}, solver memory {at_most(memory, 1)}"
    return f"{ON_TWO.details(results, problems)}\n\nGeometric means: {means}."


def race_hypre(schedule: Schedule, problem: Problem, solvers: Sequence[Solver]) -> None:
    """Each of hypre's tunings is stopped once another has beaten it."""
    results, favourite = schedule.results, CATALOGUE[problem.family].favourite
    waiting = [peer for peer in race.HYPRE if peer in solvers]
    for peer in waiting:
        results.forget(problem, peer)
    for peer in sorted(waiting, key=lambda peer: not peer.name.endswith(favourite)):
        best = min(race.seconds(results, problem, other) for other in race.HYPRE)
        schedule.first_run(problem, peer, best)
    if ON_TWO.ours in solvers:
        schedule.first_run(problem, ON_TWO.ours)
    shown = [s for s in (ON_TWO.ours, race.fastest(results, problem, race.HYPRE)) if s in solvers]
    for _ in range(1, schedule.repeats):
        for solver in shown:
            if race.seconds(results, problem, solver) < race.QUICK:
                schedule.repeat(problem, solver)


def field_systems(results: Results, problems: Sequence[Problem]) -> str:
    duels = [Duel(results, problem, ON_TWO.ours, race.HYPRE) for problem in problems]
    return f"{summary({'`auto`, against the best tuning of hypre': duels})}\n\n{details(duels)}"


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
        "mpi-field",
        "MPI on two ranks: field systems in three dimensions",
        [problem for problem in assembled("field") if problem.family in IN_THREE_DIMENSIONS],
        [ON_TWO.ours, *race.HYPRE],
        field_systems,
        resizable=False,
        measure=race_hypre,
    ),
    Section(
        "ranks",
        "MPI from one rank to eight",
        [Problem("poisson3d", 100)],
        list(ON_RANKS.values()),
        by_ranks,
    ),
]
