"""Writes problem files and starts drivers."""

import json
import os
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from .catalogue import CATALOGUE
from .model import PYTHON, READER, WORK_UNIT, Figures, Problem, Solver

ROOT = Path(__file__).resolve().parents[2]
STOPPED = "stopped at the time limit"
"""What driver.c says then."""


class RunError(Exception):
    """A driver failed, or its answer was not accurate enough."""


def processor_time_of_others() -> float:
    """Seconds that our cores have spent on anything but this program and its children."""
    cores = {f"cpu{core}" for core in os.sched_getaffinity(0)}
    lines = [line.split() for line in Path("/proc/stat").read_text(encoding="utf-8").splitlines()]
    user_nice_and_system = sum(int(n) for line in lines if line[0] in cores for n in line[1:4])
    return user_nice_and_system / os.sysconf("SC_CLK_TCK") - sum(os.times()[:4])


@dataclass(frozen=True)
class Launcher:
    drivers: Path
    cache: Path
    profile: str
    library: Path | None
    verbose: bool
    systems: Path
    python: Path

    def run(self, problem: Problem, solver: Solver, tuning: str, limit: float) -> Figures:
        """A C driver is stopped after `limit` seconds of set-up and solve, unless that is 0."""
        command = self._command(problem, solver, tuning)
        if limit and solver.driver != PYTHON:
            command.append(f"limit={limit:.6f}")
        if self.verbose:
            print(shlex.join(command), file=sys.stderr)
        start, others_before = time.monotonic(), processor_time_of_others()
        with ThreadPoolExecutor(solver.copies) as pool:
            copies = list(pool.map(self._execute, [command] * solver.copies))
        # The kernel counts in ticks, which are too coarse for a very short run.
        load = (processor_time_of_others() - others_before) / max(time.monotonic() - start, 0.2)
        return max(copies, key=lambda figures: figures["seconds"]) | {"other_load": round(load, 2)}

    def _files_tool(self, *arguments: object) -> list[str]:
        cargo = ["cargo", "run", "--quiet", "--locked", "--manifest-path", ROOT / "Cargo.toml"]
        example = ["--profile", self.profile, "--example", READER.driver, "--"]
        return [str(word) for word in (*cargo, *example, *arguments)]

    def _assembled_file(self, problem: Problem) -> Path:
        """Assembling takes minutes, so a file is kept until it is deleted."""
        suffix = "" if problem.scale == 1 else f"-{problem.scale:g}"
        path = self.systems / f"{problem.collection}{suffix}" / f"{problem.family}.bin"
        if not path.exists():
            print(f"writing {path}", file=sys.stderr)
            words = [self.python, ROOT / "benches/assemble.py", problem.collection, path.parent]
            command = [*map(str, words), problem.family, f"--scale={problem.scale}"]
            if subprocess.run(command, stdout=sys.stderr, check=False).returncode:
                sys.exit(f"could not write {problem}")
            # Writing back later would disturb a timing.
            os.sync()
        return path

    def _facts(self, problem: Problem, solver: Solver) -> list[str]:
        """What a driver is told of an assembled system. Harrow gets its default limit, and no hint."""
        entry = CATALOGUE[problem.family]
        if solver.driver in ("native", "native-mpi"):
            return ["max_iterations=1000"]
        words = [f"symmetric={entry.is_symmetric:d}"]
        if solver.driver == "hypre":
            words += [f"definite={entry.kind == 'definite':d}", f"components={entry.components}"]
            words += ["max_iterations=100000"]
            numbering = self._assembled_file(problem).with_suffix(".components")
            words += [f"numbering={numbering}"] if numbering.exists() else []
        return words

    def _file(self, problem: Problem, form: str) -> Path:
        """The problem's file. The gallery's are written again when its source has changed."""
        if problem.collection:
            return self._assembled_file(problem)
        path = self.cache / f"{problem.family}-{problem.size}.{'mtx' if form == 'text' else 'bin'}"
        sources = [*ROOT.glob("src/gallery/*.rs"), ROOT / "benches/drivers/files.rs"]
        if not path.exists() or path.stat().st_mtime < max(s.stat().st_mtime for s in sources):
            print(f"writing {path}", file=sys.stderr)
            self.cache.mkdir(parents=True, exist_ok=True)
            partial = path.with_suffix(".partial")
            if subprocess.run(self._files_tool(form, problem, partial), check=False).returncode:
                sys.exit(f"could not write {problem}")
            partial.replace(path)
        return path

    def _command(self, problem: Problem, solver: Solver, tuning: str) -> list[str]:
        """A whole command, with its environment, so that it can be pasted after `perf record`."""
        command = ["env", "-u", "HARROW_OPTIONS", "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"]
        if solver == READER:
            return command + self._files_tool("read", self._file(problem, "text"))
        command += [f"HARROW_NUM_THREADS={solver.threads}", f"OMP_NUM_THREADS={solver.threads}"]
        words = solver.options.split() + tuning.split()
        if solver.driver == PYTHON:
            script = [self.python, ROOT / "benches" / PYTHON, self._file(problem, "binary")]
            return [*command, "OPENBLAS_NUM_THREADS=1", *map(str, script), *words]
        if solver.driver == "pardiso":
            command += [f"MKL_NUM_THREADS={solver.threads}"]
        elif solver == WORK_UNIT:
            command += ["OMP_PROC_BIND=true"]
        elif self.library and not solver.ranks:
            command += [f"LD_PRELOAD={self.library.resolve()}"]
        if self.verbose:
            command += ["BENCH_VERBOSE=1"]
        if solver.ranks:
            as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
            mpirun = ["mpirun", *as_root, "--mca", "btl", "self,vader", "-n", str(solver.ranks)]
            mpirun += ["--mca", "odls_base_sigkill_timeout", "0"]
            if solver.ranks > len(os.sched_getaffinity(0)):
                mpirun += [
                    "--oversubscribe",
                    "--bind-to",
                    "none",
                    "--mca",
                    "mpi_yield_when_idle",
                    "1",
                ]
            command = mpirun + command
        command += [str(self.drivers / solver.driver), str(self._file(problem, "binary"))]
        facts = self._facts(problem, solver) if problem.collection else []
        # A later option overrides an earlier for Harrow, and hypre's driver wants its file last.
        return command + (words + facts if solver.driver == "hypre" else facts + words)

    def _execute(self, command: list[str]) -> Figures:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if self.verbose:
            print(done.stdout + done.stderr, end="", file=sys.stderr)
        lines = [line for line in done.stdout.splitlines() if line.startswith("{")]
        if done.returncode or not lines:
            said = [line for line in done.stderr.splitlines() if line.strip("- ")]
            if STOPPED in said:
                raise RunError(STOPPED)
            raise RunError(said[0] if said else f"exit status {done.returncode}")
        figures: Figures = json.loads(lines[-1])
        return figures
