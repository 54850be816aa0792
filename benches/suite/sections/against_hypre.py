"""The headline: MI20's defaults and `auto` against hypre, and how they stand to the targets."""

from collections.abc import Sequence
from math import isfinite

from .. import chart, model
from ..comparison import MEMORY_KEYS, Comparison, geometric_mean, least
from ..markdown import at_least, at_most, figure, quotient, table, whole
from ..model import FURTHER, SEVEN, WORK_UNIT, Problem, Section
from ..results import Results

SAME, TUNED = "hypre, same algorithm", "hypre, tuned"
COMPARISONS = [
    Comparison("MI20's defaults, 2 threads", model.MI20_2, f"{SAME}, 2 ranks", model.HYPRE_SAME_2),
    Comparison("MI20's defaults, 1 thread", model.MI20_1, f"{SAME}, 1 rank", model.HYPRE_SAME_1),
    Comparison("preset=auto, 2 threads", model.AUTO_2, f"{TUNED}, 2 ranks", model.HYPRE_TUNED_2),
]
TARGETS = [(3.0, 2.0, 0.7), (2.7, 1.8, 0.7), (3.5, 2.5, 0.6)]
"""For each comparison: the mean speed-up, the worst, and the memory."""
MEMORY_METHOD = (
    "Process memory is the peak resident set (`VmHWM`), summed over ranks. Solver memory is that "
    "less what was resident before set-up: the caller's arrays, the program and MPI's runtime."
)


def summary(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for comparison, targets in zip(COMPARISONS, TARGETS, strict=True):
        mean_target, worst_target, memory_target = targets
        speedups = [comparison.speedup(results, problem) for problem in problems]
        memory = [
            [comparison.memory_ratio(results, p, key) for p in problems] for key in MEMORY_KEYS
        ]
        work = [
            quotient(*(results.best(problem, s)["seconds"] for s in (comparison.ours, WORK_UNIT)))
            for problem in problems
        ]
        worst = least(speedups)
        culprit = f", `{problems[speedups.index(worst)].family}`" if isfinite(worst) else ""
        rows.append(
            [
                comparison.our_title,
                comparison.peer_title,
                at_least(geometric_mean(speedups), mean_target),
                at_least(worst, worst_target) + culprit,
                *(at_most(geometric_mean(ratios), memory_target) for ratios in memory),
                whole(geometric_mean(work)),
            ]
        )
    header = ["Harrow", "Against", "Speed-up", "Worst speed-up", "Solver memory", "Process memory"]
    return table([*header, "Work units"], rows, labels=2)


def problem_table(results: Results, problems: Sequence[Problem]) -> str:
    units = {problem: results.best(problem, WORK_UNIT) for problem in problems}
    rows = [
        [
            f"`{problem}`",
            whole(unit["order"]),
            whole(unit["entries"]),
            figure(1e3 * unit["seconds"]),
        ]
        for problem, unit in units.items()
    ]
    return table(["Problem", "Unknowns", "Entries", "Work unit, ms"], rows)


def report(results: Results, problems: Sequence[Problem]) -> str:
    svg = chart.draw(results, COMPARISONS, problems)
    results.path.with_name("benchmarks.svg").write_text(svg, encoding="utf-8")
    parts = [MEMORY_METHOD]
    further = [p for p in problems if p.family in {other.family for other in FURTHER}]
    for group in filter(None, [[p for p in problems if p not in further], further]):
        names = ", ".join(f"`{problem.family}`" for problem in group)
        parts += [f"Geometric means over {names}, with their targets:", summary(results, group)]
    parts += [comparison.details(results, problems) for comparison in COMPARISONS]
    return "\n\n".join([*parts, "### The problems", problem_table(results, problems)])


SOLVERS = [WORK_UNIT, *(solver for each in COMPARISONS for solver in (each.ours, each.peer))]
SECTIONS = [Section("hypre", "Against hypre", SEVEN + FURTHER, SOLVERS, report)]
