import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from pystatmod import expectedDeviance


def moments(mass, deviance):
    mean = mp.fdot(mass, deviance)
    return [float(mean), float(mp.fdot(mass, [(d - mean) ** 2 for d in deviance]))]


def y_log_ratio(y, mu):
    return y * mp.log(y / mu) if y else 0


@mp.workdps(90)
def summed(mu, size):
    """Direct summation. A binomial has a negative size, and a Poisson a vast one."""
    mu, size = mp.mpf(mu), mp.mpf(size)
    masses, deviances, mass, y = [], [], (size / (mu + size)) ** size, 0
    while mass and (y < mu + 3 or mass > 1e-22):
        masses.append(mass)
        deviances.append(2 * (y_log_ratio(y, mu) - y_log_ratio(y + size, mu + size)))
        mass *= (y + size) / (y + 1) * mu / (mu + size)
        y += 1
    return moments(masses, deviances)


@pytest.mark.parametrize("mu", [1e-40, 1e-6, 0.02, 1, 7.5, 20, 60, 91, 93, 2000])
def test_poisson_matches_direct_summation(mu):
    exact = summed(mu, 1e25)
    assert_allclose(expectedDeviance(mu, "poisson").values(), exact, rtol=1e-12)


@pytest.mark.parametrize("n", [1, 2, 10, 149, 150, 200, 3000])
@pytest.mark.parametrize("p", [1e-7, 0.01, 0.3, 0.5, 0.96])
def test_binomial_matches_direct_summation(n, p):
    found = expectedDeviance(p, "binomial", n).values()
    assert_allclose(found, summed(n * mp.mpf(p), -n), rtol=1e-12, atol=1e-25)


@pytest.mark.parametrize(
    ("mu", "size"),
    [
        (1e-6, 1.36),
        (0.01, 0.2501),
        (0.03, 0.001),
        (1, 0.1),
        (20, 0.5),
        (100, 5),
        (300, 120),
        (900, 1e3),
    ],
)
def test_negative_binomial_matches_direct_summation(mu, size):
    found = expectedDeviance(mu, "negative.binomial", nbinom_size=size).values()
    assert_allclose(found, summed(mu, size), rtol=1e-12)


def test_a_tiny_size_with_a_large_mean():
    mu, size, y = 1000, 0.05, np.arange(800_000)
    mass = stats.nbinom.pmf(y, size, size / (mu + size))
    deviance = 2 * (special.xlogy(y, y / mu) - special.xlogy(y + size, (y + size) / (mu + size)))
    mean = mass @ deviance
    found = expectedDeviance(mu, "negative.binomial", nbinom_size=size).values()
    assert_allclose(found, [mean, mass @ (deviance - mean) ** 2], rtol=1e-10)


@pytest.mark.parametrize(
    ("family", "mu", "size"),
    [
        ("poisson", 1e7, np.inf),
        ("binomial", 0.3, -50_000_000),
        ("negative.binomial", 8e7, 8e7),
    ],
)
def test_sums_meet_the_expansion_for_nearly_normal_counts(family, mu, size):
    means = mu * np.geomspace(0.3, 2, 30)
    mean, variance = expectedDeviance(means, family, -size, size)
    counts = -means * size if family == "binomial" else means
    excess = (1 / (counts * (1 + counts / size)) + 1 / size) / 6
    assert_allclose(mean, 1 + excess, rtol=2e-12)
    assert_allclose(variance, 2 + 4 * excess, rtol=2e-12)


def test_huge_means_tend_to_the_gamma_values():
    found = expectedDeviance([1e15, 1e200, np.inf], "negative.binomial", nbinom_size=2.5)
    limit = expectedDeviance([1, 1, 1], "Gamma", gamma_shape=2.5)
    assert_allclose(found.values(), limit.values(), rtol=1e-12)
    assert_allclose(
        expectedDeviance([0, 1e200, np.inf], "poisson").values(), [[0, 1, 1], [0, 2, 2]]
    )


@pytest.mark.parametrize(
    ("family", "name", "sizes"),
    [
        ("poisson", "nbinom_size", 1),
        ("binomial", "binom_size", 40),
        ("binomial", "binom_size", np.resize([3, 400], 4000)),
        ("negative.binomial", "nbinom_size", np.append(np.full(3990, 0.2), np.arange(1, 11))),
    ],
)
def test_long_vectors_agree_with_single_values(family, name, sizes):
    mu = np.geomspace(0.01, 0.99 if family == "binomial" else 200, 4000)
    together = np.array(expectedDeviance(mu, family, **{name: sizes}).values())
    for i in [*range(0, 4000, 97), 3999]:
        alone = expectedDeviance(mu[i], family, **{name: np.resize(sizes, 4000)[i]})
        assert_allclose(together[:, i], alone.values(), rtol=1e-12)
