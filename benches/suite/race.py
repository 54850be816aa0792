"""Finds the fastest peer on an assembled system, without waiting for the slow ones."""

from collections.abc import Sequence
from math import inf

from .catalogue import CATALOGUE
from .model import AUTO_2, Problem, Solver
from .results import Results
from .schedule import Schedule

GIGABYTES = 8
"""The most that either side's factors may take."""
QUICK = 3.0
"""Runs of more seconds than this are not repeated."""

DIRECT = Solver("direct-2", "native", f"preconditioner=direct memory_limit={GIGABYTES}G", threads=2)
PARDISO = Solver("pardiso", "pardiso", f"gigabytes={GIGABYTES}", threads=2)
CAREFUL_PARDISO = PARDISO.variant("matching", "matching=1")
HYPRE = [
    Solver(f"hypre-{tuning}", "hypre", f"tuning={tuning}", ranks=2)
    for tuning in ("aggressive", "defaults", "threshold", "jacobi")
]
PEERS = [PARDISO, CAREFUL_PARDISO, *HYPRE]
SOLVERS = [AUTO_2, DIRECT, *PEERS]


def compares_factorizations(problem: Problem) -> bool:
    """Where `direct` is timed: on every symmetric system, and the others that suit a factorization."""
    entry = CATALOGUE[problem.family]
    return entry.is_symmetric or entry.favourite == PARDISO.name


def fastest(results: Results, problem: Problem, among: Sequence[Solver]) -> Solver:
    """Its figures are NaN if none succeeded."""
    return min(among, key=lambda solver: seconds(results, problem, solver))


def seconds(results: Results, problem: Problem, solver: Solver) -> float:
    measurement = results.get(problem, solver)
    return (
        inf
        if measurement.failure
        else min((run["seconds"] for run in measurement.runs), default=inf)
    )


def measure(schedule: Schedule, problem: Problem, solvers: Sequence[Solver]) -> None:
    """The saved times of peers that are not among `solvers` still count."""
    results, factors = schedule.results, compares_factorizations(problem)
    favourite = CATALOGUE[problem.family].favourite
    waiting = [peer for peer in PEERS if peer in solvers]
    waiting.sort(key=lambda peer: not peer.name.endswith(favourite))
    for peer in waiting:
        results.forget(problem, peer)
    for peer in waiting:
        if peer == CAREFUL_PARDISO and "residual" not in results.get(problem, PARDISO).failure:
            continue
        best = min(seconds(results, problem, other) for other in PEERS)
        schedule.first_run(problem, peer, inf if factors and peer.driver == "pardiso" else best)
    ours = [s for s in (AUTO_2, DIRECT) if s in solvers and (s != DIRECT or factors)]
    for solver in ours:
        # Factors that do not fit are a result.
        schedule.first_run(problem, solver, may_fail=solver == DIRECT)

    rivals = [fastest(results, problem, PEERS)]
    rivals += [fastest(results, problem, [PARDISO, CAREFUL_PARDISO])] if factors else []
    shown = dict.fromkeys(ours + [peer for peer in rivals if peer in solvers])
    for _ in range(1, schedule.repeats):
        for solver in shown:
            if seconds(results, problem, solver) < QUICK:
                schedule.repeat(problem, solver)
