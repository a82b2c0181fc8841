"""Random calls of the permutation tests, the tests of counts and the multiple-testing rules."""

import math
from fractions import Fraction

import numpy as np

from pystatmod.crosscheck.report import Tolerance
from pystatmod.stats.inference.p_adjust import METHODS
from r_reference.calls import random_call
from r_reference.suite import CLOSED_FORM, EXACT

CASES = 2200


def _p_values(rng):
    p = rng.beta(rng.uniform(0.05, 1), rng.uniform(1, 20), rng.choice([1, 2, 3, 10, 80]))
    return p.round(rng.choice([2, 3, 15]))


def _p_adjust(rng):
    p = _p_values(rng)
    p[rng.random(len(p)) < 0.05] = np.nan
    more = f", {len(p) + rng.integers(9)}" if rng.random() < 0.3 else ""
    call = f'p.adjust(p, "{rng.choice(METHODS)}"{more})'
    return random_call(rng, call, {"p": p}, tolerance=CLOSED_FORM)


def _hommel(rng):
    call = f"hommel.test(p, {rng.choice([0.01, 0.05, 0.1])})"
    return random_call(rng, call, {"p": _p_values(rng)}, tolerance=EXACT)


def _permp(rng):
    nperm, n1, n2 = int(10 ** rng.uniform(0.5, 4)), *rng.integers(2, 12, 2)
    x = np.floor((nperm + 1) * rng.beta(0.3, 2, 4))
    method = rng.choice(["auto", "approximate"] + ["exact"] * int(n1 + n2 < 17))
    call = f'permp(k, {nperm}, {n1}, {n2}, NULL, "{method}", {rng.choice(["TRUE", "FALSE"])})'
    tolerance = CLOSED_FORM
    if method != "exact":
        tolerance = Tolerance(
            1e-12, atol=1e-15, reason="R subtracts its integral from a larger sum"
        )
    return random_call(rng, call, {"k": x}, tolerance=tolerance)


def _has_tied_outcome(x, total, n1, n2):
    """Whether another count is as likely as ``x``, to the tolerance of R's exact tests."""
    logs = [
        k * math.log(n1 / n2) - math.lgamma(k + 1) - math.lgamma(total - k + 1)
        for k in range(total + 1)
    ]
    return (np.abs(np.array(logs) - logs[x]) < 1e-7).sum() > 1


def _sage(rng):
    rates = 10 ** rng.uniform(-0.5, rng.choice([1.5, 4]), 6)
    x, y = rng.poisson(rates), rng.poisson(rates * rng.uniform(0.7, 1.5))
    n1 = int(x.sum() + rng.integers(1, 3e4))
    n2 = max(int(y.sum() + 1), rng.choice([n1, 2 * n1, int(1.23 * n1)]))
    explained = {}
    if n1 != n2 and any(_has_tied_outcome(a, a + b, n1, n2) for a, b in zip(x, y, strict=True)):
        explained["x"] = "R does not pool outcomes of equal probability"
    tolerance = Tolerance(1e-11, atol=1e-300, floor=0, reason="far tails magnify rounding error")
    call = f"sage.test(a, b, {n1}, {n2})"
    variables = {"a": x * 1.0, "b": y * 1.0}
    return random_call(rng, call, variables, tolerance=tolerance, explained=explained)


def _some_p_value_is(alpha, n1, n2):
    """Whether a table has a p-value of exactly ``alpha``, by any alternative."""
    for total in range(n1 + n2 + 1):
        ways = [math.comb(n1, k) * math.comb(n2, total - k) for k in range(total + 1)]
        for order in (ways, ways[::-1], sorted(ways)):
            if alpha * sum(ways) in np.cumsum(order, dtype=object).tolist():
                return True
    return False


def _power(rng):
    (p1, p2), (n1, n2) = rng.random(2).round(2), rng.integers(1, 40, 2).tolist()
    alpha, side = rng.choice(["0.01", "0.05", "0.1"]), rng.choice(["two.sided", "less", "greater"])
    explained = {}
    if _some_p_value_is(Fraction(alpha), n1, n2):
        explained["x"] = "rounding decides in R whether a p-value equal to alpha is significant"
    call = f'power.fisher.test({p1}, {p2}, {n1}, {n2}, {alpha}, 25, "{side}")'
    return random_call(rng, call, tolerance=CLOSED_FORM, explained=explained)


def _growth(rng):
    labels = rng.choice(["a", "B", "c", "10", "9"], rng.integers(2, 4), replace=False)
    group = rng.permutation(np.repeat(labels, rng.integers(3, 9, len(labels))))
    shape = len(group), rng.choice([1, 1, 2, 9])
    y = rng.normal(3, 1, shape).round(rng.choice([0, 1, 1, 12])) * rng.choice([1, 0.1, 1e6])
    y[:, 0] += np.arange(len(y)) % 3 * 0.3
    y[:, 1:][rng.random(shape)[:, 1:] < rng.choice([0, 0.3])] = np.nan
    adjust = rng.choice(METHODS)
    call = f'compareGrowthCurves(g, y, nsim={rng.integers(1, 60)}, adjust="{adjust}")'
    if len(labels) == 2 and rng.random() < 0.7:
        call = f"compareTwoGrowthCurves(g, y, 150, n0={rng.choice([0, 0.5, 1])})"
    return random_call(rng, call, {"g": group, "y": y}, tolerance=CLOSED_FORM)


def generate(rng):
    return rng.choice([_p_adjust, _hommel, _permp, _sage, _power, _growth, _growth])(rng)
