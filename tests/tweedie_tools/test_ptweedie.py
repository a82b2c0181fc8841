import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from pystatmod import RDefectWarning, StatModError, ptweedie
from pystatmod.distributions.tails.tweedie import tweedie_log_tails


def log_tails(q, mu, phi, power):
    return np.ravel(tweedie_log_tails(*np.array([[q], [mu], [phi]], dtype=float), power))


def logs_of(lower, upper):
    return [
        float(mp.log(a) if a < b else mp.log1p(-b)) for a, b in [(lower, upper), (upper, lower)]
    ]


@mp.workdps(40)
def compound_poisson_tails(q, mu, phi, power, terms=400):
    q, mu, phi, power = map(mp.mpf, (q, mu, phi, power))
    rate = mu ** (2 - power) / (phi * (2 - power))
    x = q / (phi * (power - 1) * mu ** (power - 1))
    mass = lower = mp.exp(-rate)
    upper = 0
    for count in range(1, terms):
        mass *= rate / count
        shape = count * (2 - power) / (power - 1)
        lower += mass * mp.gammainc(shape, 0, x, regularized=True)
        upper += mass * mp.gammainc(shape, x, mp.inf, regularized=True)
    return logs_of(lower, upper)


@mp.workdps(120)
def laplace_inversion_tails(q, mu, phi, power):
    q, mu, phi, power = map(mp.mpf, (q, mu, phi, power))
    alpha = (power - 2) / (power - 1)
    scale, theta = mu ** (2 - power) / (phi * (power - 2)), mu ** (1 - power) / (phi * (power - 1))
    lower = mp.invertlaplace(
        lambda s: mp.exp(scale * (1 - (1 + s / theta) ** alpha)) / s, q, method="talbot"
    )
    return logs_of(lower, 1 - lower)


@pytest.mark.parametrize(
    "arguments",
    [
        (0, 2, 1, 1.5),
        (1, 2, 1, 1.5),
        (1e-6, 30, 0.2, 1.3),
        (3000, 2, 1, 1.5),
        (0.5, 1e-9, 3, 1.2),
        (1e-10, 1e-9, 3e4, 1.2),
        (7.3, 5, 1, 1.01),
        (11, 10, 0.03, 1.5),
        (0.4, 1, 0.5, 1.99),
        (25, 1, 1, 1.99),
    ],
)
def test_compound_poisson_tails_match_direct_summation(arguments):
    assert_allclose(log_tails(*arguments), compound_poisson_tails(*arguments), rtol=2e-12)


@pytest.mark.parametrize("power", [2.001, 2.3, 2.9, 3.5, 4])
@pytest.mark.parametrize(
    "arguments",
    [(0.3, 1, 1), (1, 1, 0.2), (1.001, 1, 1), (25, 1, 0.5), (0.2, 5, 300), (900, 3, 50)],
)
def test_powers_above_two_match_laplace_inversion(arguments, power):
    exact = laplace_inversion_tails(*arguments, power)
    assert_allclose(log_tails(*arguments, power), exact, rtol=1e-12)


@pytest.mark.parametrize(("power", "step"), [(2, 1e-14), (2, -1e-14), (3, 1e-14), (3, -1e-14)])
@pytest.mark.parametrize("phi", [1e-4, 0.1, 1, 1e4])
def test_general_methods_meet_the_closed_forms(power, step, phi):
    q = np.array([1e-8, 0.01, 0.7, 0.999, 1, 1 + 1e-6, 1.02, 3, 1e3, 1e9])
    parameters = np.ones(len(q)), np.full(len(q), phi)
    near, at = (
        tweedie_log_tails(q, *parameters, power + step),
        tweedie_log_tails(q, *parameters, power),
    )
    assert_allclose(near, at, rtol=1e-9, atol=1e-300)


@pytest.mark.parametrize("power", [1.4, 2.5, 6, 25])
def test_upper_tail_integrates_to_the_mean(power):
    t = np.arange(-30, 12, 0.01)
    ones = np.ones(len(t))
    upper = tweedie_log_tails(np.exp(t), ones, 0.3 * ones, power)[1]
    assert 0.01 * np.exp(upper + t).sum() == pytest.approx(1, rel=1e-11)


def test_each_value_is_right_however_much_the_means_differ():
    means = [0.5, 400]
    exact = [np.exp(compound_poisson_tails(mu, mu, 1, 1.5)[0]) for mu in means]
    assert_allclose(ptweedie(means, power=1.5, mu=means, phi=1, compat=False), exact, rtol=1e-12)


def test_power_one_is_a_scaled_poisson_count():
    assert ptweedie(3, power=1, mu=4, phi=2, compat=False) == pytest.approx(3 * np.exp(-2))
    with pytest.warns(RDefectWarning, match="compat=False"):
        assert ptweedie(3, power=1, mu=4, phi=2) == pytest.approx(19 / 3 * np.exp(-2))


@pytest.mark.parametrize("power", [1, 1.5, 2, 2.5, 3])
def test_missing_and_outlying_values(power):
    found = ptweedie([-np.inf, -1, np.nan, np.inf, 1], power, [1, 1, 1, 1, np.nan], 1)
    assert_allclose(found, [0, 0, np.nan, 1, np.nan])
    assert ptweedie([], power, 1, 1).shape == (0,)


@pytest.mark.parametrize("power", [1.0000001, 1.5, 2.5, 200])
@pytest.mark.parametrize("mu", [1e-3, 1e3])
def test_extreme_values_give_rising_probabilities(power, mu):
    p = ptweedie([1e-300, 1e-3, 1, 1e3, 1e30, 1e300], power, mu, 1)
    assert (np.diff(p, prepend=0) >= 0).all()
    assert p[-1] == 1


def test_gamma_tails_of_a_vast_shape():
    q, ones = 1 + 1e-4 * np.array([-30, -6, -4.6, -1, 5]), np.ones(5)
    tails = [tweedie_log_tails(q, ones, 1e-8 * ones, power) for power in (2, 2 + 1e-13)]
    assert_allclose(*tails, rtol=1e-9)


def test_an_endless_series_is_refused():
    with pytest.raises(StatModError, match="phi is too small"):
        ptweedie(1e9, 1 + 1e-15, 1e9, 1e-9)
