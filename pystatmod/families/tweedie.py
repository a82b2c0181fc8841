"""The Tweedie families: any power variance with any power link."""

from collections.abc import Callable
from functools import partial

import numpy as np

from pystatmod.distributions.tails.tweedie_likelihood import check_support
from pystatmod.families import variances
from pystatmod.families.family import STATMOD_ORDER, Family, assemble
from pystatmod.families.links import raise_to, unrestricted_power
from pystatmod.families.standard import start_off_zero
from pystatmod.formulas.syntax.spelling import remembers_spelling
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.conditions import StatModError, warn_defect
from pystatmod.rbase.entry_point import called_function
from pystatmod.rbase.printing.formatting import number_text
from pystatmod.rbase.values.arrays import Vector

_VARIANCE_POWERS = {"gaussian": 0, "poisson": 1, "Gamma": 2, "gamma": 2, "inverse.gaussian": 3}
_LINK_POWERS = {"identity": 1, "log": 0, "inverse": -1}
_ORDER = (*STATMOD_ORDER, "initialize", "validmu", "valideta")
_ZERO_STANDS_FOR = 0.1
_CANCELLING_EXPONENT = 0.01
# Fewer rows keep R's rounding, which decides where dglm starts when a row is fitted exactly.
_MANY_ROWS = 3_000


def _box_cox_gap(y: Vector, mu: Vector, exponent: float) -> Vector:
    """(y**exponent - mu**exponent) / exponent, which tends to log(y / mu)."""
    if exponent == 0:
        return np.log(y / mu)
    if abs(exponent) < _CANCELLING_EXPONENT:
        return mu**exponent * np.expm1(exponent * np.log(y / mu)) / exponent
    return (y**exponent - mu**exponent) / exponent


def _compound_poisson_deviance(power: float, y: Vector, mu: Vector) -> Vector:
    """The unit deviance from two powers instead of four. It is still exactly 0 where mu is y."""
    of_y, of_mu, deviance = y ** (2 - power), mu ** (2 - power), y / mu
    deviance *= of_mu
    deviance -= of_y
    deviance *= 2 / (power - 1)
    of_mu -= of_y
    of_mu *= 2 / (2 - power)
    deviance += of_mu
    return deviance


def _tweedie_deviance(power: float, y: Vector, mu: Vector, wt: Vector) -> Vector:
    is_long = y.size >= _MANY_ROWS and y.shape == mu.shape
    if is_long and min(power - 1, 2 - power) >= _CANCELLING_EXPONENT:
        return wt * _compound_poisson_deviance(power, y, mu)
    off_zero = y + _ZERO_STANDS_FOR * (y == 0)
    canonical_gap = _box_cox_gap(off_zero, mu, 1 - power)
    cumulant_gap = _box_cox_gap(off_zero if power == 2 else y, mu, 2 - power)
    return 2 * wt * (y * canonical_gap - cumulant_gap)


def _not_negative(mu: Vector) -> bool:
    return bool(np.all(mu >= 0))


def _start_positive(power: float, y: Vector, weights: Vector) -> Vector:
    check_support(y, power)
    return y.copy()


def _start_gamma(y: Vector, weights: Vector) -> Vector:
    start = start_off_zero("Tweedie", _ZERO_STANDS_FOR, y, weights)
    if not y.all():
        problem = "a power of 2 allows no zeros, but R goes on with 0.1 for them in the deviance"
        warn_defect("tweedie-zeros", called_function(), problem, "use a var_power between 1 and 2")
    return start


def _start_anywhere(y: Vector, weights: Vector) -> Vector:
    return np.where(y == 0, _ZERO_STANDS_FOR, y)


def _power(value: float | str, names: dict[str, int], argument: str) -> float:
    if not isinstance(value, str):
        return as_number(value, argument)
    name = value.replace("_", ".")
    if name not in names:
        raise StatModError(
            f"{argument} should be a number or one of {', '.join(names)}: found {value!r}"
        )
    print(f"Setting {argument.replace('_', '.')} = {number_text(names[name])}")
    return float(names[name])


@remembers_spelling
def tweedie(var_power: float | str = 0, link_power: float | str | None = None) -> Family:
    """The family with variance ``mu ** var_power`` and link ``mu ** link_power``.

    Parameters
    ----------
    var_power
        0 is normal, 1 Poisson, 2 gamma and 3 inverse Gaussian; those names work too. Powers
        between 1 and 2 suit a positive response with exact zeros.
    link_power
        0 is the log link. The default is the canonical link, ``1 - var_power``.

    Examples
    --------
    >>> tweedie(var_power=1.5, link_power=0).link
    'mu^0'
    """
    exponent = None if link_power is None else _power(link_power, _LINK_POWERS, "link_power")
    power = _power(var_power, _VARIANCE_POWERS, "var_power")
    validmu: Callable[[Vector], bool]
    initialize: Callable[[Vector, Vector], Vector]
    if power > 2:
        validmu, initialize = _not_negative, partial(_start_positive, power)
    elif power == 2:
        validmu, initialize = _not_negative, _start_gamma
    elif power > 0:
        validmu = _not_negative
        initialize = partial(start_off_zero, "Tweedie", _ZERO_STANDS_FOR)
    else:
        validmu = variances.any_mean if power == 0 else variances.positive_mean
        initialize = _start_anywhere
    family = assemble(
        "Tweedie",
        unrestricted_power(1 - power if exponent is None else exponent),
        variance=partial(raise_to, power),
        dev_resids=partial(_tweedie_deviance, power),
        validmu=validmu,
        initialize=initialize,
        order=_ORDER,
    )
    family._var_power = power
    return family
