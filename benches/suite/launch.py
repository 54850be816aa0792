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

from .model import READER, WORK_UNIT, Figures, Problem, Solver

ROOT = Path(__file__).resolve().parents[2]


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

    def run(self, problem: Problem, solver: Solver, tuning: str) -> Figures:
        command = self._command(problem, solver, tuning)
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

    def _file(self, problem: Problem, form: str) -> Path:
        """The problem's file, which is written again when the gallery's source has changed."""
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
        if solver == WORK_UNIT:
            command += ["OMP_PROC_BIND=true"]
        elif self.library and not solver.ranks:
            command += [f"LD_PRELOAD={self.library.resolve()}"]
        if self.verbose:
            command += ["BENCH_VERBOSE=1"]
        if solver.ranks:
            as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
            mpirun = ["mpirun", *as_root, "--mca", "btl", "self,vader", "-n", str(solver.ranks)]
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
        return command + solver.options.split() + tuning.split()

    def _execute(self, command: list[str]) -> Figures:
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if self.verbose:
            print(done.stdout + done.stderr, end="", file=sys.stderr)
        lines = [line for line in done.stdout.splitlines() if line.startswith("{")]
        if done.returncode or not lines:
            said = [line for line in done.stderr.splitlines() if line.strip("- ")]
            raise RunError(said[0] if said else f"exit status {done.returncode}")
        figures: Figures = json.loads(lines[-1])
        return figures
