"""Link functions."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from pystatmod.families.elementwise import Elementwise
from pystatmod.formulas.syntax.spelling import remembers_spelling
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.printing.formatting import number_text
from pystatmod.rbase.values.arrays import EPSILON, Vector
from pystatmod.rbase.values.rlist import RList

LINK_FUNCTIONS = ("linkfun", "linkinv", "mu.eta", "valideta")

# Beyond these, R holds a probability just inside (0, 1).
_LOGIT_LIMIT = 30.0
_PROBIT_LIMIT = -float(special.ndtri(EPSILON))
_CAUCHIT_LIMIT = 1 / math.tan(math.pi * EPSILON)


class Link(RList):
    """A link: the function, its inverse, the inverse's derivative, and a test of eta."""

    linkfun: Callable[[Any], Any]
    linkinv: Callable[[Any], Any]
    mu_eta: Callable[[Any], Any]
    valideta: Callable[[Any], bool]
    name: str

    def to_text(self, digits: int | None = None) -> str:
        return f"Link function: {self['name']}"


def any_eta(eta: Vector) -> bool:
    return True


def positive_eta(eta: Vector) -> bool:
    return not eta.size or bool(eta.min() > 0 and eta.max() < math.inf)


def _nonzero_eta(eta: Vector) -> bool:
    return bool(np.count_nonzero(np.isfinite(eta)) == np.count_nonzero(eta) == eta.size)


def _identity_link(mu: Vector) -> Vector:
    return mu


def _identity_inverse(eta: Vector) -> Vector:
    return eta


def unit_slope(eta: Vector) -> Vector:
    return np.ones(eta.shape)


def _log_link(mu: Vector) -> Vector:
    return np.log(mu)


def floored_exp(eta: Vector) -> Vector:
    return np.maximum(np.exp(eta), EPSILON)


def _logit(mu: Vector) -> Vector:
    return np.log(mu / (1 - mu))


def _logit_inverse(eta: Vector) -> Vector:
    odds: Vector = np.exp(eta)
    odds[eta < -_LOGIT_LIMIT] = EPSILON
    odds[eta > _LOGIT_LIMIT] = 1 / EPSILON
    return odds / (1 + odds)


def _logit_slope(eta: Vector) -> Vector:
    odds: Vector = np.exp(eta)
    slope: Vector = odds / np.square(1 + odds)
    slope[np.abs(eta) > _LOGIT_LIMIT] = EPSILON
    return slope


def _probit(mu: Vector) -> Vector:
    return np.asarray(special.ndtri(mu))


def _probit_inverse(eta: Vector) -> Vector:
    return np.asarray(special.ndtr(np.clip(eta, -_PROBIT_LIMIT, _PROBIT_LIMIT)))


def _probit_slope(eta: Vector) -> Vector:
    return np.maximum(np.exp(-0.5 * eta * eta) / math.sqrt(2 * math.pi), EPSILON)


def _cauchit(mu: Vector) -> Vector:
    size = 1 / np.tan(math.pi * np.minimum(mu, 1 - mu))
    return np.where((mu >= 0) & (mu <= 1), np.sign(mu - 0.5) * size, np.nan)


def _cauchit_inverse(eta: Vector) -> Vector:
    tail = np.arctan2(1, np.minimum(np.abs(eta), _CAUCHIT_LIMIT)) / math.pi
    return np.where(eta > 0, 1 - tail, tail)


def _cauchit_slope(eta: Vector) -> Vector:
    return np.maximum(1 / (math.pi * (1 + eta * eta)), EPSILON)


def _cloglog(mu: Vector) -> Vector:
    return np.log(-np.log1p(-mu))


def _cloglog_inverse(eta: Vector) -> Vector:
    return np.clip(-np.expm1(-np.exp(eta)), EPSILON, 1 - EPSILON)


def _cloglog_slope(eta: Vector) -> Vector:
    hazard: Vector = np.exp(np.minimum(eta, 700))
    return np.asarray(np.maximum(hazard * np.exp(-hazard), EPSILON))


def _reciprocal(mu: Vector) -> Vector:
    return 1 / mu


def _reciprocal_inverse(eta: Vector) -> Vector:
    return 1 / eta


def _reciprocal_slope(eta: Vector) -> Vector:
    return -1 / (eta * eta)


def raise_to(exponent: float, mu: Vector) -> Vector:
    return mu**exponent


def _power_inverse(exponent: float, floor: float, eta: Vector) -> Vector:
    return np.maximum(eta ** (1 / exponent), floor)


def _power_slope(exponent: float, floor: float, eta: Vector) -> Vector:
    return np.maximum(eta ** (1 / exponent - 1) / exponent, floor)


def _power_functions(exponent: float, floor: float = -math.inf) -> tuple[Callable[..., Any], ...]:
    return (
        partial(raise_to, exponent),
        partial(_power_inverse, exponent, floor),
        partial(_power_slope, exponent, floor),
    )


_LINKS: dict[str, tuple[Callable[..., Any], ...]] = {
    "logit": (_logit, _logit_inverse, _logit_slope, any_eta),
    "probit": (_probit, _probit_inverse, _probit_slope, any_eta),
    "cauchit": (_cauchit, _cauchit_inverse, _cauchit_slope, any_eta),
    "cloglog": (_cloglog, _cloglog_inverse, _cloglog_slope, any_eta),
    "identity": (_identity_link, _identity_inverse, unit_slope, any_eta),
    "log": (_log_link, floored_exp, floored_exp, any_eta),
    "sqrt": (*_power_functions(0.5), positive_eta),
    "1/mu^2": (*_power_functions(-2.0), positive_eta),
    "inverse": (_reciprocal, _reciprocal_inverse, _reciprocal_slope, _nonzero_eta),
}


def _link(name: str, functions: tuple[Callable[..., Any], ...]) -> Link:
    return Link(zip(LINK_FUNCTIONS, map(Elementwise, functions), strict=True), name=name)


@remembers_spelling
def make_link(link: str) -> Link:
    """A link by its name. R: ``make.link``.

    Parameters
    ----------
    link
        "logit", "probit", "cauchit", "cloglog", "identity", "log", "sqrt", "1/mu^2" or "inverse".

    Returns
    -------
    Link
        ``linkfun``, ``linkinv``, ``mu_eta``, ``valideta`` and ``name``. A dict with these keys
        serves as a link of your own.

    Examples
    --------
    >>> make_link("logit").linkinv(0)
    0.5
    """
    if not isinstance(link, str) or link not in _LINKS:
        raise StatModError(f"{link!r} link not recognised: the links are {', '.join(_LINKS)}")
    return _link(link, _LINKS[link])


@remembers_spelling
def power(lambda_: float = 1) -> Link:
    """The link ``mu ** lambda_``. As in R, a power of zero or less gives the log link.

    Examples
    --------
    >>> power(0.5).name
    'mu^0.5'
    """
    exponent = as_number(lambda_, "lambda_")
    if exponent <= 0 or exponent == 1:
        return make_link("identity" if exponent == 1 else "log")
    functions = (*_power_functions(exponent, EPSILON), positive_eta)
    return _link(f"mu^{number_text(round(exponent, 3))}", functions)


def unrestricted_power(exponent: float) -> Link:
    """The power link of the Tweedie family: of any sign, and with no bounds on eta."""
    functions = (*_power_functions(exponent), any_eta) if exponent else _LINKS["log"]
    return _link(f"mu^{number_text(exponent)}", functions)


def as_link(link: Any, argument: str = "link") -> Link:
    """A link from its name, from a power, or from the user's own functions."""
    if isinstance(link, str):
        return make_link(link)
    if getattr(link, "__name__", None) in ("log", "sqrt", "logit"):
        return make_link(link.__name__)  # R's Gamma(link = log), typed with NumPy's log
    if isinstance(link, int | float | np.number) and not isinstance(link, bool):
        exponent = float(link)
        return power(exponent) if exponent >= 0 else unrestricted_power(exponent)
    if not isinstance(link, RList | Mapping):
        raise StatModError(
            f'{argument} must be a name such as "log", a power(), or a dict of linkfun, linkinv '
            f"and mu_eta: found {link!r}"
        )
    given = {name.replace("_", "."): value for name, value in link.items()}
    given.setdefault("valideta", Elementwise(any_eta))
    for name in LINK_FUNCTIONS:
        if not callable(given.get(name)):
            raise StatModError(f"{argument} lacks the function {name.replace('.', '_')}")
    return Link({name: given[name] for name in LINK_FUNCTIONS}, name=given.get("name", "custom"))
