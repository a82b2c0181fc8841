"""Random calls of the inverse Gaussian, Tweedie, quadrature and expected deviance functions.

Where R loses digits, the tolerance is R's own error, as measured against mpmath.
"""

import numpy as np

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import random_call
from r_reference.suite import CLOSED_FORM

CASES = 1200

_MIDDLING_RULE = Tolerance(1e-9, floor=0, reason="R's end weights lose digits as rules grow")
_LARGE_RULE = Tolerance(3e-8, floor=0, reason="R's tiny end weights are off by 1e-8, ours by 3e-13")
_LIMITS = [0, -1, np.inf, np.nan]


def _with_limits(rng, values):
    return np.where(rng.random(len(values)) < 0.06, rng.choice(_LIMITS, len(values)), values)


def _flags(rng, *names):
    return "".join(f", {name}={rng.choice(['TRUE', 'FALSE'])}" for name in names)


def _invgauss_parameters(rng, length):
    mean = 10 ** rng.uniform(-3, 3, rng.choice([1, length]))
    dispersion = 10 ** rng.uniform(-2, 2, rng.choice([1, length])) / np.median(mean)
    return mean, dispersion


def _invgauss_probabilities(rng):
    length = rng.choice([1, 4, 12])
    mean, dispersion = _invgauss_parameters(rng, length)
    q = mean * np.exp(rng.normal(0, 1.5, length))
    variables = {"q": q, "m": mean, "s": dispersion}
    variables = {name: _with_limits(rng, values) for name, values in variables.items()}
    if rng.random() < 0.3:
        call = f"dinvgauss(q, m, dispersion=s{_flags(rng, 'log')})"
        return random_call(rng, call, variables, tolerance=CLOSED_FORM)
    call = f"pinvgauss(q, m, dispersion=s{_flags(rng, 'lower.tail', 'log.p')})"
    tolerance = Tolerance(1e-8, atol=1e-300, floor=0, reason="R subtracts nearly equal terms")
    product = variables["m"] * variables["s"]
    explained = {}
    if not (product >= 0).all():
        explained["(error)"] = "R fails when several parameters are missing"
    return random_call(
        rng, call, variables, tolerance=tolerance, explained=explained, may_warn=("NaNs produced",)
    )


def _invgauss_quantiles(rng):
    length = rng.choice([1, 4, 12])
    mean, dispersion = _invgauss_parameters(rng, length)
    p = _with_limits(rng, rng.beta(0.5, 0.5, length))
    variables = {"p": p, "m": _with_limits(rng, mean), "s": 1 / dispersion}
    explained = {}
    if (((p > 0) & (p < 1.1e-5)) | ((p < 1) & (p > 1 - 1.1e-5))).any():
        explained = dict.fromkeys(["x", "(error)"], "R starts badly in the far left tail")
    tolerance = Tolerance(1e-10, floor=0, reason="R inverts its own inexact distribution function")
    call = f"qinvgauss(p, m, s{_flags(rng, 'lower.tail')})"
    return random_call(rng, call, variables, tolerance=tolerance, explained=explained)


def _quadrature(rng):
    n = int(rng.choice([rng.integers(0, 12), rng.integers(12, 101), rng.integers(101, 200)]))
    a, b = (rng.gamma(1.5, 2, 2) + 0.1).round(2)
    if rng.random() < 0.5:
        kind = rng.choice(["legendre", "chebyshev1", "chebyshev2", "hermite", "jacobi", "laguerre"])
        call = f'gauss.quad({n}, "{kind}", {a - 1:.2f}, {b - 1:.2f})'
    else:
        dist = rng.choice(["uniform", "normal", "beta", "gamma"])
        call = f'gauss.quad.prob({n}, "{dist}", -{a}, {b}, {a}, {b}, {a}, {b})'
    tolerance = CLOSED_FORM if n < 12 else _MIDDLING_RULE if n <= 100 else _LARGE_RULE
    nodes = Tolerance(1e-12, floor=1e-2, reason="R's nodes have an absolute error")
    return random_call(rng, call, tolerance=tolerance, tolerances={"x$nodes": nodes})


def _expected_deviance(rng):
    length = rng.choice([1, 5, 300])
    count = rng.choice([1, length])
    mu = 10 ** rng.uniform(-2, 4, length)
    arguments, mu, size, error = [
        ('"binomial", k', rng.beta(0.4, 0.4, length), rng.integers(1, 200, count), 1e-12),
        ('"binomial", k', rng.beta(0.4, 0.4, length), rng.integers(200, 5000, count), 5e-3),
        ('"poisson"', mu, np.ones(1), 3e-3),
        ('"negative.binomial", nbinom.size=k', mu, 10 ** rng.uniform(0.15, 4, count), 5e-3),
        ('"Gamma", gamma.shape=k', mu, 10 ** rng.uniform(-2, 2.9, count), 1e-11),
    ][rng.integers(5)]
    tolerance = Tolerance(error, atol=1e-13, reason="R approximates, and rounds 1 - mu")
    call = f"expectedDeviance(m, {arguments})"
    return random_call(rng, call, {"m": mu, "k": size * 1.0}, tolerance=tolerance)


def _tweedie(rng):
    power = rng.choice(
        [1, 2, rng.uniform(1.02, 1.98), rng.uniform(1.02, 1.98), rng.uniform(2.1, 4)]
    )
    mu, phi = 10 ** rng.uniform(-0.5, 1), 10 ** rng.uniform(-1, 0.5)
    q = mu * rng.gamma(2, 0.5, 4) * rng.choice([1, 1, 1, 1, 0, -1], 4)
    q[0] = mu
    spread = 10 ** rng.uniform(-1, 1, 4) if 1 < power < 2 and rng.random() < 0.5 else np.ones(4)
    tolerance = Tolerance(1e-12, floor=1, reason="R cuts its series at an absolute size")
    if power > 2:
        tolerance = Tolerance(1e-3, floor=1, reason="R's numerical inversion is rough")
    return random_call(
        rng,
        f"ptweedie(q, {power}, mu, {phi})",
        {"q": q, "mu": mu * spread},
        tolerance=tolerance,
        may_warn=("does not divide q by phi", "series short"),
    )


def generate(rng):
    makers = [
        _invgauss_probabilities,
        _invgauss_quantiles,
        _quadrature,
        _expected_deviance,
        _tweedie,
    ]
    return rng.choice(makers, p=[0.3, 0.2, 0.25, 0.15, 0.1])(rng)
