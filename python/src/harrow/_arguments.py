"""Python's values as the library takes them. What is fit already is not copied."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import DTypeLike, NDArray

from ._errors import refusal
from ._report import Status

Option = str | float | bool | np.generic | None
_FORMATS = {"csr": 0, "csc": 1, "coo": 2}


def as_words(options: Mapping[str, Option]) -> bytes:
    """Options as `key=value` words. The library judges the keys, so new ones need nothing here."""
    words = [f"{key}={_as_text(key, v)}" for key, v in options.items() if v is not None]
    for word in words:
        if not word.isprintable() or " " in word or "," in word:
            raise refusal(Status.BAD_OPTION, f"{word!r} must be one word, with no comma")
    return " ".join(words).encode()


def _as_text(key: str, value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return repr(float(value)).removesuffix(".0")
    cause = f"{key} must be a number, a bool or a word, not {type(value).__name__}"
    raise refusal(Status.BAD_OPTION, cause)


def real_array(value: Any, name: str, status: Status = Status.BAD_ARGUMENT) -> Any:
    """A NumPy or SciPy array of real numbers."""
    array = value if scipy.sparse.issparse(value) else np.asarray(value)
    if array.dtype.kind == "c":
        raise refusal(status, f"{name} is complex, and Harrow solves only real systems")
    if array.dtype.kind not in "biuf":
        kind = array.dtype if isinstance(value, np.ndarray) else type(value).__name__
        raise refusal(status, f"{name} must be an array of real numbers, not {kind}")
    return array


def square_matrix(value: Any) -> Any:
    matrix = real_array(value, "A", Status.BAD_MATRIX)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise refusal(Status.BAD_MATRIX, f"A must be square, but has shape {matrix.shape}")
    return matrix


def precision(asked: DTypeLike | None, *arrays: Any) -> np.dtype[Any]:
    """Double, unless single is asked for or holds all the arrays' own floating-point types."""
    if asked is None:
        is_single = all(array.dtype.kind == "f" and array.dtype.itemsize <= 4 for array in arrays)
        return np.dtype(np.float32 if is_single else np.float64)
    if np.dtype(asked) not in (np.dtype(np.float32), np.dtype(np.float64)):
        raise refusal(Status.BAD_ARGUMENT, f"dtype must be float32 or float64, not {asked}")
    return np.dtype(asked)


def columns(value: Any, name: str, order: int, dtype: DTypeLike) -> NDArray[Any]:
    """A vector, or vectors one after another in memory, in the shape that was given."""
    array = real_array(value, name)
    array = array.toarray() if scipy.sparse.issparse(array) else array
    if array.ndim not in (1, 2) or array.shape[0] != order:
        cause = f"{name} has shape {array.shape}, and must have ({order},) or ({order}, k)"
        raise refusal(Status.BAD_ARGUMENT, cause)
    return np.require(array, dtype, ["F_CONTIGUOUS", "ALIGNED"])


def points(value: Any) -> NDArray[np.float64]:
    """Points one after another in memory."""
    array = real_array(value, "coordinates")
    if array.ndim != 2 or len(array) == 0 or array.shape[1] not in (2, 3):
        cause = f"coordinates has shape {array.shape}, and must have (nodes, 2) or (nodes, 3)"
        raise refusal(Status.BAD_ARGUMENT, cause)
    return np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED"])


def column_count(vectors: NDArray[Any]) -> int:
    return 1 if vectors.ndim == 1 else int(vectors.shape[1])


@dataclass(frozen=True)
class MatrixArrays:
    """The arguments of `harrow_setup` and `harrow_update`."""

    format: int
    order: int
    outer: NDArray[Any]
    inner: NDArray[Any]
    values: NDArray[Any]

    @classmethod
    def of(cls, matrix: Any, dtype: np.dtype[Any]) -> "MatrixArrays":
        if not scipy.sparse.issparse(matrix):
            matrix = scipy.sparse.coo_matrix(matrix.astype(dtype, copy=False))
        elif matrix.format not in _FORMATS:
            matrix = matrix.tocsr()
        order, values = matrix.shape[0], matrix.data
        # The library cannot see the arrays' lengths, and SciPy lets its users replace them.
        if matrix.format == "coo":
            outer, inner = matrix.row, matrix.col
            is_sound = outer.shape == inner.shape == values.shape == (values.size,)
        else:
            outer = matrix.indptr
            entries = int(outer[-1]) if outer.shape == (order + 1,) else -1
            inner, values = matrix.indices[:entries], values[:entries]
            is_sound = inner.shape == values.shape == (entries,)
        if not is_sound:
            raise refusal(Status.BAD_MATRIX, "the lengths of A's own arrays do not agree")
        index = np.int32 if outer.dtype == inner.dtype == np.int32 else np.int64
        fit = ((outer, index), (inner, index), (values, dtype))
        outer, inner, values = (np.require(array, kind, ["C", "A"]) for array, kind in fit)
        return cls(_FORMATS[matrix.format], order, outer, inner, values)

    @property
    def width(self) -> str:
        """The part of a function's name that stands for the indices' type."""
        return "" if self.outer.dtype == np.int32 else "64"

    def arguments(self) -> tuple[int, ...]:
        addresses = (array.ctypes.data for array in (self.outer, self.inner, self.values))
        return (self.format, self.order, len(self.values), *addresses)
