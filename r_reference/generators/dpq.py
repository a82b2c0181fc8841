"""Random calls of the d, p and q functions of R's stats package, and of MASS's samplers."""

from dataclasses import replace

import numpy as np

from pystatmod.crosscheck.report import Tolerance
from r_reference.calls import random_call
from r_reference.suite import EXACT

CASES = 2500

# Against mpmath, R is off by up to this much in these ranges; tests/distributions holds ours.
_VALUES = Tolerance(1e-11, atol=1e-300, floor=0, reason="rounding, times a log tail of up to 700")
_LOG_DENSITY = replace(_VALUES, atol=1e-14)
# R's qf is (1 / qbeta - 1) * df2 / df1, whose absolute error is up to 300 eps here.
_QUANTILES = Tolerance(1e-8, atol=1e-13, floor=0, reason="R's qgamma stops short; its qf cancels")


def _positive(rng, size):
    return 10 ** rng.uniform(-0.5, 2.5, size)


def _whole(rng, size):
    return np.ceil(_positive(rng, size))


def _chance(rng, size):
    return rng.beta(0.7, 0.7, size).clip(1e-3, 1)


def _real(rng, size):
    return rng.normal(0, 3, size)


_LAWS = [
    ("norm", {"mean": _real, "sd": _positive}, _real),
    ("lnorm", {"meanlog": _real, "sdlog": _chance}, _positive),
    ("unif", {"min": lambda *a: -_positive(*a), "max": _positive}, _real),
    ("exp", {"rate": _positive}, _chance),
    ("t", {"df": _positive}, _real),
    ("chisq", {"df": _whole}, _positive),
    ("f", {"df1": _whole, "df2": _whole}, lambda *a: np.sqrt(_positive(*a))),
    ("gamma", {"shape": _positive, "scale": _positive}, _positive),
    ("beta", {"shape1": _positive, "shape2": _positive}, _chance),
    ("binom", {"size": _whole, "prob": _chance}, _whole),
    ("pois", {"lambda": _positive}, _whole),
    ("nbinom", {"size": _positive, "prob": _chance}, _whole),
    ("nbinom", {"size": _positive, "mu": _positive}, _whole),
]


def _distribution(rng):
    law, parameters, values = _LAWS[rng.integers(len(_LAWS))]
    kind, size = rng.choice(["d", "p", "q"]), rng.choice([1, 6])
    variables = {
        f"v{i}": draw(rng, rng.choice([1, 2, size])) for i, draw in enumerate(parameters.values())
    }
    arguments = "".join(f", {name}=v{i}" for i, name in enumerate(parameters))
    logged, lower = (rng.choice(["TRUE", "FALSE"]) for _ in range(2))
    first = values(rng, size)
    if kind == "q":
        first = rng.beta(0.5, 0.5, size).clip(1e-4, 1 - 1e-4)
        first = np.log(first) if logged == "TRUE" else first
    flags = f"log={logged}" if kind == "d" else f"lower.tail={lower}, log.p={logged}"
    tolerance = {"d": _LOG_DENSITY if logged == "TRUE" else _VALUES, "p": _VALUES}.get(kind)
    found = random_call(
        rng,
        f"{kind}{law}(v{arguments}, {flags})",
        {"v": first, **variables},
        tolerance=tolerance or _QUANTILES,
    )
    return replace(found, py=f"from pystatmod import df, dt\n{found.py}")


def _multivariate_normal(rng):
    size = rng.integers(1, 9)
    root = rng.normal(size=(size + 3, size)) * 10 ** rng.uniform(-0.5, 0.5, size)
    options = rng.choice(["n=1", "n=12", "n=12, empirical=TRUE"])
    return random_call(
        rng,
        f"mvrnorm({options}, mu=m, Sigma=s)",
        {"m": _real(rng, size), "s": root.T @ root},
        packages=("MASS",),
    )


def _negative_binomial(rng):
    variables = {"m": _positive(rng, rng.choice([1, 12])), "s": _positive(rng, 1)}
    return random_call(rng, "rnegbin(12, m, s)", variables, tolerance=EXACT, packages=("MASS",))


def generate(rng):
    makers = [_distribution, _multivariate_normal, _negative_binomial]
    return rng.choice(makers, p=[0.88, 0.08, 0.04])(rng)
