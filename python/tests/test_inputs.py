"""Every kind of matrix and vector is taken, or refused with its cause."""

import tracemalloc

import harrow
import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg
from problems import convection, poisson, residual, vectors

A, B = convection(12), vectors(144)


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize("kind", ["matrix", "array"])
@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia", "dok", "lil"])
def test_every_sparse_format(layout, kind):
    a = getattr(scipy.sparse, f"{layout}_{kind}")(A)
    assert residual(A, harrow.solve(a, B, tol=1e-10), B) <= 1e-10


def test_dense_arrays_and_lists():
    assert residual(A, harrow.solve(A.toarray(), B), B) <= 1e-8
    assert harrow.solve([[2, 1], [0, 4]], [4, 8]) == pytest.approx([1, 2])
    assert harrow.solve([[4]], [[4, 8]]) == pytest.approx(np.array([[1, 2]]))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("offset", [np.int32, np.int64])
@pytest.mark.parametrize("index", [np.int32, np.int64, np.uint16, ">i4"])
def test_index_widths_and_precisions(index, offset, dtype):
    a = A.astype(dtype)
    a.indices, a.indptr = a.indices.astype(index), a.indptr.astype(offset)
    x = harrow.solve(a, B.astype(dtype))
    assert x.dtype == dtype
    assert residual(A, x, B) <= (1e-4 if dtype == np.float32 else 1e-8)


@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.longdouble])
def test_other_types_are_solved_in_double(dtype):
    b = np.arange(144) % 7
    x = harrow.solve(A.astype(dtype), b.astype(dtype))
    assert x.dtype == np.float64 and residual(A, x, b) <= 1e-8


def test_the_precision_is_single_only_if_all_are_or_it_is_asked_for():
    assert harrow.solve(A.astype(np.float32), B).dtype == np.float64
    assert harrow.solve(A, B.astype(np.float32)).dtype == np.float64
    assert harrow.solve(A, B, dtype=np.float32).dtype == np.float32
    assert harrow.Solver(A.astype(np.float32)).solve(B).dtype == np.float32


def test_any_memory_layout_gives_the_same_bits():
    solver, block = harrow.Solver(A), vectors(144, 3)
    expected = np.column_stack([solver.solve(column.copy()) for column in block.T])
    unaligned = np.zeros(block.nbytes + 1, np.uint8)[1:].view(np.float64).reshape(3, 144).T
    unaligned[...] = block
    read_only = np.asfortranarray(block)
    read_only.flags.writeable = False
    strided, backwards = np.repeat(block, 2, axis=0)[::2], block[::-1].copy()[::-1]
    sparse = scipy.sparse.csc_matrix(block)
    for b in block, read_only, strided, backwards, unaligned, block.astype(">f8"), sparse:
        assert np.array_equal(solver.solve(b), expected)
    assert np.array_equal(solver.solve(block[:, 1]), expected[:, 1])
    assert solver.solve(block[:, :1]).shape == (144, 1)
    assert solver.solve(block[:, :0]).shape == (144, 0)


def test_strided_and_overlong_arrays_within_a_matrix():
    a = A.copy()
    a.data = np.repeat(np.append(a.data, np.nan), 2)[::2]
    a.indices = np.append(a.indices, np.int32(-1))
    assert np.array_equal(harrow.solve(a, B), harrow.solve(A, B))


def test_repeated_entries_are_summed_and_nothing_given_is_changed():
    half = (A / 2).tocoo()
    arrays = [np.tile(array, 2)[::-1].copy() for array in (half.data, half.row, half.col)]
    a, b, x0 = scipy.sparse.coo_matrix((arrays[0], tuple(arrays[1:])), copy=True), B.copy(), B + 1
    assert residual(A, harrow.solve(a, b, x0), B) <= 1e-8
    for given, original in zip([a.data, a.row, a.col, b, x0], [*arrays, B, B + 1], strict=True):
        assert np.array_equal(given, original)


@pytest.mark.parametrize("index", [np.int32, np.int64])
def test_fit_csr_is_not_copied(index):
    def peak(a):
        tracemalloc.start()
        harrow.Solver(a, preconditioner="jacobi")
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    a = poisson(200)
    a.indices, a.indptr = a.indices.astype(index), a.indptr.astype(index)
    assert peak(a) < a.indptr.nbytes / 2
    assert peak(a.astype(np.int64)) > a.data.nbytes, "a copy would not have been noticed"


def altered(**arrays):
    a = A.copy()
    vars(a).update(arrays)
    return a


@pytest.mark.parametrize(
    ("a", "b", "options", "cause"),
    [
        (A * 1j, B, {}, "A is complex"),
        (A, B * 1j, {}, "b is complex"),
        (A[:, :-1], B, {}, r"square.*\(144, 143\)"),
        (B, B, {}, "square"),
        (scipy.sparse.linalg.aslinearoperator(A), B, {}, "not .*LinearOperator"),
        (A, None, {}, "not NoneType"),
        (A, B[1:], {}, r"b has shape \(143,\)"),
        (A, B.reshape(1, -1), {}, "b has shape"),
        (A, B.reshape(-1, 1, 1), {}, "b has shape"),
        (A, B * np.nan, {}, "NaN"),
        (A * np.inf, B, {}, "inf"),
        (altered(data=A.data[:-1]), B, {}, "lengths"),
        (altered(indptr=A.indptr[:-1]), B, {}, "lengths"),
        (altered(indices=A.indices + 1), B, {}, "144"),
        (A, B, {"x0": vectors(144, 2)}, "x0 has shape"),
        (A, B, {"near_null_space": B[1:]}, "near_null_space has shape"),
        (A, B, {"dtype": int}, "float32 or float64"),
        (A, B, {"toll": 1}, "toll.*max_iterations"),
        (A, B, {"tol": -1}, "tol cannot be"),
        (A, B, {"tol": [1]}, "not list"),
        (A, B, {"krylov": "cg tol=1"}, "one word"),
        (A, B, {"krylov": "cg\0"}, "one word"),
    ],
)
def test_refusals_name_their_cause(a, b, options, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        harrow.solve(a, b, **options)
    assert isinstance(caught.value, harrow.InputError)
    assert caught.value.report.status < 0 and caught.value.x is None


def test_options_take_pythons_own_values():
    options = {"tol": np.float32(0.5), "max_iterations": 2e3, "sweeps": np.int8(3), "cycle": None}
    words = harrow.Solver(A, smoothed=np.False_, **options).report.options
    assert set(words.split()) >= {"max_iterations=2000", "sweeps=3", "smoothed=false"}
    assert float(dict(word.split("=") for word in words.split())["tol"]) == 0.5
