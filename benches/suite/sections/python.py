"""The Python package beside PyAMG."""

from collections.abc import Sequence

from ..comparison import split_time
from ..markdown import quotient, ratio, table
from ..model import PYAMG, PYTHON, Problem, Section, Solver
from ..results import Results

PACKAGE = Solver("python", PYTHON, "harrow")


def report(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for problem in problems:
        ours, peer = results.best(problem, PACKAGE), results.best(problem, PYAMG)
        row = [f"`{problem}`", results.get(problem, PYAMG).tuning, *map(split_time, (ours, peer))]
        rows.append([*row, ratio(quotient(peer["seconds"], ours["seconds"]))])
    header = ["System", "PyAMG's faster method", "Harrow, s (set-up + solve)", "PyAMG, s"]
    return f"Both on one thread.\n\n{table([*header, 'Speed-up'], rows, labels=2)}"


SECTIONS = [
    Section(
        "python",
        "From Python",
        [Problem("flange_p1", collection="field")],
        [PACKAGE, PYAMG],
        report,
        resizable=False,
    )
]
