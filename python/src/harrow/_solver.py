"""Setting up and solving."""

import threading
import warnings
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse.linalg
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._arguments import (
    MatrixArrays,
    Option,
    as_words,
    column_count,
    columns,
    points,
    precision,
    real_array,
    square_matrix,
)
from ._errors import ConvergenceError, SolveWarning, check, refusal
from ._library import Handle, message
from ._report import Report, Status, full_report
from ._signals import interruptible


class Solver:
    """A matrix with its preconditioner, set up once for any number of solves.

    Args:
        A: A real square matrix in any SciPy sparse format, or a dense one. It is not kept.
        null_space: Columns V with AV = 0, or a word for the option of that name.
        near_null_space: Columns that multigrid should represent exactly.
        coordinates: In elasticity, a row of 2 or 3 for each node, or for each unknown.
        dtype: float32 or float64. The default is float32 only if A has that type.
        **options: Harrow's options, such as `tol`, `max_iterations`, `threads`, `preconditioner`
            and `krylov`. An unknown one raises an error that lists them all.

    Calls release the GIL. Those on one solver take turns, and different solvers run at once.
    """

    def __init__(
        self,
        A: Any,
        *,
        null_space: ArrayLike | None = None,
        near_null_space: ArrayLike | None = None,
        coordinates: ArrayLike | None = None,
        dtype: DTypeLike | None = None,
        **options: Option,
    ) -> None:
        matrix = square_matrix(A)
        self._order: int = matrix.shape[0]
        self._dtype = precision(dtype, matrix)
        self._suffix = "_s" if self._dtype == np.float32 else "_d"
        if isinstance(null_space, str):
            options["null_space"], null_space = null_space, None
        # The callback that lets Ctrl-C through does not need the columns in turn.
        options["batch"] = options.get("batch") or 8
        self._tol = options.get("tol")
        # The library keeps one report for each solver, which must be read before the next call.
        self._lock = threading.Lock()
        self._handle = Handle()
        check(self._handle.create(as_words(options)))
        for name, value in ("null_space", null_space), ("near_null_space", near_null_space):
            if value is not None:
                vectors = columns(value, name, self._order, np.float64)
                shape = self._order, column_count(vectors)
                check(self._handle.call(f"set_{name}_d", *shape, vectors.ctypes.data))
        if coordinates is not None:
            xyz = points(coordinates)
            check(self._handle.call("set_coordinates_d", *xyz.shape[::-1], xyz.ctypes.data))
        self._take("setup", matrix)

    @property
    def shape(self) -> tuple[int, int]:
        """That of A."""
        return self._order, self._order

    @property
    def dtype(self) -> np.dtype[Any]:
        """The precision to which vectors are converted, and in which x is returned."""
        return self._dtype

    @property
    def report(self) -> Report:
        """That of the last set-up, update or solve that ran."""
        return self._report

    def solve(
        self, b: ArrayLike, x0: ArrayLike | None = None, *, tol: float | None = None
    ) -> NDArray[Any]:
        """Solves Ax = b from `x0` or zero, to `tol` or else the solver's own tolerance.

        b has the shape (n,), or (n, k) for k right-hand sides. x is a new array of that shape.

        Raises:
            ConvergenceError: The tolerance was not reached. It carries the report and the best x.
            InputError: b or x0 has the wrong shape, or is not real and finite.
        """
        return self._solve(b, x0, tol)

    def update(self, A: Any) -> None:
        """Takes a matrix of the same order with new values. Multigrid keeps its coarsening.

        After an error the old matrix holds.
        """
        self._take("update", square_matrix(A))

    def set_options(self, **options: Option) -> None:
        """Changes `tol`, `abs_tol`, `max_iterations`, `restart` or `threads` for later solves."""
        with self._lock:
            check(self._handle.call("set_options", as_words(options)))
            if options.get("tol") is not None:
                self._tol = options["tol"]

    def aspreconditioner(self, *, trial: bool = True) -> Any:
        """The preconditioner as a `LinearOperator`, for the `M` of SciPy's iterative solvers.

        Harrow moves on from a poor first choice only while it solves. So if that choice is its own,
        is not for CG and has not been used, `trial` first solves for one random right-hand side.
        """
        report = self._report
        is_named = "preconditioner=" in report.options or "preset=hsl" in report.options
        if trial and not is_named and report.krylov != "cg" and "iterations" not in report:
            self._iterate(np.random.default_rng(0).standard_normal(self._order), None, None)
        apply, transposed = (partial(self._apply, name) for name in ("apply", "apply_transposed"))
        return scipy.sparse.linalg.LinearOperator(
            self.shape, apply, transposed, matmat=apply, rmatmat=transposed, dtype=self._dtype
        )

    def close(self) -> None:
        """Frees the solver's memory now, as leaving a `with` block does."""
        with self._lock:
            self._handle.free()

    def __enter__(self) -> "Solver":  # noqa: PYI034 - `Self` needs Python 3.11
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        method = f"{self._report.preconditioner}; {self._report.krylov}"
        return f"<harrow.Solver of order {self._order}, {self._dtype}: {method}>"

    def _take(self, call: str, matrix: Any) -> None:
        arrays = MatrixArrays.of(matrix, self._dtype)
        with self._lock:
            status = self._handle.call(call + arrays.width + self._suffix, *arrays.arguments())
            check(status)
            self._report = full_report(self._handle, status, message())

    def _first_guess(self, x0: ArrayLike | None, b: NDArray[Any]) -> NDArray[Any]:
        x = np.zeros_like(b)
        if x0 is not None:
            guess = columns(x0, "x0", self._order, self._dtype)
            if guess.size != b.size:
                cause = f"x0 has shape {guess.shape}, but b has {b.shape}"
                raise refusal(Status.BAD_ARGUMENT, cause)
            x[...] = guess.reshape(b.shape)
        return x

    def _solve(self, b: ArrayLike, x0: ArrayLike | None, tol: float | None) -> NDArray[Any]:
        if np.shape(b) == (self._order, 0):
            return np.empty((self._order, 0), self._dtype)
        x, report = self._iterate(b, x0, tol)
        if report.status < 0:
            raise ConvergenceError(report, x)
        if report.status > 0:
            warnings.warn(report.message, SolveWarning, stacklevel=3)
        return x

    def _iterate(
        self, given: ArrayLike, x0: ArrayLike | None, tol: float | None
    ) -> tuple[NDArray[Any], Report]:
        b = columns(given, "b", self._order, self._dtype)
        x = self._first_guess(x0, b)
        with self._lock, interruptible(self._handle):
            chosen = next(value for value in (tol, self._tol, "auto") if value is not None)
            words = as_words({"tol": chosen, "initial_guess": x0 is not None})
            check(self._handle.call("set_options", words))
            arguments = column_count(b), b.ctypes.data, x.ctypes.data
            status = self._handle.call("solve" + self._suffix, *arguments)
            if status <= Status.BAD_OPTION:
                check(status)
            self._report = full_report(self._handle, status, message())
            return x, self._report

    def _apply(self, call: str, given: NDArray[Any]) -> NDArray[Any]:
        b = columns(given, "the vector", self._order, self._dtype)
        x = np.empty_like(b)
        with self._lock:
            arguments = column_count(b), b.ctypes.data, x.ctypes.data
            check(self._handle.call(call + self._suffix, *arguments))
        # SciPy's methods give their search directions the type of this result.
        return x.astype(precision(None, x, given), copy=False)


def solve(
    A: Any,
    b: ArrayLike,
    x0: ArrayLike | None = None,
    *,
    dtype: DTypeLike | None = None,
    **options: Any,
) -> NDArray[Any]:
    """Solves Ax = b by a method that suits A. It takes what `Solver` and `Solver.solve` take.

    The precision is single only if A and b both are, or `dtype` says so.

    Raises:
        ConvergenceError: The tolerance was not reached. It carries the report and the best x.
        InputError: An option, A or b was refused.
    """
    matrix, vectors = square_matrix(A), real_array(b, "b")
    dtype = precision(dtype, matrix, vectors)
    vectors = columns(vectors, "b", matrix.shape[0], dtype)
    with Solver(matrix, dtype=dtype, **options) as solver:
        return solver._solve(vectors, x0, None)
