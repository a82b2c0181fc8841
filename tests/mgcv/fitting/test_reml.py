"""The likelihoods and the REML score, against numerical derivatives and direct formulas."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pytest
from scipy import stats

from pystatmod import gammals, gaulss
from pystatmod.mgcv.fitting.estimation import estimate
from pystatmod.mgcv.fitting.likelihood import Likelihood
from pystatmod.mgcv.fitting.penalties import Penalty, total_penalty, working_coordinates
from pystatmod.mgcv.fitting.settings import GamSettings
from pystatmod.mgcv.fitting.starting import EARLIER_RULE
from pystatmod.mgcv.smooths.bases import build_basis
from pystatmod.mgcv.smooths.basis import BasisSpec
from pystatmod.mgcv.smooths.smooth import SmoothSpec, build_smooths
from pystatmod.mgcv.smooths.tensor import TensorSpec, build_tensor

FAMILIES = [
    gammals(),
    gammals(b=-3.5),
    gammals(["identity", "identity"]),
    gaulss(),
    gaulss(b=0),
    gaulss(["log", "logb"], b=0.2),
    gaulss(["inverse", "logb"]),
    gaulss(["sqrt", "logb"]),
]
each_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda f: f"{f.link}-{f.b}")


def slopes(function, at, step=1e-5):
    """Central differences along each row of the identity."""
    moves = step * np.eye(len(at))
    return np.array([(function(at + move) - function(at - move)) / (2 * step) for move in moves])


def tensor_smooth(data, names):
    margins = tuple(BasisSpec((name,), "cr", 4) for name in names)
    spec = SmoothSpec("te", TensorSpec(margins, (False,) * len(names), None))
    return build_smooths(spec, data, {}, select=False)[0]


def fitted_point(family, given=(np.nan,) * 4, gamma=1.0):
    rng = np.random.default_rng(3)
    data = {"x": rng.random(120), "z": rng.random(120)}
    y = rng.gamma(8, 1 / 8, 120) * (2 + np.sin(5 * data["x"]) * data["z"])
    scale = build_smooths(SmoothSpec("s", BasisSpec(("z",), k=5)), data, {}, select=True)[0]
    designs, groups, start = [], [], 1
    for smooth, design in (tensor_smooth(data, "xz"), scale):
        designs.append(np.column_stack([np.ones(120), design]))
        columns = slice(start, start + design.shape[1])
        pairs = zip(smooth.basis.penalties, smooth.basis.ranks, strict=True)
        groups.append([Penalty(columns, *pair) for pair in pairs])
        start = columns.stop + 1
    offsets, weights = rng.normal(0, 0.01, (2, 120)), rng.uniform(0.5, 2, 120)
    likelihood = Likelihood(family, y, tuple(designs), offsets, weights)
    return estimate(likelihood, groups, np.array(given), gamma, EARLIER_RULE, GamSettings()).point


@each_family
def test_log_likelihood_is_the_density(family):
    y, eta = np.array([0.3, 1.0, 4.0]), np.array([[0.4, 0.9, 1.2], [-2.0, 0.0, 0.7]])
    likelihood = Likelihood(family, y, (np.eye(3), np.eye(3)), np.zeros((2, 3)))
    mean, scale = family.fitted(eta.T)[0].T
    if family.family == "gammals":
        expected = stats.gamma.logpdf(y, np.exp(-scale), scale=mean * np.exp(scale))
    else:
        expected = stats.norm.logpdf(y, mean, 1 / scale)
    assert likelihood.value(likelihood.partials(eta, 0)) == pytest.approx(expected.sum(), 1e-12)


@each_family
@pytest.mark.parametrize("order", range(4))
def test_each_partial_derivative_is_the_slope_of_the_one_before(family, order):
    y, eta = np.array([0.3, 1.0, 4.0]), np.array([[0.4, 0.9, 1.2], [-2.0, 0.0, 0.7]])
    likelihood = Likelihood(family, y, (np.eye(3), np.eye(3)), np.zeros((2, 3)), y + 1)
    for in_scale in range(order + 1):
        numerical = slopes(
            lambda move, j=in_scale: likelihood.partials(eta + move[:, None], 4)(order, j),
            np.zeros(2),
        )
        analytic = [likelihood.partials(eta, 4)(order + 1, in_scale + j) for j in range(2)]
        np.testing.assert_allclose(analytic, numerical, rtol=1e-6, atol=1e-7)


@each_family
def test_reml_derivatives(family):
    optimum = fitted_point(family, gamma=1.3)
    point = optimum.moved(np.array([1.0, 2.0, -1.0, 0.5]) - optimum.position)
    gradient, hessian = point.derivatives
    zero = np.zeros(4)
    np.testing.assert_allclose(
        gradient, slopes(lambda s: point.moved(s).score, zero, 1e-3), atol=1e-5
    )
    np.testing.assert_allclose(
        hessian, slopes(lambda s: point.moved(s).derivatives[0], zero, 1e-3), atol=1e-5
    )


def test_reml_derivatives_beside_a_fixed_parameter_that_is_almost_infinite():
    point = fitted_point(gammals(), given=(45.0, np.nan, np.nan, np.nan)).moved(np.full(3, -1.0))
    numerical = slopes(lambda s: point.moved(s).score, np.zeros(3), 1e-3)
    np.testing.assert_allclose(point.derivatives[0], numerical, atol=1e-5)
    further = replace(point.criterion, given_log_sp=np.array([90.0, np.nan, np.nan, np.nan]))
    assert further.at(point.position, point.fit.working_coefficients).score == pytest.approx(
        point.score, rel=1e-10
    )


@pytest.mark.parametrize("log_sp", [(0, 0, 0), (40, 0, -30), (-20, 35, 35), (60, 25, 0)])
def test_log_determinant_of_overlapping_penalties(log_sp):
    rng = np.random.default_rng(0)
    data = {name: rng.random(70) for name in "abc"}
    margins = tuple(BasisSpec((name,), "cr", 4) for name in "abc")
    basis, _ = build_tensor(TensorSpec(margins, (False,) * 3, None), data, {}, build_basis)
    pairs = zip(basis.penalties, basis.ranks, strict=True)
    _, blocks = working_coordinates([Penalty(slice(0, 64), *pair) for pair in pairs])
    found = total_penalty(blocks, np.array(log_sp, float), 64, np.arange(64)).log_determinant
    # The eigenvalues of a Kronecker sum are the sums of those of its margins.
    spectra = [np.linalg.eigvalsh(build_basis(m, data, {})[0].penalties[0]) for m in margins]
    scaled = [
        np.exp(rho) * np.r_[0, 0, e[2:] / e[3]] for rho, e in zip(log_sp, spectra, strict=True)
    ]
    sums = reduce(np.add.outer, scaled)
    assert found == pytest.approx(np.log(sums[sums > 0]).sum(), abs=1e-8)
