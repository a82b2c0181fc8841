"""The Tweedie densities, for every power above 1.

At a positive y the density is its saddlepoint approximation,

    exp(-deviance / (2 phi)) / sqrt(2 pi phi y^power),

times a factor that depends only on the power and on the relative variance phi y^(power - 2) (Dunn
and Smyth, 2008, Statistics and Computing 18). The log of that factor is the correction. It is
tabulated once for each power, so that a likelihood costs a few multiplications a row.
"""

import functools
import math

import numpy as np

from pystatmod.distributions.tails import tilted_stable
from pystatmod.distributions.tails.panels import PanelTable
from pystatmod.distributions.tails.saddlepoint import count_divergence, exp_remainder, log_ratio
from pystatmod.distributions.tails.stirling import LOG_2PI, count_normaliser, gamma_normaliser
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.values.arrays import Matrix, Vector

# Below this log relative variance the correction is lost in rounding.
_NORMAL_BELOW = -50.0
# Nearer to 1, the density is a row of spikes, which would take more panels than there are values.
_TABULATED_FROM = 1.01
_VALUES_AT_ONCE = 1 << 11


def claim_rate(mu: Vector, phi: Vector, power: float) -> Vector:
    """The mean number of gamma amounts in the sum, for a power below 2."""
    return mu ** (2 - power) / (phi * (2 - power))


def _log_mixture_height(log_variance: Vector, power: float) -> Vector:
    """log(y f(y)) at mu = y, as a series over the number of gamma amounts."""
    shape, log_peak = (2 - power) / (power - 1), -log_variance[:, None] - math.log(2 - power)
    peak = np.exp(log_peak)
    sd = np.sqrt(peak * (power - 1))
    reach = 9 * sd + 27 * (power - 1) + 2
    first = np.maximum(np.floor(peak - reach), 1.0)
    # Terms that vary slowly may be sampled: the error of the trapezoid rule is then negligible.
    stride = np.where(first > 1, np.maximum(np.floor(0.7 * sd), 1), 1)
    advance = stride * np.arange(((peak + reach - first) / stride).max() + 1)
    count = first + advance
    divergence = np.where(
        peak < 0.5,
        count * (np.log(count) - log_peak - 1) + peak,
        count_divergence(count, peak, first - peak + advance),
    )
    terms = -divergence / (power - 1) - count_normaliser(count) - gamma_normaliser(count * shape)
    top = terms.max(axis=1, keepdims=True)
    return np.asarray(top[:, 0] + np.log((stride * np.exp(terms - top)).sum(axis=1)))


@quiet_floats
def _computed_correction(power: float, log_variance: Vector) -> Vector:
    if power < 2:
        height = _log_mixture_height(log_variance, power)
    elif power == 2:
        height = -gamma_normaliser(np.exp(-log_variance))
    elif power == 3:
        return np.zeros(len(log_variance))
    else:
        height = tilted_stable.log_height(log_variance, power)
    return height + 0.5 * (LOG_2PI + log_variance)


def _panel_width(power: float) -> float:
    """The series has zeros pi (power - 1) from the real line, and the integral none within 1.5."""
    return min((power - 1) / 2, 0.25)


@functools.lru_cache(maxsize=32)
def _correction_table(power: float) -> PanelTable:
    return PanelTable(functools.partial(_computed_correction, power), _panel_width(power))


def correction(log_variance: Vector, power: float, derivatives: int = 0) -> Matrix:
    """Rows of the correction and its derivatives, at finite log relative variances."""
    clipped = np.maximum(log_variance, _NORMAL_BELOW)
    if derivatives or power >= _TABULATED_FROM or not len(clipped):
        return _correction_table(power)(clipped, derivatives)
    parts = np.array_split(clipped, 1 + len(clipped) // _VALUES_AT_ONCE)
    return np.concatenate([_computed_correction(power, part) for part in parts])[None]


def _half_deviance_at_one(log_mu: Vector, power: float) -> Vector:
    """Half the deviance of y = 1, for a power up to 2. Both terms are positive."""
    half = exp_remainder((1 - power) * log_mu) / (power - 1)
    return half if power == 2 else half + exp_remainder((2 - power) * log_mu) / (2 - power)


def scaled_half_deviance(y: Vector, mu: Vector, phi: Vector, power: float) -> Vector:
    """deviance / (2 phi) at a positive ``y``, to full relative precision."""
    if power > 2:
        return tilted_stable.half_deviance(y, mu, phi, power)
    return _half_deviance_at_one(log_ratio(mu, y), power) * y ** (2 - power) / phi


@quiet_floats
def tweedie_log_density(y: Vector, mu: Vector, phi: Vector, power: float) -> Vector:
    """For vectors of one length and a power above 1. At zero it is the log of a probability."""
    known = (mu > 0) & (mu < np.inf) & (phi > 0) & (phi < np.inf) & ~np.isnan(y)
    logs = np.where(known, -np.inf, np.nan)
    if power < 2:
        zeros = known & (y == 0)
        logs[zeros] = -claim_rate(mu[zeros], phi[zeros], power)
    inner = known & (y > 0) & (y < np.inf)
    y, mu, phi = y[inner], mu[inner], phi[inner]
    log_y = np.log(y)
    log_variance = np.log(phi) + (power - 2) * log_y
    height = correction(log_variance, power)[0] - 0.5 * (LOG_2PI + log_variance)
    logs[inner] = height - log_y - scaled_half_deviance(y, mu, phi, power)
    return logs


@quiet_floats
def _log_information(power: float, log_variances: Vector) -> Vector:
    """Twice the mean square of the score, at mu = 1, by the trapezoid rule in a stretched log y."""
    spacing = 0.025 * min(1.0, 4 * math.sqrt(power - 1))
    grid = np.arange(-10, 10, spacing)
    log_phi = log_variances[:, None]
    phi, width = np.exp(log_phi), np.exp(0.5 * np.minimum(log_phi, 0))
    rate = claim_rate(np.ones(1), phi, power) if power < 2 else np.full(phi.shape, np.inf)
    log_y = width * np.sinh(grid) - np.log(-np.expm1(-rate))
    log_variance = log_phi + (power - 2) * log_y
    if power < 2:
        half = _half_deviance_at_one(-log_y, power) * np.exp(-log_variance)
        # Towards y = 0 the deviance stays finite, and the correction makes the density vanish.
        floor = np.maximum(log_phi, -math.log(2 - power)) + 30 * (power - 1) + 3
        half[log_variance > floor] = np.inf
    else:
        half = tilted_stable.half_deviance(np.exp(log_y), np.ones(1), phi, power)
    likely = half < 50
    value, slope = correction(log_variance[likely], power, 1)
    terms = np.zeros(half.shape)
    terms[likely] = np.exp(value - 0.5 * (LOG_2PI + log_variance[likely]) - half[likely])
    terms[likely] *= np.square(half[likely] - 0.5 + slope)
    total = spacing * width[:, 0] * (terms @ np.cosh(grid))
    at_zero: Vector = np.nan_to_num(rate * rate * np.exp(-rate))[:, 0]
    return np.asarray(np.log(2 * (total + at_zero)))


@functools.lru_cache(maxsize=32)
def _information_table(power: float) -> PanelTable:
    return PanelTable(functools.partial(_log_information, power), 3 * _panel_width(power))


def dispersion_information(mu: Vector, phi: Vector, power: float) -> Vector:
    """Fisher's information about log(phi), over the 1/2 that a normal response has."""
    log_variance = np.log(phi) + (power - 2) * np.log(mu)
    logs: Vector = _information_table(power)(np.clip(log_variance, -20, 200))[0]
    return np.exp(logs)
