import mpmath
import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import optimize

from pystatmod import StatModError, elda, plot

RESPONSE, DOSE = np.array([2, 6, 9, 15, 21]), np.array([50, 100, 200, 400, 800])


@pytest.mark.parametrize("scale", [1e2, 1e4, 1e5, 1e9])
def test_rare_cells_are_estimated_as_well_as_common_ones(scale):
    rate = optimize.brentq(
        lambda r: DOSE @ (RESPONSE / -np.expm1(-r * DOSE) - 24), 1e-4, 1e-2, xtol=1e-18
    )
    assert elda(RESPONSE, scale * DOSE, 24).CI.iloc[0, 1] == pytest.approx(scale / rate, rel=1e-6)


@pytest.mark.parametrize(
    ("scale", "observed"), [(1e5, False), (1e6, False), (3, True), (1e6, True)]
)
def test_limit_when_all_respond_has_the_stated_probability(scale, observed):
    tested, dose = np.array([1, 6, 6]), scale * np.array([1, 2, 4])
    frequency = 1 / elda(tested, dose, tested, observed=observed).CI.iloc[0, 0]
    failure = (1 - frequency) ** dose if observed else np.exp(-frequency * dose)
    assert np.prod((1 - failure) ** tested) == pytest.approx(0.05, rel=1e-8)


@pytest.mark.parametrize("top", [1e3, 3e3, 1e4])
def test_saturated_dose_leaves_the_score_test_intact(top):
    y, dose = [2, 5, 10, 10], [1, 5, 1e3, top]

    def log_likelihood(intercept, slope):
        hits = [mpmath.exp(intercept + slope * mpmath.log(d)) for d in dose]
        return sum(
            k * mpmath.log(-mpmath.expm1(-h)) - (10 - k) * h for k, h in zip(y, hits, strict=True)
        )

    intercept = mpmath.findroot(lambda a: mpmath.diff(log_likelihood, (a, 1), (1, 0)), -2)
    score = float(mpmath.diff(log_likelihood, (intercept, 1), (0, 1)))
    hits = np.exp(float(intercept)) * np.array(dose[:2])
    weights = 10 * hits**2 / np.expm1(hits)
    information = weights.prod() / weights.sum() * np.log(5) ** 2
    # Past about 745 expected hits R has no test, so the default gives the right one too.
    fit = elda(y, dose, 10, test_unit_slope=True, compat=top == 1e4)
    assert fit.test_slope_score_logdose["z value"] == pytest.approx(score / np.sqrt(information))
    assert np.isfinite(fit.test_slope_wald).all()


def test_empty_rows_keep_their_group():
    fit = elda([0, 2, 3, 0], [0, 10, 10, 10], [6, 6, 6, 0], ["b", "a", "b", "a"])
    assert list(fit.group) == ["b", "a", "b", "a"]
    assert_allclose(fit.CI.Estimate, -10 / np.log([4 / 6, 3 / 6]))


def test_plot_marks_saturated_doses_and_draws_the_limits():
    fit = elda([2, 6], [10, 80], 6)
    ax = plot(fit, col_group="red", ax=Figure().add_subplot())
    circles, triangles, *lines = ax.lines
    assert_allclose(circles.get_xydata(), [[10, np.log(4 / 6)]])
    assert_allclose(triangles.get_xydata(), [[80, np.log(0.5 / 6)]])
    assert triangles.get_marker() == "v"
    assert_allclose([line.get_slope() for line in lines], -1 / fit.CI.iloc[0])


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ({"confidence": 95}, "confidence must lie"),
        ({"group": [1, 2]}, r"length\(group\)"),
        ({"group": [1, 1, None, 2, 2]}, "group must not be missing"),
    ],
)
def test_bad_arguments_are_named(options, phrase):
    with pytest.raises(StatModError, match=phrase):
        elda(RESPONSE, DOSE, 24, **options)
