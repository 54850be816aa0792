"""Threads, signals and memory."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import harrow
import numpy as np
import pytest
from problems import line, poisson, residual, vectors


def solve_until(signal_number):
    """Begins hours of solving, which a thread interrupts. That thread needs the GIL to do so."""
    n = 300_000
    solver = harrow.Solver(line(n), preconditioner="none", krylov="cg", max_iterations=10**9)
    b, start = vectors(n), time.thread_time()
    clock = time.pthread_getcpuclockid(threading.get_ident())

    def interrupt():
        while time.clock_gettime(clock) < start + 0.2:
            time.sleep(0.01)
        os.kill(os.getpid(), signal_number)

    threading.Thread(target=interrupt, daemon=True).start()
    try:
        solver.solve(b)
    finally:
        assert solver.report.status == harrow.Status.CANCELLED and solver.report.iterations > 0
        assert not solver.solve(0 * b).any()


@pytest.fixture
def handle():
    """Installs signal handlers for one test. A job in the background starts with Ctrl-C ignored."""
    before = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGUSR1)}
    yield signal.signal
    for number, handler in before.items():
        signal.signal(number, handler)


def test_ctrl_c_stops_a_solve_and_the_gil_is_released(handle):
    handle(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        solve_until(signal.SIGINT)


def test_so_does_the_exception_of_any_other_handler(handle):
    def time_out(*_):
        raise TimeoutError

    handle(signal.SIGUSR1, time_out)
    with pytest.raises(TimeoutError):
        solve_until(signal.SIGUSR1)


def test_threads_that_share_a_solver_get_their_own_results():
    a, block = poisson(40), vectors(8, 1600)
    solver, tolerances = harrow.Solver(a), np.logspace(-3, -10, 8)

    def solve(b, tol):
        return solver.solve(b, tol=tol)

    with ThreadPoolExecutor(4) as pool:
        solutions = list(pool.map(solve, block, tolerances))
    for x, b, tol in zip(solutions, block, tolerances, strict=True):
        assert residual(a, x, b) <= tol and np.array_equal(x, solve(b, tol))


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="reads Linux's /proc")
def test_dropping_a_solver_frees_it():
    def resident():
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    a = poisson(300)
    size = max(harrow.Solver(a, preconditioner="jacobi").report.bytes for _ in range(3))
    before = resident()
    for _ in range(30):
        harrow.Solver(a, preconditioner="jacobi")
    assert resident() - before < 10 * size
