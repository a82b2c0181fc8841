import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from pystatmod import DataWarning, StatModError, data, mixedModel2, mixedModel2Fit
from pystatmod.statmod.reml import block_rotation


def blocked(rows, blocks, spread=1.0, seed=0):
    rng = np.random.default_rng(seed)
    b = (blocks * rng.random(rows) ** 2).astype(int)
    x, w = rng.normal(size=rows), rng.uniform(0.2, 5, rows)
    y = x + spread * rng.normal(size=blocks)[b] + rng.normal(size=rows) / np.sqrt(w)
    return {"y": y, "x": x, "b": b, "w": w}


def numbers(fit):
    return np.concatenate(fit.values())


@pytest.mark.parametrize("spread", [1, 30])
def test_weighted_fit_maximises_the_dense_reml_likelihood(spread):
    d = blocked(60, 8, spread)
    x, same = np.c_[np.ones(60), d["x"]], d["b"][:, None] == d["b"]

    def gls(log_variances):
        residual, block = np.exp(log_variances)
        v = np.diag(residual / d["w"]) + block * same
        information = x.T @ np.linalg.solve(v, x)
        beta = np.linalg.solve(information, x.T @ np.linalg.solve(v, d["y"]))
        e = d["y"] - x @ beta
        logs = np.linalg.slogdet(v)[1] + np.linalg.slogdet(information)[1]
        return logs + e @ np.linalg.solve(v, e), beta

    best = optimize.minimize(lambda t: gls(t)[0], [0, 0], method="Nelder-Mead", tol=1e-9).x
    fit = mixedModel2("y ~ x", "b", "w", data=d, tol=1e-12, compat=False)
    assert_allclose(fit.varcomp, np.exp(best), rtol=1e-5)
    assert_allclose(fit.coefficients, gls(best)[1], rtol=1e-5)


@pytest.mark.parametrize("spread", [0, 1, 100])
def test_quadrature_for_many_blocks_matches_the_exact_spectrum(monkeypatch, spread):
    d = blocked(6000, 400, spread)
    exact = mixedModel2("y ~ x", "b", "w", data=d, tol=1e-12, compat=False)
    monkeypatch.setattr(block_rotation, "_LARGEST_EXACT_ORDER", 0)
    folded = mixedModel2("y ~ x", "b", "w", data=d, tol=1e-12, compat=False)
    assert_allclose(numbers(folded), numbers(exact), rtol=1e-8)


def test_thousands_of_blocks_fold_into_few_rows():
    d = blocked(100_000, 10_000)
    codes = np.unique(d["b"], return_inverse=True)[1]
    rotated = block_rotation.rotate_blocks(np.c_[d["x"], d["y"]], codes, np.sqrt(d["w"]))
    assert len(rotated.rows) < 200
    assert len(rotated.rows) + rotated.empty_counts.sum() == 100_000


def test_indicators_and_a_general_design_agree():
    d = blocked(50, 6)
    x, z = np.c_[np.ones(50), d["x"]], np.eye(6)[d["b"]]
    fits = [mixedModel2Fit(d["y"], x, sign * z, d["w"], compat=False) for sign in (1, -1)]
    assert_allclose(numbers(fits[0]), numbers(fits[1]), rtol=1e-10)


def test_rows_of_zero_weight_do_not_count():
    d = blocked(50, 6)
    d["w"][d["b"] == 2] = 0
    fit = mixedModel2("y ~ x", "b", "w", data=d, compat=False)
    rest = mixedModel2("y ~ x", "b", "w", data=d, subset="w > 0", compat=False)
    assert_allclose(numbers(fit), numbers(rest), rtol=1e-12)


def test_very_negative_block_variance_falls_back_on_least_squares():
    b = np.repeat(range(4), [2, 2, 3, 8])
    y = np.array([1, -1, 2, -1.5, 1, 0, -1.2, 1, -1, 2, -2, 0.5, -0.5, 1, -0.9])
    with pytest.warns(DataWarning, match="too negative"):
        fit = mixedModel2("y ~ 1", b, compat=False)
    assert fit.varcomp.equals(mixedModel2("y ~ 1", b, only_varcomp=True, compat=False).varcomp)
    assert_allclose(fit.coefficients, y.mean())
    assert_allclose(fit.se_coefficients, y.std(ddof=1) / np.sqrt(15))


def test_aliased_column_is_missing_in_its_own_place():
    petrol = data("petrol")
    fit = mixedModel2("Y ~ EP + I(2 * EP) + V10", "No", data=petrol)
    plain = mixedModel2("Y ~ EP + V10", "No", data=petrol)
    assert_allclose(fit.coefficients, np.insert(plain.coefficients.to_numpy(), 2, np.nan))
    assert_allclose(fit.se_coefficients, np.insert(plain.se_coefficients, 2, np.nan))


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (("Y ~ No", "No"), "already tell the blocks apart"),
        (("Y ~ EP", "cbind(SG, VP)"), "random must be one factor"),
        (("~ EP", "No"), "must have a response"),
        (("Y ~ EP", None), "random must give"),
        (("Y ~ EP", "No", "-EP"), "weights must not be negative"),
        (("cbind(Y, SG) ~ EP", "No"), "one column"),
        (("I(0 * Y) ~ EP", "No"), "residual variance is estimated as 0"),
    ],
)
def test_bad_models_name_the_cause(arguments, phrase):
    with pytest.raises(StatModError, match=phrase):
        mixedModel2(*arguments, data=data("petrol"))
