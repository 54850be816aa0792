"""Lets Python's signal handlers, and so Ctrl-C, stop a solve."""

import ctypes
import threading
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from itertools import repeat

from ._library import Handle

# `harrow_progress`, whose arguments C's calling conventions let us ignore.
_Progress = ctypes.CFUNCTYPE(ctypes.c_int)


def _verdicts(raised: list[BaseException]) -> Generator[int, None, None]:
    """Yields 0 until a signal handler raises an exception, and from then on 1.

    Python runs handlers as soon as it is entered, which in a function is before any `try`, and
    ctypes would print the exception and drop it. A generator is resumed inside its `try`.
    """
    try:
        for _ in repeat(None):
            yield 0
    except GeneratorExit:
        raise
    except BaseException as error:  # noqa: BLE001 - `interruptible` raises it again
        raised.append(error)
    yield from repeat(1)


@contextmanager
def interruptible(handle: Handle) -> Iterator[None]:
    """A solve within this is cancelled by a handler's exception, which is raised at the end."""
    if threading.current_thread() is not threading.main_thread():
        # Handlers run only there, so other threads need not take the GIL at each iteration.
        yield
        return
    raised: list[BaseException] = []
    verdicts = _verdicts(raised)
    next(verdicts)
    callback = _Progress(verdicts.__next__)
    try:
        handle.call("set_progress", callback, None)
        yield
    finally:
        handle.call("set_progress", None, None)
        if raised:
            raise raised.pop()
