"""Systems from engineering practice: `auto` against the best peer, and `direct` against PARDISO."""

from collections.abc import Sequence
from math import isfinite

from .. import chart, race
from ..catalogue import CATALOGUE
from ..comparison import geometric_mean, split_time
from ..markdown import MISSING, figure, quotient, ratio, table, whole
from ..model import AUTO_2, Problem, Section, Solver, assembled
from ..results import Results

FACTORIZING_PEERS = [race.PARDISO, race.CAREFUL_PARDISO]


class Duel:
    """One of our solvers against the fastest of some peers, on one system."""

    def __init__(
        self, results: Results, problem: Problem, solver: Solver, peers: Sequence[Solver]
    ) -> None:
        self.name = problem.family
        self.winner = race.fastest(results, problem, peers)
        self.ours, self.peer = results.best(problem, solver), results.best(problem, self.winner)
        self.is_solved = isfinite(self.ours["seconds"])
        # A failure counts as the time limit, so that it cannot drop out of a mean.
        measurement = results.get(problem, solver)
        time = measurement.limit if measurement.failure else self.ours["seconds"]
        self.speedup = quotient(self.peer["seconds"], time)
        self.memory = quotient(self.ours["megabytes"], self.peer["megabytes"])
        self.has_failed = bool(measurement.failure)
        self.fits = not measurement.failure.startswith("over the memory limit")

    def row(self) -> list[str]:
        return [
            f"`{self.name}`",
            self.winner.name if isfinite(self.peer["seconds"]) else MISSING,
            whole(self.ours["order"] if self.is_solved else self.peer["order"]),
            "failed" if self.has_failed else split_time(self.ours),
            whole(self.ours["iterations"]),
            figure(self.peer["seconds"]),
            ratio(self.speedup),
            f"{whole(self.ours['megabytes'])} / {whole(self.peer['megabytes'])}",
            ratio(self.memory),
        ]


def details(duels: Sequence[Duel]) -> str:
    header = ["System", "Peer", "Unknowns", "Harrow, s (set-up + solve)", "Iterations", "Peer, s"]
    header += ["Speed-up", "Solver MB, Harrow / peer", "Memory"]
    return table(header, (duel.row() for duel in duels), labels=2)


def summary(groups: dict[str, list[Duel]]) -> str:
    rows = []
    for title, group in groups.items():
        if duels := [duel for duel in group if isfinite(duel.speedup)]:
            worst = min(duels, key=lambda duel: duel.speedup)
            rows.append(
                [
                    title,
                    f"{len(duels)} of {len(group)}",
                    str(sum(duel.is_solved for duel in duels)),
                    str(sum(duel.speedup > 1 for duel in duels)),
                    ratio(geometric_mean([duel.speedup for duel in duels])),
                    f"{ratio(worst.speedup)}, `{worst.name}`",
                    ratio(geometric_mean([d.memory for d in duels if isfinite(d.memory)])),
                ]
            )
    return table(["Harrow", "Compared", "Solved", "Ahead", "Speed-up", "Worst", "Memory"], rows)


def report(results: Results, problems: Sequence[Problem]) -> str:
    auto = [Duel(results, problem, AUTO_2, race.PEERS) for problem in problems]
    direct = [
        Duel(results, problem, race.DIRECT, FACTORIZING_PEERS)
        for problem in problems
        if results.has(problem, race.DIRECT)
    ]
    both_fit = [duel for duel in direct if duel.fits and CATALOGUE[duel.name].is_symmetric]
    groups = {
        "`auto`, against the best peer": auto,
        "`direct`, against PARDISO, on the symmetric systems that fit": both_fit,
    }
    groups |= {
        f"`direct`, against PARDISO, on `{duel.name}`": [duel]
        for duel in direct
        if not CATALOGUE[duel.name].is_symmetric
    }
    method = "Speed-up and memory are geometric means. A failure counts as the time limit."
    parts = [method, summary(groups), "### `auto`", details(auto)]
    return "\n\n".join(parts + (["### `preconditioner=direct`", details(direct)] if direct else []))


def report_and_draw(results: Results, problems: Sequence[Problem]) -> str:
    duels = [Duel(results, problem, AUTO_2, race.PEERS) for problem in problems]
    bars = [
        (duel.name, duel.speedup, "no answer" if duel.has_failed else duel.winner.name)
        for duel in duels
        if isfinite(duel.speedup)
    ]
    results.path.with_name("field.svg").write_text(chart.draw_ratios(bars), encoding="utf-8")
    return report(results, problems)


SECTIONS = [
    Section(
        name, title, assembled(name), race.SOLVERS, write, resizable=False, measure=race.measure
    )
    for name, title, write in [
        ("field", "Field systems", report_and_draw),
        ("heldout", "Held-out systems", report),
    ]
]
