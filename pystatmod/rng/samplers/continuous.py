"""Exponential, gamma, chi-square and beta variates, one at a time.

The constants are rounded as R rounds them, since they decide which candidates are accepted.
Invalid parameters give nan and draw nothing.
"""

import itertools
import math
import sys

from pystatmod.rng.compiling import compilable
from pystatmod.rng.samplers.normal import degree_7_polynomial, fine_uniform, normal_quantile
from pystatmod.rng.twister import Source, uniform

_LOG_2 = math.log(2.0)
_LOG_4 = 1.3862944
_INVERSE_E = math.exp(-1.0)
_LARGEST = sys.float_info.max
_LOG_LARGEST = math.log(_LARGEST)

# Distribution function of a Poisson(log 2) count that is at least 1.
_POSITIVE_POISSON = (
    *itertools.accumulate(_LOG_2**k / math.factorial(k) for k in range(1, 15)),
    1.0,
)
# Series of algorithm GD: the quotient at zero in 1 / shape, and its change in t / (2 root).
_QUOTIENT_AT_ZERO = (
    2.424e-4, 2.4511e-4, -7.388e-5, 0.00144121, 0.00801191, 0.02083148, 0.04166669, 0.0,
)  # fmt: skip
_QUOTIENT_CHANGE = (
    0.1233795, -0.1367177, 0.1423657, -0.1662921, 0.2000062, -0.250003, 0.3333333, 0.0,
)  # fmt: skip


@compilable
def standard_exponential(source: Source) -> float:
    """Algorithm SA of Ahrens and Dieter (1972): whole multiples of log 2, then the rest."""
    whole = 0.0
    doubled = 2.0 * uniform(source)
    while doubled <= 1.0:
        whole += _LOG_2
        doubled *= 2.0
    fraction = doubled - 1.0
    if fraction <= _LOG_2:
        return whole + fraction
    smallest = uniform(source)
    count = 0
    while fraction > _POSITIVE_POISSON[count]:
        smallest = min(smallest, uniform(source))
        count += 1
    return whole + smallest * _LOG_2


@compilable
def exponential(source: Source, scale: float) -> float:
    if 0.0 < scale < math.inf:
        return scale * standard_exponential(source)
    return 0.0 if scale == 0.0 else math.nan


@compilable
def _gamma_below_one(source: Source, shape: float) -> float:
    """Algorithm GS of Ahrens and Dieter (1974): a power hat up to 1, an exponential beyond."""
    hat_area = 1.0 + _INVERSE_E * shape
    while True:
        area = hat_area * uniform(source)
        if area < 1.0:
            candidate = math.exp(math.log(area) / shape)
            log_excess = candidate
        else:
            candidate = -math.log((hat_area - area) / shape)
            log_excess = (1.0 - shape) * math.log(candidate)
        if standard_exponential(source) >= log_excess:
            return candidate


@compilable
def _log_quotient(t: float, shape: float, root: float) -> float:
    """Log of the density of t = 2 (sqrt(gamma) - root) over the standard normal density."""
    at_zero = degree_7_polynomial(_QUOTIENT_AT_ZERO, 1.0 / shape)
    relative = t / (2.0 * root)
    if abs(relative) <= 0.25:
        return at_zero + 0.5 * t * t * degree_7_polynomial(_QUOTIENT_CHANGE, relative)
    return at_zero - root * t + 0.25 * t * t + (2.0 * shape - 1.0) * math.log(1.0 + relative)


@compilable
def _laplace_hat(shape: float, root: float) -> tuple[float, float, float]:
    """Centre, spread and height of a hat over the excess of t's density above the normal."""
    if shape <= 3.686:
        return 0.463 + root + 0.178 * (shape - 0.5), 1.235, 0.195 / root - 0.079 + 0.16 * root
    if shape <= 13.022:
        return 1.654 + 0.0076 * (shape - 0.5), 1.68 / root + 0.275, 0.062 / root + 0.024
    return 1.77, 0.75, 0.1515 / root


@compilable
def _gamma_excess(source: Source, shape: float, root: float) -> float:
    """A value of t from where its density exceeds the normal one."""
    centre, spread, height = _laplace_hat(shape, root)
    while True:
        distance = standard_exponential(source)
        signed = 2.0 * uniform(source) - 1.0
        t = centre + math.copysign(spread * distance, signed)
        if t < -0.71874483771719:
            continue
        quotient = _log_quotient(t, shape, root)
        if quotient > 0.0:
            excess = math.expm1(min(quotient, _LOG_LARGEST)) * math.exp(distance - 0.5 * t * t)
            if height * abs(signed) <= excess:
                return t


@compilable
def _gamma_from_one(source: Source, shape: float, scale: float) -> float:
    """Algorithm GD of Ahrens and Dieter (1982): the square of a nearly normal variate."""
    root = math.sqrt(shape - 0.5)
    p = fine_uniform(source)
    if p >= 0.5:
        x = root + 0.5 * normal_quantile(p)
        return scale * (x * x)
    u = uniform(source)
    t = normal_quantile(p)
    x = root + 0.5 * t
    squeezed = (5.656854 - 12.0 * root) * u <= t * t * t
    if not (squeezed or (x > 0.0 and math.log(1.0 - u) <= _log_quotient(t, shape, root))):
        x = root + 0.5 * _gamma_excess(source, shape, root)
        return scale * x * x
    return scale * (x * x)


@compilable
def gamma(source: Source, shape: float, scale: float) -> float:
    if not (shape > 0.0 and scale > 0.0):
        missing = math.isnan(shape) or math.isnan(scale)
        return 0.0 if not missing and (shape == 0.0 or scale == 0.0) else math.nan
    if shape == math.inf or scale == math.inf:
        return math.inf
    if shape < 1.0:
        return scale * _gamma_below_one(source, shape)
    return _gamma_from_one(source, shape, scale)


@compilable
def chi_square(source: Source, df: float) -> float:
    return gamma(source, df / 2.0, 2.0) if df < math.inf else math.nan


@compilable
def _log(x: float) -> float:
    return -math.inf if x == 0.0 else math.log(x)


@compilable
def _log_logistic(u: float, spread: float, scale: float) -> tuple[float, float]:
    """A logistic variate, and ``scale`` times its exponential, kept finite."""
    logistic = spread * math.log(u / (1.0 - u))
    if logistic <= _LOG_LARGEST:
        return logistic, min(scale * math.exp(logistic), _LARGEST)
    return logistic, _LARGEST


@compilable
def _beta_odds_peaked(source: Source, small: float, large: float) -> float:
    """Algorithm BB of Cheng (1978): ``large`` times the odds of a Beta(small, large)."""
    total = small + large
    # The floor keeps the spread positive when the product of the shapes overflows.
    spread = max(math.sqrt((total - 2.0) / (2.0 * small * large - total)), 1.0 / _LARGEST)
    slope = small + 1.0 / spread
    while True:
        u = uniform(source)
        level = u * u * uniform(source)
        logistic, odds = _log_logistic(u, spread, small)
        linear = slope * logistic - _LOG_4
        squeeze = small + linear - odds
        if squeeze + 2.609438 >= 5.0 * level:
            return odds
        log_level = math.log(level)
        if squeeze > log_level or not linear + total * _log(total / (large + odds)) < log_level:
            return odds


@compilable
def _beta_odds_steep(source: Source, small: float, large: float) -> float:
    """Algorithm BC of Cheng (1978): ``small`` times the odds of a Beta(large, small)."""
    total = small + large
    spread = 1.0 / small
    gap = 1.0 + large - small
    left_bound = gap * (0.0138889 + 0.0416667 * small) / (large * spread - 0.777778)
    right_bound = 0.25 + (0.5 + 0.25 / gap) * small
    while True:
        u = uniform(source)
        v = uniform(source)
        level = u * u * v
        certain = u >= 0.5 and level <= 0.25
        hopeless = 0.25 * v + level - u * v >= left_bound if u < 0.5 else level >= right_bound
        if hopeless and not certain:
            continue
        logistic, odds = _log_logistic(u, spread, large)
        if certain or total * (_log(total / (small + odds)) + logistic) - _LOG_4 >= math.log(level):
            return odds


@compilable
def beta(source: Source, shape1: float, shape2: float) -> float:
    if not (shape1 >= 0.0 and shape2 >= 0.0):
        return math.nan
    small, large = min(shape1, shape2), max(shape1, shape2)
    if small == math.inf:
        return 0.5
    if large == 0.0:
        return 0.0 if uniform(source) < 0.5 else 1.0
    if small == 0.0 or large == math.inf:
        return 1.0 if shape1 > shape2 else 0.0
    if small <= 1.0:
        of_small, of_large = small, _beta_odds_steep(source, small, large)
    else:
        of_small, of_large = _beta_odds_peaked(source, small, large), large
    return (of_small if shape1 == small else of_large) / (of_small + of_large)
