"""The Digamma family: the distribution of the unit deviance of a gamma response.

Its canonical parameter theta is minus the shape of that gamma distribution.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, overload

import numpy as np

from pystatmod.distributions.tails.stirling import (
    gamma_normaliser,
    log_minus_digamma,
    trigamma_minus_inverse,
)
from pystatmod.families.elementwise import Elementwise
from pystatmod.families.family import STATMOD_ORDER, Family, assemble
from pystatmod.families.links import Link, as_link
from pystatmod.families.standard import start_if_positive
from pystatmod.families.variances import positive_mean
from pystatmod.formulas.syntax.spelling import remembers_spelling, spelling
from pystatmod.rbase.conditions import warn
from pystatmod.rbase.input_kinds import MatrixLike, Numbers, SameKind
from pystatmod.rbase.values.arrays import Vector

_ORDER = (*STATMOD_ORDER, "valideta", "validmu", "initialize", "class")
_NEWTON_STEPS = 3  # enough for 14 digits, since the mean is nearly linear on the log scale


def _shape(mu: Vector) -> Vector:
    """The gamma shape whose unit deviance has mean ``mu``."""
    # Outside this range the mean is 1/shape or 2/shape to the last digit.
    inside = np.clip(mu, 1e-20, 1e20)
    shape = 1 / inside
    for _ in range(_NEWTON_STEPS):
        half_mean = log_minus_digamma(shape)
        elasticity = shape * trigamma_minus_inverse(shape) / half_mean
        shape = shape * (2 * half_mean / inside) ** (1 / elasticity)
    return np.where(mu >= 0, shape * (inside / mu), np.nan)


def _digamma_variance(mu: Vector) -> Vector:
    return 2 * trigamma_minus_inverse(_shape(mu))


def _digamma_unit_deviance(y: Vector, mu: Vector) -> Vector:
    saturated, shape = _shape(y), _shape(mu)
    return 2 * y * (shape - saturated) + 4 * (gamma_normaliser(shape) - gamma_normaliser(saturated))


def _digamma_deviance(y: Vector, mu: Vector, wt: Vector) -> Vector:
    return wt * np.where(y == 0, np.inf, _digamma_unit_deviance(y, mu))


def _positive(x: Vector) -> Vector:
    return np.where(x > 0, x, np.nan)


def _apply(function: Callable[..., Vector], *arguments: Any) -> Numbers:
    """Call ``function`` on the user's values, and warn of those that lie outside its domain."""
    result = Elementwise(function)(*arguments)
    given = (np.count_nonzero(np.isnan(np.asarray(a, dtype=float))) for a in arguments)
    if np.any(np.isnan(result)) and not any(given):
        warn("NaNs produced")
    values: Numbers = result
    return values


def digamma_family(link: Link, order: tuple[str, ...]) -> Family:
    rule = "Non-positive values not allowed for the Digamma family"
    return assemble(
        "Digamma",
        link,
        variance=_digamma_variance,
        dev_resids=_digamma_deviance,
        validmu=positive_mean,
        initialize=partial(start_if_positive, rule),
        order=order,
    )


@remembers_spelling
def Digamma(link: Any = "log") -> Family:
    """The family for modelling the dispersion of a gamma response from its unit deviances.

    ``link`` is a name, a ``power``, a number (0 is the log link) or your own link.

    Examples
    --------
    >>> Digamma().link
    'log'
    """
    family = digamma_family(as_link(link), _ORDER)
    if not isinstance(link, str):
        is_number = isinstance(link, int | float)
        family["link"] = f"power({link:g})" if is_number else spelling(link) or family["link"]
    return family


@overload
def logmdigamma(  # type: ignore[overload-overlap]
    x: SameKind,
) -> SameKind: ...
@overload
def logmdigamma(x: MatrixLike) -> Vector: ...
def logmdigamma(x: MatrixLike) -> Numbers:
    """``log(x) - digamma(x)``, accurate for large ``x``. It is nan unless ``x`` is positive.

    Examples
    --------
    >>> print(f"{logmdigamma(1e15):.6g}")
    5e-16
    """
    values: Numbers = Elementwise(lambda x: log_minus_digamma(_positive(x)))(x)
    return values


@overload
def cumulant_digamma(  # type: ignore[overload-overlap]
    theta: SameKind,
) -> SameKind: ...
@overload
def cumulant_digamma(theta: MatrixLike) -> Vector: ...
def cumulant_digamma(theta: MatrixLike) -> Numbers:
    """The cumulant function of the Digamma family, for negative ``theta``.

    Examples
    --------
    >>> cumulant_digamma(-1)
    2.0
    """
    return _apply(lambda theta: 2 * gamma_normaliser(-theta), theta)


@overload
def meanval_digamma(  # type: ignore[overload-overlap]
    theta: SameKind,
) -> SameKind: ...
@overload
def meanval_digamma(theta: MatrixLike) -> Vector: ...
def meanval_digamma(theta: MatrixLike) -> Numbers:
    """The mean unit deviance of a gamma response whose dispersion is ``-1 / theta``.

    Examples
    --------
    >>> round(meanval_digamma(-1), 6)
    1.154431
    """
    values: Numbers = Elementwise(lambda theta: 2 * log_minus_digamma(_positive(-theta)))(theta)
    return values


@overload
def d2cumulant_digamma(  # type: ignore[overload-overlap]
    theta: SameKind,
) -> SameKind: ...
@overload
def d2cumulant_digamma(theta: MatrixLike) -> Vector: ...
def d2cumulant_digamma(theta: MatrixLike) -> Numbers:
    """The second derivative of ``cumulant_digamma``: half the variance of the unit deviance.

    Examples
    --------
    >>> round(d2cumulant_digamma(-1), 6)
    1.289868
    """
    return _apply(lambda theta: 2 * trigamma_minus_inverse(_positive(-theta)), theta)


@overload
def canonic_digamma(  # type: ignore[overload-overlap]
    mu: SameKind,
) -> SameKind: ...
@overload
def canonic_digamma(mu: MatrixLike) -> Vector: ...
def canonic_digamma(mu: MatrixLike) -> Numbers:
    """The inverse of ``meanval_digamma``.

    Examples
    --------
    >>> round(canonic_digamma(meanval_digamma(-3)), 10)
    -3.0
    """
    return _apply(lambda mu: -_shape(mu), mu)


@overload
def varfun_digamma(  # type: ignore[overload-overlap]
    mu: SameKind,
) -> SameKind: ...
@overload
def varfun_digamma(mu: MatrixLike) -> Vector: ...
def varfun_digamma(mu: MatrixLike) -> Numbers:
    """The variance function of the Digamma family.

    Examples
    --------
    >>> round(varfun_digamma(1), 6)
    0.974412
    """
    return _apply(_digamma_variance, mu)


def unitdeviance_digamma(y: MatrixLike, mu: MatrixLike) -> Numbers:
    """The unit deviance of the Digamma family.

    Examples
    --------
    >>> unitdeviance_digamma(2, 2)
    0.0
    """
    return _apply(lambda y, mu: _digamma_deviance(y, mu, np.ones(1)), y, mu)
