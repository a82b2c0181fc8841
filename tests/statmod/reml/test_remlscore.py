import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from pystatmod import RRandom, StatModError, data, deviance, remlscore, remlscoregamma

CARS = data("cars")
LINE = np.c_[np.ones(50), CARS.speed]


def reml_deviance(gamma, y, x, z):
    root = np.exp(-z @ gamma / 2)
    q, r = np.linalg.qr(x * root[:, None])
    residuals = y * root - q @ (q.T @ (y * root))
    logs = (z @ gamma).sum() + 2 * np.log(np.abs(r.diagonal())).sum()
    return residuals @ residuals + logs + len(y) * np.log(2 * np.pi)


@pytest.mark.parametrize("nudge", [0, 1e-12, 1e-8, 1e-5, 1e-3])
def test_tiny_residual_does_not_ruin_the_start(nudge):
    y = np.array([1, 2 + nudge, 3, 2])
    fit = remlscore(y, np.ones(4), np.ones(4))
    assert fit.gamma[0, 0] == pytest.approx(np.log(y.var(ddof=1)), abs=1e-3)


def test_determinant_does_not_overflow():
    rng = RRandom(1)
    x = np.c_[np.ones(200), rng.rnorm(11800).reshape(59, 200).T]
    y = 1e-6 * rng.rnorm(200)
    fit = remlscore(y, x, x[:, :2], tol=1e-10)
    best = optimize.minimize(reml_deviance, [-27, 0], (y, x, x[:, :2]), "Nelder-Mead", tol=1e-7)
    assert_allclose(fit.gamma[:, 0], best.x, rtol=1e-4)
    assert fit.deviance == pytest.approx(best.fun, rel=1e-10)


@pytest.mark.parametrize("fitter", [remlscore, remlscoregamma])
def test_row_of_leverage_one_changes_nothing(fitter):
    fit = fitter(CARS.dist, np.c_[LINE, np.eye(50, 1)], LINE, tol=1e-11)
    assert_allclose(
        fit.gamma, fitter(CARS.dist[1:], LINE[1:], LINE[1:], tol=1e-11).gamma, rtol=1e-3
    )


@pytest.mark.parametrize("fitter", [remlscore, remlscoregamma])
def test_aliased_dispersion_column_gets_nan(fitter):
    fit, plain = fitter(CARS.dist, LINE, LINE[:, [0, 0, 1]]), fitter(CARS.dist, LINE, LINE)
    assert_allclose(fit.gamma, np.insert(plain.gamma, 1, np.nan, axis=0))
    assert_allclose(fit.se_gam, np.insert(plain.se_gam, 1, np.nan))


def test_aliased_mean_column_gets_nan():
    fit = remlscoregamma(CARS.dist, LINE[:, [0, 0, 1]], LINE)
    assert_allclose(
        fit.se_beta, np.insert(remlscoregamma(CARS.dist, LINE, LINE).se_beta, 1, np.nan)
    )


def test_numeric_links_are_powers():
    fit = remlscoregamma(CARS.dist, LINE, LINE, mlink=0.5, dlink=0)
    assert_allclose(fit.beta, remlscoregamma(CARS.dist, LINE, LINE, "sqrt", "log").beta)


@pytest.mark.parametrize("fitter", [remlscore, remlscoregamma])
def test_inestimable_dispersion_is_refused(fitter):
    alone = np.c_[LINE, np.eye(50, 1)]
    with pytest.raises(StatModError, match="cannot be estimated"):
        fitter(CARS.dist, alone, alone)
    with pytest.raises(StatModError, match="fits y exactly"):
        fitter(np.full(50, 2.0), LINE, LINE)


def test_deviance_reads_the_component():
    x = np.column_stack([np.ones(6), np.arange(6)])
    fit = remlscore([1, 3, 2, 6, 4, 9], x, x)
    assert deviance(fit) == fit["deviance"]
