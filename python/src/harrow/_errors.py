"""The library's statuses as exceptions and warnings."""

from typing import Any

from numpy.typing import NDArray

from ._library import message
from ._report import Report, Status, bare_report


class Error(Exception):
    """A call failed. `report.status` says how, and `x` is the best solution if there is one."""

    def __init__(self, report: Report, x: NDArray[Any] | None = None) -> None:
        super().__init__(report, x)
        self.report = report
        self.x = x

    def __str__(self) -> str:
        return self.report.message

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.report.message!r})"


class ConvergenceError(Error, RuntimeError):
    """A solve ran, but did not reach the tolerance."""

    x: NDArray[Any]


class InputError(Error, ValueError):
    """An option, the matrix or a vector was refused."""


class OutOfMemoryError(Error, MemoryError):
    """An allocation failed, or a factorization needs more than `memory_limit`."""


class SolveWarning(RuntimeWarning):
    """x is usable, but rounding kept it from the tolerance, or b had to be projected."""


def refusal(status: int, cause: str) -> Error:
    """The exception for an error that leaves no solution."""
    report = bare_report(status, cause)
    if status in (Status.OUT_OF_MEMORY, Status.MEMORY_LIMIT):
        return OutOfMemoryError(report)
    return Error(report) if status == Status.INTERNAL else InputError(report)


def check(status: int) -> None:
    """Takes the status of this thread's last call."""
    if status < 0:
        raise refusal(status, message())
