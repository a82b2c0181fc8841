"""Hard designs, at sizes that take each route through the kernel, against mpmath."""

import os
import subprocess
import sys
import threading

import mpmath
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import pystatmod as ps
from pystatmod.solvers.blocks import BLOCK_ROWS, map_blocks
from pystatmod.solvers.householder import triangle_of
from pystatmod.solvers.least_squares import weighted_least_squares


def designs():
    rng = np.random.default_rng(0)
    longley = ps.data("longley").to_numpy(dtype=float)
    t, noise, ones = np.linspace(1, 3, 16), rng.normal(size=16), np.ones(16)
    plain = np.column_stack([ones, rng.normal(size=(16, 3))])
    return {
        "plain": (plain, noise, ones),
        "uncentred": (plain + np.array([0, 100, 0, 0]), noise, ones),
        "longley": (np.column_stack([ones, longley[:, :-1]]), longley[:, -1], ones),
        "raw polynomial": (np.vander(t, 8, increasing=True), np.sin(3 * t), ones),
        "nearly aliased": (np.column_stack([ones, t, t + 1e-6 * noise]), t**2, ones),
        "weights over 20 orders": (plain, noise, rng.permutation(np.logspace(-10, 10, 16))),
        "extreme scales": (plain * [1, 1e-100, 1e100, 1], noise, ones),
    }


def exact(x, y, w):
    with mpmath.workdps(500):
        weighted = mpmath.diag(w.tolist()) * mpmath.matrix(x.tolist())
        inverse = (mpmath.matrix(x.tolist()).T * weighted) ** -1
        beta = inverse * weighted.T * mpmath.matrix(y.tolist())
        return np.array([[float(beta[j]), float(inverse[j, j])] for j in range(x.shape[1])]).T


@pytest.mark.parametrize("copies", [1, 200, 5000])
@pytest.mark.parametrize("name", designs())
def test_errors_are_those_of_a_stable_method(name, copies):
    x, y, w = designs()[name]
    beta, variances = exact(x, y, w)
    solution = weighted_least_squares(
        np.tile(x, (copies, 1)), np.tile(y, copies), np.tile(w, copies), 1e-11
    )
    scaled = x * np.sqrt(w)[:, None]
    condition = np.linalg.cond(scaled / np.linalg.norm(scaled, axis=0))
    allowed = max(1e-10, 100 * condition * np.finfo(float).eps)
    np.testing.assert_allclose(solution.coefficients, beta, rtol=allowed)
    np.testing.assert_allclose(
        solution.unscaled_covariance().diagonal() * copies, variances, allowed
    )


@pytest.mark.parametrize("rows", [3, 30, 3 * BLOCK_ROWS])
def test_aliased_columns_go_last_from_left_to_right(rows):
    a, b = np.random.default_rng(0).normal(size=(2, rows))
    solution = weighted_least_squares(np.column_stack([a, 0 * a, 2 * a, b]), 3 * a - b)
    assert (solution.rank, solution.pivot.tolist()) == (2, [0, 3, 1, 2])
    np.testing.assert_allclose(solution.with_missing(), [3, np.nan, np.nan, -1])


def large_fits():
    rng = np.random.default_rng(0)
    x = rng.normal(size=3 * BLOCK_ROWS)
    table = {"x": x, "y": rng.poisson(np.exp(1 + x / 3))}
    table["zone"] = ps.factor(rng.integers(60, size=len(x)))
    fits = [ps.glm(formula, ps.poisson, table) for formula in ("y ~ x", "y ~ zone + x")]
    fits += [ps.dglm("y ~ x", "~ x", data=table, method="reml")]
    return [ps.summary(fit).coefficients.to_numpy().tolist() for fit in fits]


def test_the_number_of_threads_does_not_change_a_result():
    with threadpool_limits(1):
        alone = large_fits()
    with threadpool_limits(2):
        assert large_fits() == alone


# NumPy's and SciPy's. Another test may load R's own BLAS later, which no fit of ours calls.
OUR_BLAS = {pool["filepath"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def blas_threads():
    return max(pool["num_threads"] for pool in threadpool_info() if pool["filepath"] in OUR_BLAS)


@pytest.mark.parametrize("limit", [1, 2])
def test_workers_share_the_users_limit_with_blas(limit):
    with threadpool_limits(limit):
        before = blas_threads()
        seen = map_blocks(lambda rows: (threading.get_ident(), blas_threads()), 8 * BLOCK_ROWS)
        assert blas_threads() == before
    assert len({worker for worker, _ in seen}) <= limit
    assert {count for _, count in seen} == {1}


def test_triangle_of_leaves_its_argument_alone():
    matrix = np.asfortranarray(np.random.default_rng(1).normal(size=(6, 3)))
    triangle = triangle_of(matrix)
    np.testing.assert_allclose(triangle.T @ triangle, matrix.T @ matrix, rtol=1e-12)


def test_blas_gets_its_threads_back_whichever_borrower_leaves_last():
    code = """
import threadpoolctl
from concurrent.futures import ThreadPoolExecutor
from pystatmod.solvers.blocks import borrow_blas_threads
def counts():
    return {pool["num_threads"] for pool in threadpoolctl.threadpool_info()}
first, second = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
before, a, b = counts(), borrow_blas_threads(), borrow_blas_threads()
for pool, call in ((first, a.__enter__), (second, b.__enter__)):
    assert {pool.submit(call).result()} == before and counts() == {1}
for pool, loan in ((first, a), (second, b)):
    pool.submit(loan.__exit__, None, None, None).result()
assert counts() == before
with threadpoolctl.threadpool_limits(1):
    assert counts() == {1}
"""
    threads = {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", code], env=os.environ | threads, check=True)
