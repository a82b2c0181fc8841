"""The likelihood of each family, one function for each, with the arguments of R's family.

To change what a family's likelihood is, change its function here and nothing else.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from r_reference.calls import in_python

Function = Callable[..., np.ndarray]
_TINY = np.finfo(float).eps


class Link(NamedTuple):
    """The mean, which is nan where the predictor is out of range, and its derivative."""

    inverse: Function
    slope: Function


@dataclass(frozen=True)
class Likelihood:
    """``deviance(y, mu)`` is the unit deviance; ``m2loglik(y, mu, weights, phi)`` is by row."""

    link: Link
    variance: Function
    deviance: Function
    m2loglik: Function


def power(exponent: float) -> Link:
    if exponent == 0:
        return Link(np.exp, np.exp)

    def inverse(eta):
        return (eta if abs(exponent) == 1 else np.where(eta > 0, eta, np.nan)) ** (1 / exponent)

    return Link(inverse, lambda eta: eta ** (1 / exponent - 1) / exponent)


def _probability_link(cdf: Function, density: Function) -> Link:
    return Link(
        lambda eta: np.clip(cdf(eta), _TINY, 1 - _TINY), lambda eta: np.maximum(density(eta), _TINY)
    )


_LINKS = {
    "identity": power(1),
    "log": power(0),
    "sqrt": power(0.5),
    "inverse": power(-1),
    "1/mu^2": power(-2),
    "logit": _probability_link(special.expit, lambda e: special.expit(e) * special.expit(-e)),
    "probit": _probability_link(special.ndtr, lambda e: np.exp(-e * e / 2) / np.sqrt(2 * np.pi)),
    "cloglog": _probability_link(lambda e: -np.expm1(-np.exp(e)), lambda e: np.exp(e - np.exp(e))),
    "cauchit": _probability_link(
        lambda e: 0.5 + np.arctan(e) / np.pi, lambda e: 1 / (np.pi * (1 + e * e))
    ),
}


def link_of(link: str | Link) -> Link:
    return _LINKS[link] if isinstance(link, str) else link


def _saddlepoint(link, variance, deviance, normaliser=None) -> Likelihood:
    """The density exp(-w d / 2 phi) / sqrt(2 pi phi V(y) / w), or with another ``normaliser``."""

    def usual(y, weights):
        # As in R, a response at the edge of its range is moved in by 1/6.
        inside = np.where(variance(y) > 0, y, np.abs(y - 1 / 6))
        return np.log(2 * np.pi * variance(inside))

    def m2loglik(y, mu, weights, phi):
        scale = phi / weights
        return deviance(y, mu) / scale + np.log(scale) + (normaliser or usual)(y, weights)

    return Likelihood(link_of(link), variance, deviance, m2loglik)


def _power_variance(p: float, link, normaliser=None) -> Likelihood:
    def deviance(y, mu):
        if p == 0:
            return (y - mu) ** 2
        mu = np.where(mu > 0, mu, np.nan)
        if p == 1:
            return 2 * special.kl_div(y, mu)
        if p == 2:
            return 2 * (y / mu - 1 - np.log(y / mu))
        saturated = y ** (2 - p) / ((1 - p) * (2 - p))
        return 2 * (saturated - y * mu ** (1 - p) / (1 - p) + mu ** (2 - p) / (2 - p))

    return _saddlepoint(link, lambda mu: mu**p, deviance, normaliser)


def gaussian(link="identity") -> Likelihood:
    return _power_variance(0, link)


def inverse_gaussian(link="1/mu^2") -> Likelihood:
    return _power_variance(3, link)


def Gamma(link="inverse") -> Likelihood:
    def m2loglik(y, mu, weights, phi):
        shape = weights / phi
        scaled = shape * y / mu
        return -2 * (shape * np.log(scaled) - scaled - special.gammaln(shape) - np.log(y))

    return replace(_power_variance(2, link), m2loglik=m2loglik)


def poisson(link="log") -> Likelihood:
    return _power_variance(1, link)


def quasi(link="identity", variance="constant") -> Likelihood:
    return _power_variance(["constant", "mu", "mu^2", "mu^3"].index(variance), link)


def _log_compound_poisson(y, mu, phi, p: float):
    """A Poisson number of gamma amounts, summed over every likely number."""
    rate, scale = mu ** (2 - p) / (phi * (2 - p)), phi * (p - 1) * mu ** (p - 1)
    likeliest = np.nan_to_num(y ** (2 - p) / (phi * (2 - p)), posinf=0)
    reach = min(int(9 * np.sqrt(likeliest.max() * (p - 1))) + 20, 5000)
    count = np.maximum(np.floor(likeliest) - reach, 1) + np.arange(2 * reach)[:, None]
    amounts = stats.gamma.logpdf(y, count * (2 - p) / (p - 1), scale=scale)
    return np.where(y > 0, special.logsumexp(stats.poisson.logpmf(count, rate) + amounts, 0), -rate)


def _log_tilted_stable(y, mu, phi, p: float):
    """Zolotarev's integral for a positive stable law, tilted to the mean ``mu``."""
    nodes, weights = special.roots_legendre(300)
    alpha, angle = (p - 2) / (p - 1), np.pi * np.sin(np.pi * (nodes + 1) / 4) ** 2
    weights = weights * np.sin(np.pi * (nodes + 1) / 2) * np.pi / 4
    first, second = (
        np.sin(share * angle) / (share * np.sin(angle)) for share in (alpha, 1 - alpha)
    )
    exponent = np.outer(first ** (p - 2) * second, y ** (2 - p) / (phi * (p - 1) * (p - 2)))
    stable = special.logsumexp(np.log(exponent) - exponent, 0, weights[:, None] * (p - 2) / y)
    return stable + (mu ** (2 - p) / (p - 2) - y * mu ** (1 - p) / (p - 1)) / phi


def tweedie(var_power=0, link_power=None) -> Likelihood:
    link = power(1 - var_power if link_power is None else link_power)
    if var_power == 2:
        return Gamma(link)
    if var_power == 1:
        return _power_variance(
            1, link, lambda y, weights: 2 * (special.gammaln(y + 1) + y - special.xlogy(y, y))
        )
    if var_power < 1 or var_power == 3:
        return _power_variance(var_power, link)
    density = _log_compound_poisson if var_power < 2 else _log_tilted_stable

    def m2loglik(y, mu, weights, phi):
        return -2 * density(y, mu, phi / weights, var_power)

    return replace(_power_variance(var_power, link), m2loglik=m2loglik)


def quasibinomial(link="logit", normaliser=None) -> Likelihood:
    def deviance(y, mu):
        return 2 * (special.kl_div(y, mu) + special.kl_div(1 - y, 1 - mu))

    return _saddlepoint(link, lambda mu: mu * (1 - mu), deviance, normaliser)


def binomial(link="logit") -> Likelihood:
    def normaliser(y, trials):
        hits, misses = trials * y, trials * (1 - y)
        ways = -special.betaln(hits + 1, misses + 1) - np.log(trials + 1)
        return np.log(trials) - 2 * (ways + special.xlogy(hits, y) + special.xlogy(misses, 1 - y))

    return quasibinomial(link, normaliser)


def negative_binomial(theta, link="log") -> Likelihood:
    def deviance(y, mu):
        return 2 * (special.rel_entr(y, mu) - special.rel_entr(y + theta, mu + theta))

    return _saddlepoint(link, lambda mu: mu + mu**2 / theta, deviance)


def Digamma(link="log") -> Likelihood:
    """The distribution of a gamma unit deviance, whose mean is 2 (log s - digamma s)."""

    def mean(shape):
        return 2 * (np.log(shape) - special.digamma(shape))

    def spread(shape):
        return 2 * (special.polygamma(1, shape) - 1 / shape)

    def shape_at(mu):
        # The mean lies between 1 / s and 2 / s and is convex, so Newton's steps rise to the root.
        shape = 1 / np.where(mu > 0, mu, np.nan)
        for _ in range(8):
            shape = shape + (mean(shape) - mu) / spread(shape)
        return shape

    def log_density(y, shape):
        return 2 * (shape * (np.log(shape) - 1) - special.gammaln(shape)) - shape * y

    def deviance(y, mu):
        return 2 * (log_density(y, shape_at(y)) - log_density(y, shape_at(mu)))

    return _saddlepoint(link, lambda mu: spread(shape_at(mu)), deviance)


_FAMILIES = (
    gaussian, inverse_gaussian, Gamma, poisson, quasi, tweedie, quasibinomial, binomial,
    negative_binomial, Digamma, power,
)  # fmt: skip


def likelihood_of(r_family: str) -> Likelihood:
    """The likelihood of a family as R code names it, such as ``Gamma("log")``."""
    names = {function.__name__: function for function in _FAMILIES} | {"quasipoisson": poisson}
    found = eval(in_python(r_family), names)
    return found if isinstance(found, Likelihood) else found()
