"""MI11 with MI24 against PETSc, and the cost of each factorization. See benches/ilu/."""

from collections.abc import Sequence

from ..comparison import split_time
from ..markdown import at_least, figure, quotient, ratio, table, whole
from ..model import AUTO_2, WORK_UNIT, Problem, Section, Solver
from ..results import Results

# These drivers stop after 90 iterations, so the table shows the residual that each has reached.
PETSC = Solver("petsc", "petsc", "tol=1")
MI11_2 = Solver("mi11-2", "mi11", "tol=1", threads=2)
OURS = {
    "Harrow, 1 core": (Solver("mi11-1", "mi11", "tol=1"), 1),
    "Harrow, 2 cores": (MI11_2.variant("shared", "product=shared"), 1.5),
    "Harrow, 2 cores, but the caller's product on 1": (MI11_2, 1.5),
}


def against_petsc(results: Results, problems: Sequence[Problem]) -> str:
    rows = []
    for problem in problems:
        peer, unit = results.best(problem, PETSC), results.best(problem, WORK_UNIT)["seconds"]
        for title, (solver, target) in {"PETSc, 1 core": (PETSC, 0), **OURS}.items():
            run = results.best(problem, solver)
            speedup = quotient(peer["seconds"], run["seconds"])
            row = [f"`{problem}`", title, split_time(run)]
            row += [at_least(speedup, target) if target else ""]
            row += [whole(run["iterations"]), f"{run['residual']:.2e}"]
            rows.append([*row, whole(quotient(run["seconds"], unit)), whole(run["megabytes"])])
    header = ["Problem", "Solver", "Seconds (set-up + solve)", "Speed-up", "Iterations"]
    method = "ILU(0) and right-preconditioned GMRES(30). The product with A is MI24's caller's."
    return f"{method}\n\n{table([*header, 'Residual', 'Work units', 'Solver MB'], rows, labels=2)}"


KINDS = [
    "fill=0",
    "fill=0 modified=true",
    "fill=1",
    "drop=1e-2",
    "fill=1 pivoting=partial",
    "fill=1 pivoting=complete",
    "fill=1 block_rows=10000",
    "fill=complete block_rows=50",
]
# Only the set-up is of interest, so the solve is cut short.
BRIEF = "preconditioner=ilu krylov=bicgstab tol=0.99"
FACTORIZATIONS = {
    kind: Solver(f"ilu-{kind.replace(' ', '-')}", "native", f"{BRIEF} {kind}", threads=2)
    for kind in KINDS
}


def growth(results: Results, problems: Sequence[Problem]) -> str:
    entries = [results.best(problem, WORK_UNIT)["entries"] for problem in problems]
    rows = []
    for kind, solver in FACTORIZATIONS.items():
        runs = [results.best(problem, solver, by="setup") for problem in problems]
        row = [f"`{kind}`", " / ".join(figure(run["setup"]) for run in runs)]
        for key, unit in (("setup", 1e9), ("megabytes", 1e6)):
            costs = [unit * run[key] / count for run, count in zip(runs, entries, strict=True)]
            row += [" / ".join(map(whole, costs)), ratio(quotient(costs[-1], costs[0]))]
        rows.append(row)
    header = ["Options", "Set-up, s", "ns an entry", "Growth", "Peak bytes an entry", "Growth"]
    sizes = " / ".join(f"`{p}` ({whole(e)})" for p, e in zip(problems, entries, strict=True))
    return f"On 2 threads, for each entry of the matrices {sizes}.\n\n{table(header, rows)}"


def saddle_points(results: Results, problems: Sequence[Problem]) -> str:
    runs = {problem: results.best(problem, AUTO_2) for problem in problems}
    rows = [
        [f"`{problem}`", whole(run["order"]), split_time(run)]
        + [whole(run[key]) for key in ("iterations", "megabytes")]
        for problem, run in runs.items()
    ]
    return table(["Problem", "Unknowns", "Seconds (set-up + solve)", "Iterations", "MB"], rows)


SECTIONS = [
    Section(
        "petsc",
        "MI11 with MI24, against PETSc",
        [Problem("convdiff3d", 100)],
        [WORK_UNIT, PETSC, *(solver for solver, _ in OURS.values())],
        against_petsc,
    ),
    Section(
        "factorizations",
        "Incomplete factorizations over a tenfold range",
        [Problem("convdiff3d", 40), Problem("convdiff3d", 86)],
        [WORK_UNIT, *FACTORIZATIONS.values()],
        growth,
        resizable=False,
    ),
    Section(
        "stokes",
        "A Stokes saddle point with preset=auto, on 2 threads",
        [Problem("stokes2d", 260)],
        [AUTO_2],
        saddle_points,
    ),
]
