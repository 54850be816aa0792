"""A section made to order by --try, for tuning."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from .. import model, race
from ..comparison import geometric_mean, split_time
from ..markdown import figure, quotient, ratio, table, whole
from ..model import FURTHER, SEVEN, Problem, Section, Solver, assembled
from ..results import Results


def peer_of(results: Results, problem: Problem, solver: Solver) -> Solver:
    if problem.collection:
        return race.fastest(results, problem, race.PEERS)
    if solver.driver.startswith("mi20"):
        return model.HYPRE_SAME_1 if solver.threads == 1 else model.HYPRE_SAME_2
    return model.HYPRE_TUNED_2


def trial_section(
    trials: list[str], wanted: list[str] | None, known: Mapping[str, Solver]
) -> Section:
    solvers = []
    for trial in trials:
        name, _, options = trial.partition(" ")
        solvers.append(replace(known[name], name=trial, options=f"{known[name].options} {options}"))
    usual = {
        problem.family: problem
        for problem in SEVEN + FURTHER + assembled("field") + assembled("easy")
    }
    families = dict.fromkeys(name.partition(":")[0] for name in wanted or [])
    chosen = [usual.get(family, Problem(family, 0)) for family in families] or SEVEN

    def report(results: Results, problems: Sequence[Problem]) -> str:
        rows = []
        for solver in solvers:
            times, speedups = [], []
            for problem in problems:
                run = results.best(problem, solver)
                peer = results.best(problem, peer_of(results, problem, solver))
                times.append(run["seconds"])
                speedups.append(quotient(peer["seconds"], run["seconds"]))
                row = [solver.name, str(problem), split_time(run), whole(run["iterations"])]
                rows.append([*row, whole(run["megabytes"]), ratio(speedups[-1])])
            time, speedup = figure(geometric_mean(times)), ratio(geometric_mean(speedups))
            rows.append([solver.name, "geometric mean", time, "", "", speedup])
        header = ["Solver", "Problem", "Seconds (set-up + solve)", "Iterations", "Solver MB"]
        return table([*header, "Speed-up on the peer's saved time"], rows, labels=2)

    return Section("trial", "Trial", chosen, solvers, report)
