"""The bases, against SciPy's splines and the integrals that their penalties stand for."""

import numpy as np
import pytest
from scipy import integrate, interpolate, stats

from pystatmod.mgcv.inference.chisq_mixture import mixture_tail
from pystatmod.mgcv.smooths.bases import build_basis
from pystatmod.mgcv.smooths.basis import BasisSpec
from pystatmod.mgcv.smooths.lanczos import dominant_eigen

RNG = np.random.default_rng(1)
X = np.sort(RNG.random(60))
GRID = np.linspace(X[0], X[-1], 20001)


def built(bs, k=8, m=(None,), knots=None):
    return build_basis(BasisSpec(("x",), bs, k, m), {"x": X}, knots or {})


@pytest.mark.parametrize(("bs", "ends"), [("cr", "natural"), ("cc", "periodic")])
def test_cubic_bases_interpolate_their_coefficients(bs, ends):
    knots = np.array([-0.1, 0.1, 0.15, 0.4, 0.7, 0.75, 0.9, 1.1])
    _, design = built(bs, knots={"x": knots})
    values = np.sin(9 * knots)[: design.shape[1]]
    spline = interpolate.CubicSpline(knots, np.resize(values, 8), bc_type=ends)
    np.testing.assert_allclose(design @ values, spline(X), atol=1e-12)


@pytest.mark.parametrize("bs", ["cr", "cc", "tp"])
def test_penalty_is_the_integrated_squared_curvature(bs):
    basis, design = built(bs)
    coefficients = np.cos(np.arange(design.shape[1]) ** 2)
    curvature = np.diff(basis.evaluate({"x": GRID}) @ coefficients, 2) / (GRID[1] - GRID[0]) ** 2
    integral = integrate.trapezoid(curvature**2, GRID[1:-1])
    assert coefficients @ basis.penalties[0] @ coefficients == pytest.approx(integral, rel=1e-3)


@pytest.mark.parametrize("bs", ["cr", "ps", "tp"])
def test_bases_carry_on_straight_beyond_the_data(bs):
    basis, _ = built(bs)
    for outside in (np.linspace(1.1, 3, 5), np.linspace(-2, -0.1, 5)):
        np.testing.assert_allclose(np.diff(basis.evaluate({"x": outside}), 2, axis=0), 0, atol=1e-7)


@pytest.mark.parametrize("bs", ["cr", "cc", "ps", "tp"])
def test_declared_rank_and_null_space(bs):
    basis, design = built(bs)
    assert np.linalg.matrix_rank(basis.penalties[0]) == basis.ranks[0]
    assert basis.ranks[0] + basis.null_dimension == design.shape[1]
    np.testing.assert_allclose(basis.centred(design)[1].sum(axis=0), 0, atol=1e-12)


def test_lanczos_finds_the_largest_eigenvalues_of_either_sign():
    matrix = np.abs(X[:, None] - X) ** 3
    values, vectors = dominant_eigen(matrix.dot, len(X), 10)
    every = np.linalg.eigvalsh(matrix)
    np.testing.assert_allclose(values, np.sort(every[np.argsort(-np.abs(every))[:10]])[::-1])
    np.testing.assert_allclose(matrix @ vectors, vectors * values, atol=1e-9)


@pytest.mark.parametrize("count", [1, 2, 5, 30])
@pytest.mark.parametrize("p", [0.95, 0.5, 0.01, 1e-4])
def test_mixture_of_equal_weights_is_chi_squared(count, p):
    x = 3 * stats.chi2.isf(p, count)
    assert mixture_tail(x, np.full(count, 3.0)) == pytest.approx(p, abs=2e-5)
