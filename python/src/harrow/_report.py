"""What a set-up or a solve did."""

import ctypes
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import Handle


class Status(IntEnum):
    """Zero is success, above zero a warning, and below zero an error."""

    SUCCESS = 0
    ROUNDING_LIMIT = 1
    PROJECTED = 2
    ITERATION_LIMIT = -1
    STAGNATED = -2
    BREAKDOWN = -3
    CANCELLED = -4
    INCONSISTENT = -5
    BAD_OPTION = -10
    BAD_MATRIX = -11
    BAD_ARGUMENT = -12
    NOT_FINITE = -13
    UNSUITABLE = -14
    NOT_SET_UP = -15
    OUT_OF_MEMORY = -20
    MEMORY_LIMIT = -21
    INTERNAL = -99


class Report(Mapping[str, Any]):
    """The library's report at one moment. Each key is also an attribute, and `str` gives a summary.

    It has every key that the library had a value for, whether or not it is declared here. Those
    from `iterations` on come with a solve, and describe the right-hand side that went worst.
    """

    status: Status
    message: str
    family: str
    preconditioner: str
    krylov: str
    reason: str
    options: str
    summary: str
    order: int
    local_rows: int
    levels: int
    operator_complexity: float
    grid_complexity: float
    bytes: int
    setup_seconds: float
    modified_pivots: int
    null_vectors: int
    fixed_rows: int
    factor_entries: int
    blocks: int
    iterations: int
    column: int
    attempts: int
    residual: float
    relative_residual: float
    backward_error: float
    estimated_error: float
    solve_seconds: float
    history: NDArray[np.float64]

    def __init__(self, values: Mapping[str, Any]) -> None:
        vars(self).update(values)

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))

    def __str__(self) -> str:
        return str(self.get("summary", self.message))

    def __repr__(self) -> str:
        shown = {key: value for key, value in self.items() if key not in ("summary", "history")}
        return f"Report({shown})"


_COUNTS = {key for key, kind in Report.__annotations__.items() if kind is int}


def bare_report(status: int, message: str) -> Report:
    """The report of a call that was refused."""
    with suppress(ValueError):
        status = Status(status)
    return Report({"status": status, "message": message})


def full_report(handle: Handle, status: int, message: str) -> Report:
    """Reads every key that the library lists and has a value for."""
    text, number = ctypes.create_string_buffer(1 << 14), ctypes.c_double()

    def read_text(key: str) -> str:
        found = handle.call("report_text", key.encode(), text, len(text)) >= 0
        return text.value.decode() if found else ""

    values: dict[str, Any] = {key: read_text(key) for key in read_text("text_keys").split()}
    for key in read_text("number_keys").split():
        if handle.call("report", key.encode(), ctypes.byref(number)) >= 0:
            values[key] = int(number.value) if key in _COUNTS else number.value
    if "iterations" in values:
        history = np.empty(values["iterations"] + 1)
        if handle.call("get_history", len(history), history.ctypes.data) >= 0:
            values["history"] = history
    return Report({**values, **bare_report(status, message)})
