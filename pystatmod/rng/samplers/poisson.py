"""Poisson variates by algorithm PD of Ahrens and Dieter (1982), and Poisson mixtures."""

import math
import sys

import numpy as np
from numpy.typing import NDArray

from pystatmod.rng.compiling import compilable
from pystatmod.rng.samplers.continuous import gamma, standard_exponential
from pystatmod.rng.samplers.normal import degree_7_polynomial, fine_uniform, normal_quantile
from pystatmod.rng.twister import Source, Twister, uniform

INVERSION_BELOW = 10.0

_GUIDE_CELLS = 1024
_NORMAL_PEAK = 1.0 / math.sqrt(2.0 * math.pi)
_HALF_LARGEST = sys.float_info.max / 2.0
_FACTORIALS = tuple(float(math.factorial(k)) for k in range(10))
# (log(1 + v) - v) / v^2 for |v| <= 1/4.
_LOG_REMAINDER = (
    0.125006, -0.1384794, 0.1421878, -0.1661269, 0.2000118, -0.2500068, 0.3333333, -0.5,
)  # fmt: skip


@compilable
def _floor(x: float) -> float:
    """Round a non-negative number down, beyond the range of integers too."""
    return float(int(x)) if x < 2.0**52 else x


@compilable
def _by_inversion(source: Source, mean: float) -> float:
    u = uniform(source)
    count = 0.0
    mass = cumulative = math.exp(-mean)
    while u > cumulative:
        count += 1.0
        mass *= mean / count
        cumulative += mass
    return count


def by_table(twister: Twister, count: int, mean: float) -> NDArray[np.int64]:
    """Many variates with one mean below ``INVERSION_BELOW``, as ``poisson`` would draw them."""
    # No uniform is large enough to pass 35.
    masses = np.concatenate([[math.exp(-mean)], mean / np.arange(1, 36)]).cumprod()
    cumulative, u = masses.cumsum(), twister.uniforms(count)
    if count < _GUIDE_CELLS:
        return cumulative.searchsorted(u)
    # Most cells of the unit interval lie within one count, and need no search.
    edges = cumulative.searchsorted(np.arange(_GUIDE_CELLS + 1) / _GUIDE_CELLS)
    counts = np.where(edges[1:] == edges[:-1], edges[1:], -1)[(u * _GUIDE_CELLS).astype(np.int16)]
    straddling = np.flatnonzero(counts < 0)
    counts[straddling] = cumulative.searchsorted(u[straddling])
    return counts


@compilable
def _poisson_mass(count: float, mean: float) -> tuple[float, float]:
    """The Poisson probability of ``count`` as factor * exp(exponent)."""
    if count < 10.0:
        return mean**count / _FACTORIALS[int(count)], -mean
    stirling = 1.0 / 12.0 / count
    stirling -= 4.8 * stirling * stirling * stirling
    relative = (mean - count) / count
    if abs(relative) <= 0.25:
        exponent = count * relative * relative * degree_7_polynomial(_LOG_REMAINDER, relative)
    else:
        exponent = count * math.log(1.0 + relative) - (mean - count)
    return _NORMAL_PEAK / math.sqrt(count), exponent - stirling


@compilable
def _normal_mass(count: float, mean: float, sd: float) -> tuple[float, float]:
    """The chance that a normal rounds down to ``count``, as factor * exp(exponent)."""
    # Weights of the Hermite polynomials of degrees 2, 4 and 6.
    second = 1.0 / 24.0 / mean
    fourth = 0.3 * second * second
    sixth = second * fourth / 7.0
    z = (0.5 - (mean - count)) / sd
    square = z * z
    series = (
        1.0
        + second * (square - 1.0)
        + fourth * ((square - 6.0) * square + 3.0)
        + sixth * (((square - 15.0) * square + 45.0) * square - 15.0)
    )
    return _NORMAL_PEAK / sd * series, -0.5 * square


@compilable
def _poisson_excess(source: Source, mean: float, sd: float) -> float:
    """A count from where the Poisson probabilities exceed the normal's, under a Laplace hat."""
    while True:
        distance = standard_exponential(source)
        signed = 2.0 * uniform(source) - 1.0
        t = 1.8 + math.copysign(distance, signed)
        if t > -0.6744:
            count = _floor(mean + sd * t)
            target, target_exponent = _poisson_mass(count, mean)
            normal, normal_exponent = _normal_mass(count, mean, sd)
            excess = target * math.exp(target_exponent + distance)
            excess -= normal * math.exp(normal_exponent + distance)
            if 0.1069 / mean * abs(signed) <= excess:
                return count


@compilable
def _by_normal(source: Source, mean: float) -> float:
    sd = math.sqrt(mean)
    p = fine_uniform(source)
    if p >= 0.5:
        return _floor(mean + sd * normal_quantile(p))
    candidate = mean + sd * normal_quantile(p)
    if candidate >= 0.0:
        count = _floor(candidate)
        if count >= _floor(mean - 1.1484):
            return count
        u = uniform(source)
        shortfall = mean - count
        if 6.0 * mean * mean * u >= shortfall * shortfall * shortfall:
            return count
        target, target_exponent = _poisson_mass(count, mean)
        normal, normal_exponent = _normal_mass(count, mean, sd)
        if normal - u * normal <= target * math.exp(target_exponent - normal_exponent):
            return count
    return _poisson_excess(source, mean, sd)


@compilable
def poisson(source: Source, mean: float) -> float:
    if not 0.0 < mean < math.inf:
        return 0.0 if mean == 0.0 else math.nan
    return _by_inversion(source, mean) if mean < INVERSION_BELOW else _by_normal(source, mean)


@compilable
def negative_binomial_by_prob(source: Source, size: float, prob: float) -> float:
    if not (size > 0.0 and 0.0 < prob <= 1.0):
        return math.nan
    shape = _HALF_LARGEST if size == math.inf else size
    return poisson(source, gamma(source, shape, (1.0 - prob) / prob))


@compilable
def negative_binomial_by_mean(source: Source, size: float, mean: float) -> float:
    if not (size > 0.0 and 0.0 <= mean < math.inf):
        return math.nan
    shape = _HALF_LARGEST if size == math.inf else size
    return poisson(source, gamma(source, shape, mean / shape))


@compilable
def noncentral_chi_square(source: Source, df: float, ncp: float) -> float:
    if not (df >= 0.0 and 0.0 <= ncp < math.inf):
        return math.nan
    noncentral_part = gamma(source, poisson(source, ncp / 2.0), 2.0)
    return noncentral_part + gamma(source, df / 2.0, 2.0)
