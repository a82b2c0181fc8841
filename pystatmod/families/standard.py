"""The families of R's stats package, and MASS's negative binomial."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from pystatmod.distributions.tails.stirling import count_normaliser, gamma_normaliser
from pystatmod.families import variances as v
from pystatmod.families.family import COMPONENT_ORDER, Family, Start, assemble
from pystatmod.families.links import as_link
from pystatmod.formulas.syntax.spelling import remembers_spelling
from pystatmod.rbase.arguments import as_floats, as_number, refuse
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.printing.formatting import format_number
from pystatmod.rbase.values.arrays import Mask, Vector
from pystatmod.rbase.values.rlist import RList

_WITH_SIMULATE = (*COMPONENT_ORDER, "simulate")
_SUCCESS_SLACK = 1e-3


def _start_at_response(y: Vector, weights: Vector) -> Vector:
    return y


def start_if_positive(rule: str, y: Vector, weights: Vector) -> Vector:
    refuse(y <= 0, y, rule)
    return y


def start_off_zero(name: str, shift: float, y: Vector, weights: Vector) -> Vector:
    refuse(y < 0, y, f"negative values not allowed for the {name} family")
    return np.asarray(y + shift * (y == 0))


def _gaussian_aic(y: Vector, n: Vector, mu: Vector, wt: Vector, dev: float) -> float:
    return float(len(y) * (np.log(2 * math.pi * dev / len(y)) + 1) + 2 - np.log(wt).sum())


@remembers_spelling
def gaussian(link: Any = "identity") -> Family:
    """The normal family. ``link`` is a name for ``make_link``, a ``power`` or your own link.

    Examples
    --------
    >>> gaussian("log").link
    'log'
    """
    return assemble(
        "gaussian",
        as_link(link),
        variance=v.constant_variance,
        dev_resids=v.gaussian_deviance,
        validmu=v.any_mean,
        initialize=_start_at_response,
        aic=_gaussian_aic,
    )


def _start_binomial(whole_counts: bool, y: Any, weights: Vector) -> Start:
    if isinstance(y, pd.Categorical):
        y = y.codes != 0
    y = as_floats(y, "the response")
    if y.ndim == 1:
        y = np.where(weights == 0, 0.0, y)
        refuse((y < 0) | (y > 1), y, "y values must be 0 <= y <= 1")
        successes = weights * y
        if whole_counts and np.any(np.abs(successes - np.rint(successes)) > _SUCCESS_SLACK):
            warn("non-integer #successes in a binomial glm!")
        return Start(y, weights, (successes + 0.5) / (weights + 1))
    if y.shape[1] != 2:
        raise StatModError(
            "a binomial response must be a vector, or two columns of successes and failures: "
            f"found {y.shape[1]} columns"
        )
    refuse(y < 0, y, "the numbers of successes and failures must not be negative")
    if whole_counts and np.any(np.abs(y - np.rint(y)) > _SUCCESS_SLACK):
        warn("non-integer counts in a binomial glm!")
    trials = y[:, 0] + y[:, 1]
    share = np.where(trials == 0, 0.0, y[:, 0] / trials)
    return Start(share, weights * trials, (trials * share + 0.5) / (trials + 1), trials)


def binomial_normaliser(successes: Vector, trials: Vector) -> Vector:
    """Minus the log of the binomial probability of ``successes`` at their own proportion."""
    failures = trials - successes
    return count_normaliser(successes) + count_normaliser(failures) - count_normaliser(trials)


def _binomial_aic(y: Vector, n: Vector, mu: Vector, wt: Vector, dev: float) -> float:
    size = n if np.any(n > 1) else wt
    successes, trials = np.rint(size * y), np.rint(size)
    terms = v.binomial_deviance(successes / trials, mu, trials)
    terms += 2 * binomial_normaliser(successes, trials)
    return float(np.sum(wt / size * terms, where=trials > 0))


def _binomial_family(name: str, link: Any, **more: Any) -> Family:
    return assemble(
        name,
        as_link(link),
        variance=v.binomial_variance,
        dev_resids=v.binomial_deviance,
        validmu=v.probability,
        initialize=partial(_start_binomial, name == "binomial"),
        **more,
    )


@remembers_spelling
def binomial(link: Any = "logit") -> Family:
    """The binomial family.

    The response is 0/1, logical, a factor (its first level is failure), a proportion with the
    trials as ``weights``, or ``cbind(successes, failures)``.

    Examples
    --------
    >>> binomial().variance(0.5)
    0.25
    """
    return _binomial_family("binomial", link, aic=_binomial_aic, order=_WITH_SIMULATE)


@remembers_spelling
def quasibinomial(link: Any = "logit") -> Family:
    """The binomial family with an estimated dispersion, and no AIC.

    Examples
    --------
    >>> quasibinomial("probit").linkinv(0)
    0.5
    """
    return _binomial_family("quasibinomial", link)


def _is_fractional(y: Vector) -> Mask:
    return np.abs(y - np.rint(y)) > 1e-7 * np.maximum(y, 1)


def _start_poisson(name: str, y: Vector, weights: Vector) -> Vector:
    refuse(y < 0, y, f"negative values not allowed for the '{name}' family")
    if name == "Poisson" and np.any(y != np.rint(y)) and np.any(fractional := _is_fractional(y)):
        warn(f"non-integer x = {y[fractional.argmax()]:f} in a Poisson response: the AIC is Inf")
    return y + 0.1


def _poisson_aic(y: Vector, n: Vector, mu: Vector, wt: Vector, dev: float) -> float:
    counts = np.rint(y)
    terms = v.poisson_deviance(counts, mu, np.ones(1)) + 2 * count_normaliser(counts)
    return float(np.sum(wt * np.where(_is_fractional(y), np.inf, terms)))


def _poisson_family(name: str, title: str, link: Any, **more: Any) -> Family:
    return assemble(
        name,
        as_link(link),
        variance=v.linear_variance,
        dev_resids=v.poisson_deviance,
        validmu=v.positive_mean,
        initialize=partial(_start_poisson, title),
        **more,
    )


@remembers_spelling
def poisson(link: Any = "log") -> Family:
    """The Poisson family.

    Examples
    --------
    >>> poisson().dev_resids(y=0, mu=1.5, wt=1)
    3.0
    """
    return _poisson_family("poisson", "Poisson", link, aic=_poisson_aic, order=_WITH_SIMULATE)


@remembers_spelling
def quasipoisson(link: Any = "log") -> Family:
    """The Poisson family with an estimated dispersion, and no AIC.

    Examples
    --------
    >>> quasipoisson("sqrt").linkinv(3)
    9.0
    """
    return _poisson_family("quasipoisson", "quasiPoisson", link)


def _gamma_aic(y: Vector, n: Vector, mu: Vector, wt: Vector, dev: float) -> float:
    shape = np.atleast_1d(wt.sum() / dev)
    terms = v.gamma_deviance(y, mu, shape) + 2 * (gamma_normaliser(shape) + np.log(y))
    return float(np.sum(wt * terms) + 2)


@remembers_spelling
def Gamma(link: Any = "inverse") -> Family:
    """The gamma family.

    Examples
    --------
    >>> Gamma(link="log").variance(3)
    9.0
    """
    rule = "non-positive values not allowed for the 'Gamma' family"
    return assemble(
        "Gamma",
        as_link(link),
        variance=v.square_variance,
        dev_resids=v.gamma_deviance,
        validmu=v.positive_mean,
        initialize=partial(start_if_positive, rule),
        aic=_gamma_aic,
        order=_WITH_SIMULATE,
    )


def _inverse_gaussian_aic(y: Vector, n: Vector, mu: Vector, wt: Vector, dev: float) -> float:
    total = wt.sum()
    return float(total * (1 + np.log(2 * math.pi * dev / total)) + 3 * (wt @ np.log(y)) + 2)


@remembers_spelling
def inverse_gaussian(link: Any = "1/mu^2") -> Family:
    """The inverse Gaussian family. R: ``inverse.gaussian``.

    Examples
    --------
    >>> inverse_gaussian().linkfun(2)
    0.25
    """
    rule = "positive values only are allowed for the 'inverse.gaussian' family"
    return assemble(
        "inverse.gaussian",
        as_link(link),
        variance=v.cubic_variance,
        dev_resids=v.inverse_gaussian_deviance,
        validmu=v.any_mean,
        initialize=partial(start_if_positive, rule),
        aic=_inverse_gaussian_aic,
        order=_WITH_SIMULATE,
    )


def _start_inside_unit_interval(y: Vector, weights: Vector) -> Vector:
    refuse((y < 0) | (y > 1), y, "y values must be 0 <= y <= 1")
    return np.clip(y, 0.001, 0.999)


_start_quasi = partial(start_off_zero, "quasi", 0.1)
_QUASI_PARTS = ("variance", "dev_resids", "validmu", "initialize")
_QUASI_VARIANCES: dict[str, tuple[Any, ...]] = {
    "constant": (v.constant_variance, v.gaussian_deviance, v.any_mean, _start_at_response),
    "mu(1-mu)": (
        v.binomial_variance, v.binomial_deviance, v.probability, _start_inside_unit_interval
    ),
    "mu": (v.linear_variance, v.poisson_deviance, v.positive_mean, _start_quasi),
    "mu^2": (v.square_variance, v.quasi_gamma_deviance, v.positive_mean, _start_quasi),
    "mu^3": (v.cubic_variance, v.inverse_gaussian_deviance, v.positive_mean, _start_quasi),
}  # fmt: skip


@remembers_spelling
def quasi(link: Any = "identity", variance: Any = "constant") -> Family:
    """A family that is given by its link and variance alone.

    Parameters
    ----------
    variance
        "constant", "mu(1-mu)", "mu", "mu^2" or "mu^3", or a dict of your own ``varfun``,
        ``validmu``, ``dev_resids``, ``initialize`` and ``name``.

    Examples
    --------
    >>> quasi("log", "mu^2").variance(3)
    9.0
    """
    if isinstance(variance, Mapping | RList):
        own = {key.replace("_", "."): value for key, value in variance.items()}
        family = quasi(link)
        for key in ("varfun", "validmu", "dev.resids", "initialize"):
            if not callable(own.get(key)):
                raise StatModError(f"variance lacks the function {key.replace('.', '_')}")
            family["variance" if key == "varfun" else key] = own[key]
        family["varfun"] = own.get("name")
        return family
    name = str(variance).replace(" ", "")
    if name not in _QUASI_VARIANCES:
        choices = ", ".join(map(repr, _QUASI_VARIANCES))
        raise StatModError(f"'variance' {variance!r} is invalid: possible values are {choices}")
    parts = dict(zip(_QUASI_PARTS, _QUASI_VARIANCES[name], strict=True))
    return assemble("quasi", as_link(link), **parts, varfun=name)


def _negative_binomial_aic(
    theta: float, y: Vector, n: Vector, mu: Vector, wt: Vector, dev: float
) -> float:
    ways = -special.betaln(y + 1, theta) - np.log(y + theta)
    return float(-2 * (wt @ (ways - theta * np.log1p(mu / theta) - y * np.log1p(theta / mu))))


@remembers_spelling
def negative_binomial(theta: float, link: Any = "log") -> Family:
    """The negative binomial family with variance ``mu + mu**2 / theta``. R: MASS's.

    Examples
    --------
    >>> negative_binomial(2).family
    'Negative Binomial(2)'
    """
    theta = as_number(theta, "theta")
    if not 0 < theta < math.inf:
        raise StatModError(f"theta must be positive and finite: found {theta}")
    family = assemble(
        f"Negative Binomial({format_number(round(theta, 4))})",
        as_link(link),
        variance=partial(v.negative_binomial_variance, theta),
        dev_resids=partial(v.negative_binomial_deviance, theta),
        validmu=v.positive_mean,
        initialize=partial(start_off_zero, "negative binomial", 1 / 6),
        aic=partial(_negative_binomial_aic, theta),
        order=_WITH_SIMULATE,
    )
    family._theta = theta
    return family
