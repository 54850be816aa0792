"""The functions of harrow.h. ctypes releases the GIL around each call."""

import ctypes
import weakref
from ctypes import c_char_p, c_int, c_int64, c_void_p
from pathlib import Path
from typing import Any

_NAMES = ("libharrow.so", "libharrow.dylib", "harrow.dll")
_found = [path for name in _NAMES if (path := Path(__file__).with_name(name)).exists()]
if not _found:
    raise ImportError("this copy of harrow has no compiled library: install it with pip")
library = ctypes.CDLL(str(_found[0]))

_MATRIX = [c_void_p, c_int, c_int64, c_int64, c_void_p, c_void_p, c_void_p]
_VECTORS = [c_void_p, c_int64, c_void_p, c_void_p]
_HINT = [c_void_p, c_int64, c_int64, c_void_p]
_ARGUMENTS: dict[str, list[Any]] = {
    "create": [c_void_p, c_char_p],
    "free": [c_void_p],
    "message": [],
    "set_options": [c_void_p, c_char_p],
    "set_progress": [c_void_p, c_void_p, c_void_p],
    "set_null_space_d set_near_null_space_d set_coordinates_d": _HINT,
    "setup_d setup_s setup64_d setup64_s update_d update_s update64_d update64_s": _MATRIX,
    "solve_d solve_s apply_d apply_s apply_transposed_d apply_transposed_s": _VECTORS,
    "report": [c_void_p, c_char_p, c_void_p],
    "report_text": [c_void_p, c_char_p, c_void_p, c_int64],
    "get_history": [c_void_p, c_int64, c_void_p],
}
for _names, _types in _ARGUMENTS.items():
    for _name in _names.split():
        getattr(library, f"harrow_{_name}").argtypes = _types
library.harrow_free.restype = None
library.harrow_message.restype = c_char_p


def message() -> str:
    """What this thread's last status meant."""
    text: bytes = library.harrow_message()
    return text.decode(errors="replace")


class Handle:
    """A `harrow_solver`, which is freed with this object if not before."""

    def __init__(self) -> None:
        self._pointer = c_void_p()
        self._free = weakref.finalize(self, library.harrow_free, self._pointer)
        self._free.atexit = False  # A daemon thread may still be solving.

    def create(self, words: bytes) -> int:
        return int(library.harrow_create(ctypes.byref(self._pointer), words))

    def call(self, name: str, *arguments: object) -> int:
        """Calls `harrow_NAME` with this solver, and returns the status."""
        if not self._free.alive:
            raise ValueError("the solver has been closed")
        return int(getattr(library, f"harrow_{name}")(self._pointer, *arguments))

    def free(self) -> None:
        self._free()
