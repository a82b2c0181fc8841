import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from pystatmod import StatModError, gauss_quad, gauss_quad_prob

quick = settings(max_examples=80, derandomize=True, deadline=None)
sizes = st.integers(1, 25) | st.integers(99, 104)
shapes = st.floats(0.05, 20)


def degrees(n):
    return np.arange(2 * n)[:, None]


def power_means(rule, n, shift=0.0, scale=1.0):
    return ((rule.nodes + shift) / scale) ** degrees(n) @ rule.weights


@quick
@given(sizes, st.sampled_from(["legendre", "chebyshev1", "chebyshev2", "jacobi"]), shapes, shapes)
def test_rules_on_an_interval_are_exact_to_degree_2n_minus_1(n, kind, a, b):
    a, b = {"legendre": (1, 1), "chebyshev1": (0.5, 0.5), "chebyshev2": (1.5, 1.5)}.get(
        kind, (a, b)
    )
    exact = 2.0 ** (a + b - 1) * special.beta(a, b + np.arange(2 * n))
    assert_allclose(power_means(gauss_quad(n, kind, a - 1, b - 1), n, 1, 2), exact, rtol=1e-10)


@quick
@given(sizes, shapes, shapes)
def test_gamma_and_beta_rules_are_exact_to_degree_2n_minus_1(n, a, b):
    k = np.arange(2 * n - 1)
    exact = np.cumprod([1, *((a + k) / n)])
    rule = gauss_quad_prob(n, "gamma", alpha=a, beta=b)
    assert_allclose(power_means(rule, n, scale=n * b), exact, rtol=1e-10)
    rule = gauss_quad(n, "laguerre", a - 1)
    assert_allclose(power_means(rule, n, scale=n), exact * special.gamma(a), rtol=1e-10)
    rule = gauss_quad_prob(n, "beta", alpha=a, beta=b)
    assert_allclose(power_means(rule, n), np.cumprod([1, *((a + k) / (a + b + k))]), rtol=1e-10)


@quick
@given(sizes, st.floats(-3, 3), st.floats(0.5, 5))
def test_normal_rule_is_exact_to_degree_2n_minus_1(n, mu, sigma):
    means = power_means(gauss_quad_prob(n, "normal", mu=mu, sigma=sigma), n, -mu, sigma)
    even = np.cumprod([1.0, *range(1, 2 * n, 2)])
    assert_allclose(means[::2], even[:-1], rtol=1e-10)
    assert (np.abs(means[1::2]) < 1e-10 * even[1:]).all()


def test_a_rule_is_not_exact_at_degree_2n():
    rule = gauss_quad(4)
    assert abs(rule.weights @ rule.nodes**8 - 2 / 9) > 1e-3


@mp.workdps(40)
def test_large_rules_match_mpmath():
    n = 401
    rule = gauss_quad(n, "hermite")
    for place in (30, 150, 199):
        x = mp.mpf(rule.nodes[place])
        for _ in range(2):
            x -= mp.hermite(n, x) / (2 * n * mp.hermite(n - 1, x))
        weight = 2 ** (n - 1) * mp.factorial(n) * mp.sqrt(mp.pi) / (n * mp.hermite(n - 1, x)) ** 2
        assert rule.nodes[place] == pytest.approx(float(x), rel=1e-15, abs=0)
        assert rule.weights[place] == pytest.approx(float(weight), rel=3e-13, abs=0)


def test_editing_a_rule_leaves_later_ones_alone():
    rule = gauss_quad(5)
    nodes, weights = rule.nodes.copy(), rule.weights.copy()
    rule.nodes[:] = rule.weights[:] = 0
    assert_array_equal(gauss_quad(5).values(), [nodes, weights])


def test_an_absurd_number_of_nodes_is_refused():
    with pytest.raises(StatModError, match="at most 100000"):
        gauss_quad(1e9)


def test_a_large_rule_with_nearly_all_its_weight_on_one_node():
    rule = gauss_quad_prob(110, "beta", alpha=1e-8, beta=1e6)
    assert rule.weights.sum() == pytest.approx(1, rel=1e-13)


@pytest.mark.parametrize("n", [1, 3, 21, 101])
@pytest.mark.parametrize("kind", ["legendre", "chebyshev1", "chebyshev2", "hermite", "jacobi"])
def test_symmetric_rules_are_exactly_so(n, kind):
    rule = gauss_quad(n, kind, 1.3, 1.3)
    assert str(rule.nodes[n // 2]) == "0.0"
    assert_array_equal(rule.nodes, -rule.nodes[::-1])
    assert_array_equal(rule.weights, rule.weights[::-1])


@pytest.mark.parametrize(
    ("n", "alpha", "beta"), [(72, 3.18, 2.7), (9, -0.9, 40), (2, 0.5, -0.5), (12, 1e-9 - 1, 0)]
)
@mp.workdps(50)
def test_small_rules_match_mpmath_in_their_end_weights(n, alpha, beta):
    rule, a, b = gauss_quad(n, "jacobi", alpha, beta), mp.mpf(alpha), mp.mpf(beta)
    scale = 2 ** (a + b + 1) * mp.gammaprod([n + a + 1, n + b + 1], [n + a + b + 1, n + 1])
    for place in (0, n // 2, n - 1):
        x = mp.mpf(rule.nodes[place])
        for _ in range(4):
            slope = (n + a + b + 1) / 2 * mp.jacobi(n - 1, a + 1, b + 1, x)
            x -= mp.jacobi(n, a, b, x, zeroprec=400) / slope
        assert rule.nodes[place] == pytest.approx(float(x), rel=0, abs=3e-16)
        weight = float(scale / (1 - x * x) / slope**2)
        assert rule.weights[place] == pytest.approx(weight, rel=2e-13, abs=0)


@pytest.mark.parametrize("shape", [1e-8, 1e-30, 1e-100])
def test_a_tiny_shape_keeps_the_total_and_the_mean(shape):
    rule = gauss_quad_prob(20, "gamma", alpha=shape)
    assert rule.weights.sum() == pytest.approx(1, rel=1e-13)
    assert rule.weights @ rule.nodes == pytest.approx(shape, rel=1e-12, abs=0)
