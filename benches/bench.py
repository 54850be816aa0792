"""Times Harrow beside other solvers, and prints the tables of docs/benchmarks.md.

`make bench` builds the drivers and runs this; `make bench BENCH="..."` passes it arguments.
Each measurement is saved as it is made, and replaces the last of that solver on that problem.
"""

import argparse
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from suite.launch import ROOT, Launcher
from suite.model import Problem, Section, Solver
from suite.results import Results
from suite.schedule import Schedule
from suite.sections import all_sections
from suite.sections.trial import trial_section


def names(text: str) -> list[str]:
    return text.split(",")


def parse_arguments(sections: list[Section]) -> argparse.Namespace:
    solvers = sorted({solver.name for section in sections for solver in section.solvers})
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"Sections: {', '.join(s.name for s in sections)}. Solvers: {', '.join(solvers)}.",
    )
    add = parser.add_argument
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "bench"
    add("--sections", type=names, help="only these, with commas between")
    add("--problems", type=names, help="only these; NAME:SIZE sets the size too")
    add("--solvers", type=names, help="measure only these; the tables keep saved figures of others")
    add("--repeats", type=int, default=3, help="the best of this many runs counts (3)")
    add(
        "--scale",
        type=float,
        default=1.0,
        help="multiply each grid's side, or an assembled system's unknowns, by this",
    )
    add(
        "--limit",
        type=float,
        default=100,
        help="the most seconds for a run on an assembled system (100)",
    )
    add("--keep-tuning", action="store_true", help="use hypre's saved best tuning; try no other")
    add("--redraw", action="store_true", help="print and draw saved results; measure nothing")
    add(
        "--try",
        dest="trials",
        action="append",
        metavar="'SOLVER [key=value ...]'",
        help="time just this on any gallery or field problems, and save nothing; may be repeated",
    )
    add("--verbose", action="store_true", help="show each command and all that it prints")
    add("--library", type=Path, help="a libharrow.so to use in place of the one in build/lib")
    add("--drivers", type=Path, default=ROOT / "build/bench", help="the folder of C drivers")
    add("--profile", default="release", help="cargo's profile for the tool that writes problems")
    add("--cache", type=Path, default=target / "problems", help="the folder of problem files")
    add(
        "--systems",
        type=Path,
        default=ROOT / "build/systems",
        help="holds the assembled systems, in folders such as field and field-0.1",
    )
    add(
        "--python",
        type=Path,
        default=ROOT / "build/bench/venv/bin/python",
        help="one that has the packages in benches/requirements.txt",
    )
    add("--output", type=Path, default=target, help="the folder for results, tables and chart")
    arguments = parser.parse_args()

    def check(kind: str, given: Iterable[str] | None, known: Iterable[str]) -> None:
        if unknown := set(given or []) - set(known):
            parser.error(f"there is no {kind} {min(unknown)!r}; see --help")

    check("section", arguments.sections, (section.name for section in sections))
    check("solver", arguments.solvers, solvers)
    check("solver", (trial.partition(" ")[0] for trial in arguments.trials or []), solvers)
    if not arguments.trials:
        families = {problem.family for section in sections for problem in section.problems}
        check("problem", (name.partition(":")[0] for name in arguments.problems or []), families)
    if arguments.library and not arguments.library.is_file():
        parser.error(f"{arguments.library} is not a file")
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    if not (arguments.scale > 0 and arguments.limit > 0):
        parser.error("--scale and --limit must be positive")
    return arguments


def chosen_problems(section: Section, wanted: list[str] | None, scale: float) -> list[Problem]:
    problems = list(section.problems)
    if wanted:
        problems = [
            Problem(family, int(size)) if size and section.resizable else problem
            for family, _, size in (name.partition(":") for name in wanted)
            for problem in problems
            if problem.family == family
        ]
    return list(dict.fromkeys(problem.scaled(scale) for problem in problems))


def main() -> int:
    sections = all_sections()
    arguments = parse_arguments(sections)
    results = Results(arguments.output / "results.json")
    if arguments.trials:
        known: dict[str, Solver] = {s.name: s for section in sections for s in section.solvers}
        sections = [trial_section(arguments.trials, arguments.problems, known)]
        results.read_only = True
    elif arguments.sections:
        sections = [section for section in sections if section.name in arguments.sections]

    # The targets are for two cores, however many the machine has.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    launcher = Launcher(
        arguments.drivers,
        arguments.cache,
        arguments.profile,
        arguments.library,
        arguments.verbose,
        arguments.systems,
        arguments.python,
    )
    schedule = Schedule(
        launcher, results, arguments.repeats, arguments.keep_tuning, arguments.limit
    )
    pages = []
    for section in sections:
        problems = chosen_problems(section, arguments.problems, arguments.scale)
        solvers = [s for s in section.solvers if s.name in (arguments.solvers or [s.name])]
        if not arguments.redraw:
            for problem in problems:
                (section.measure or Schedule.measure)(schedule, problem, solvers)
        if any(results.has(p, solver) for p in problems for solver in section.solvers):
            pages.append(f"## {section.title}\n\n{section.report(results, problems)}\n")
            print(pages[-1], flush=True)
    if pages and not results.read_only:
        pages.append(results.provenance())
        print(pages[-1])
        (arguments.output / "tables.md").write_text("\n".join(pages) + "\n", encoding="utf-8")
        print(f"Results, tables and chart: {arguments.output}", file=sys.stderr)
    return 1 if schedule.failed else 0


if __name__ == "__main__":
    sys.exit(main())
