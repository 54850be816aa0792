"""Solves, reports and failures."""

import copy
import gc
import pickle

import harrow
import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg
from problems import convection, line, neumann, poisson, residual, truss, vectors

A, B = poisson(40), vectors(1600)


def test_hsls_published_preconditioner():
    a = scipy.sparse.csr_matrix([[1, -2, 0], [-3, 4, 0], [0, 0, 5]])
    m = harrow.Solver(a, preset="hsl").aspreconditioner()
    assert m @ np.ones(3) == pytest.approx([-15.65625, -11.4921875, 0.2], rel=1e-14)


def test_hsls_published_solve():
    solver = harrow.Solver(line(10), preset="hsl", krylov="cg", tol=1e-8)
    solver.solve(np.ones(10))
    assert (solver.report.iterations, f"{solver.report.residual:.4E}") == (5, "5.0557E-10")


def test_the_report_is_true_and_outlives_the_solver():
    with harrow.Solver(A) as solver:
        assert solver.report.order == 1600 and "iterations" not in solver.report
        x = solver.solve(B)
    report = solver.report
    assert report.status is harrow.Status.SUCCESS
    assert report.relative_residual == pytest.approx(residual(A, x, B), rel=1e-4)
    assert len(report.history) == report["iterations"] + 1 and report.history[-1] < 1e-7
    assert report.krylov == "cg" and report.preconditioner in str(report)
    with pytest.raises(ValueError, match="closed"):
        solver.solve(B)


def test_a_tolerance_or_guess_holds_for_one_solve():
    solver = harrow.Solver(A, tol=1e-10)
    assert 1e-8 < residual(A, solver.solve(B, tol=1e-3), B) <= 1e-3
    x = solver.solve(B)
    from_zero = solver.report.iterations
    assert residual(A, x, B) <= 1e-10
    solver.solve(B, x)
    assert solver.report.iterations == 0
    solver.solve(B)
    assert solver.report.iterations == from_zero
    solver.set_options(tol=1e-2)
    assert 1e-8 < residual(A, solver.solve(B), B) <= 1e-2


def test_update_and_a_failed_one():
    solver, shifted = harrow.Solver(A), A + scipy.sparse.identity(1600)
    solver.solve(B)
    solver.update(shifted.tocoo())
    assert "iterations" not in solver.report
    for bad in shifted * np.nan, poisson(4):
        with pytest.raises(harrow.InputError):
            solver.update(bad)
    assert residual(shifted, solver.solve(B), B) <= 1e-8


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("method", ["cg", "minres", "bicg", "gmres", "bicgstab"])
def test_as_scipys_preconditioner(method, dtype):
    a = convection(80) if method in ("gmres", "bicgstab") else poisson(80)
    b, steps = vectors(6400), []
    options = {"callback_type": "pr_norm"} if method == "gmres" else {}
    options |= {"maxiter": 30} if method == "minres" else {"maxiter": 30, "atol": 0.0}
    m = harrow.Solver(a, dtype=dtype).aspreconditioner()
    gc.collect()
    x, failed = getattr(scipy.sparse.linalg, method)(a, b, M=m, callback=steps.append, **options)
    assert not failed and len(steps) < 20 and residual(a, x, b) < 1e-3


def test_the_preconditioner_and_its_transpose():
    a, identity = convection(5), np.identity(25)
    m = harrow.Solver(a, preconditioner="ilu", fill="complete").aspreconditioner()
    assert np.allclose(m @ a.toarray(), identity) and np.allclose(m.T @ a.T.toarray(), identity)


def test_failure_carries_the_report_and_the_best_x():
    with pytest.raises(harrow.ConvergenceError, match="2 iterations") as caught:
        harrow.solve(A, B, max_iterations=2)
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert error.report.status == harrow.Status.ITERATION_LIMIT
        assert residual(A, error.x, B) == pytest.approx(error.report.relative_residual)
        assert error.report.relative_residual < 0.5


def test_the_memory_limit_is_a_memory_error():
    with pytest.raises(MemoryError, match="limit"):
        harrow.solve(A, B, preconditioner="direct", memory_limit="1K")


@pytest.mark.parametrize("null_space", [np.ones(400), "constant"])
def test_a_warning_status_is_a_warning_at_the_callers_line(null_space):
    a, b = neumann(20), vectors(400) + 1
    solver = harrow.Solver(a, null_space=null_space)
    with pytest.warns(harrow.SolveWarning) as caught:
        solutions = solver.solve(b), harrow.solve(a, b, null_space=null_space)
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert solver.report.status == harrow.Status.PROJECTED
    assert all(residual(a, x, b - b.mean()) <= 1e-8 for x in solutions)


def test_a_near_null_space_reaches_the_hierarchy():
    scale = np.random.default_rng(2).choice([-1.0, 1.0], 1600)
    a = scipy.sparse.diags(scale) @ A @ scipy.sparse.diags(scale)
    solver = harrow.Solver(a, preconditioner="aggregation", near_null_space=scale)
    assert residual(a, solver.solve(B), B) <= 1e-8 and solver.report.iterations < 25


def test_coordinates_give_the_rotation():
    a, points = truss(100)
    b, iterations = vectors(a.shape[0]), []
    for given in (None, points):
        options = {"preconditioner": "aggregation", "block_size": 2, "coarse_size": 20, "tol": 1e-6}
        solver = harrow.Solver(a, coordinates=given, **options)
        assert residual(a, solver.solve(b), b) <= 1e-6
        iterations.append(solver.report.iterations)
    assert iterations[1] < 0.7 * iterations[0]


def test_a_shallow_copy_outlives_its_original():
    twin = copy.copy(harrow.Solver(A))
    gc.collect()
    assert residual(A, twin.solve(B), B) <= 1e-8
