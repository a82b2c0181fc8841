"""Random calls of the samplers, with parameters from every branch and beyond."""

from dataclasses import replace

import numpy as np

from r_reference.calls import in_python, random_call
from r_reference.suite import DRAWS

CASES = 2500

_ODD_VALUES = [0, 1, -1, 10, 0.5, np.inf, -np.inf, np.nan, 1e-300, 1e300]
_SAMPLERS = {
    "runif(n, a, b)": ("real", "positive"),
    "rnorm(n, a, b)": ("real", "positive"),
    "rexp(n, a)": ("positive",),
    "rgamma(n, a, b)": ("positive", "positive"),
    "rgamma(n, a, scale=b)": ("positive", "positive"),
    "rchisq(n, a)": ("positive",),
    "rchisq(n, a, b)": ("positive", "positive"),
    "rbeta(n, a, b)": ("positive", "positive"),
    "rbeta(n, a, b, 2)": ("positive", "positive"),
    "rpois(n, a)": ("positive",),
    "rbinom(n, a, b)": ("count", "chance"),
    "rnbinom(n, a, b)": ("positive", "chance"),
    "rnbinom(n, a, mu=b)": ("positive", "positive"),
    "rinvgauss(n, a, b)": ("positive", "positive"),
}


def _parameter(rng, kind):
    length = rng.choice([1, 1, 3, 17])
    positive = 10 ** rng.normal(0.5, 1.5, length)
    values = {
        "real": rng.normal(0, 3, length),
        "positive": positive,
        "count": np.ceil(10 * positive),
        "chance": rng.beta(0.6, 0.6, length),
    }[kind]
    return np.where(rng.random(length) < 0.08, rng.choice(_ODD_VALUES, length), values)


def _variates(rng):
    call = rng.choice(list(_SAMPLERS))
    variables = {
        name: _parameter(rng, kind) for name, kind in zip("ab", _SAMPLERS[call], strict=False)
    }
    variables["n"] = int(rng.choice([0, 1, 5, 40, 600]))
    return random_call(rng, call, variables, tolerance=DRAWS, may_warn=("outlying counts",))


def _sample(rng):
    n = int(10 ** rng.uniform(0, rng.choice([1.5, 3, 5, 15])))
    again = rng.random() < 0.5
    size = int(rng.integers(0, 300 if again else min(n, 300) + 1))
    weights = None
    if n < 2000 and rng.random() < 0.7:
        weights = rng.poisson(3, n) * 1.0 if rng.random() < 0.5 else rng.gamma(0.3, size=n)
    call = f"sample({n}, {size}, {str(again).upper()}{'' if weights is None else ', w'})"
    case = random_call(rng, call, {} if weights is None else {"w": weights}, tolerance=DRAWS)
    if rng.random() < 0.7 or (weights is not None and np.count_nonzero(weights) <= size):
        return case
    code = case.r.replace("); list(", ', sample.kind="Rounding"); out = list(')
    code += '; RNGkind(sample.kind="default"); out'
    return replace(case, r=code, py=in_python(code))


def generate(rng):
    return _sample(rng) if rng.random() < 0.25 else _variates(rng)
