"""Recognising the functions of a saved family by where they were defined and what they return.

Names prove nothing, since a user's own link can be called "logit".
"""

import numpy as np

from pystatmod.families import standard
from pystatmod.families.digamma import Digamma
from pystatmod.families.family import Family
from pystatmod.families.links import LINK_FUNCTIONS, Link, make_link, power, unrestricted_power
from pystatmod.families.lookup import as_family
from pystatmod.families.tweedie import tweedie
from pystatmod.files.r_objects.fits.code import MissingCode, called, code_text, look_up, source_of
from pystatmod.files.r_objects.format.objects import NULL, RObject
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Vector

_PACKAGES = ("stats", "statmod", "dglm")
_EPS = ".Machine$double.eps"

# What linkfun, linkinv and mu.eta return.
_LINKS = {
    (
        ".Call(C_logit_link, mu)",
        ".Call(C_logit_linkinv, eta)",
        ".Call(C_logit_mu_eta, eta)",
    ): "logit",
    ("qnorm(mu)", "pnorm(eta)", f"pmax(dnorm(eta), {_EPS})"): "probit",
    ("qcauchy(mu)", "pcauchy(eta)", f"pmax(dcauchy(eta), {_EPS})"): "cauchit",
    (
        "log(-log(1 - mu))",
        f"pmax(pmin(-expm1(-exp(eta)), 1 - {_EPS}), {_EPS})",
        f"pmax(exp(eta) * exp(-exp(eta)), {_EPS})",
    ): "cloglog",
    ("mu", "eta", "rep.int(1, length(eta))"): "identity",
    ("log(mu)", f"pmax(exp(eta), {_EPS})", f"pmax(exp(eta), {_EPS})"): "log",
    ("sqrt(mu)", "eta^2", "2 * eta"): "sqrt",
    ("1/mu^2", "1/sqrt(eta)", "-1/(2 * eta^1.5)"): "1/mu^2",
    ("1/mu", "1/eta", "-1/(eta^2)"): "inverse",
}
_POWER_INVERSE, _POWER_SLOPE = "eta^(1/lambda)", "(1/lambda) * eta^(1/lambda - 1)"
_POWER_LINKS = {
    ("mu^lambda", f"pmax({_POWER_INVERSE}, {_EPS})", f"pmax({_POWER_SLOPE}, {_EPS})"): power,
    ("mu^lambda", _POWER_INVERSE, _POWER_SLOPE): unrestricted_power,
}

# What variance and dev.resids return.
_CONSTANT = "rep.int(1, length(mu))", "wt * ((y - mu)^2)"
_BINOMIAL = "mu * (1 - mu)", ".Call(C_binomial_dev_resids, y, mu, wt)"
_POISSON = "mu", "2 * r"
_CUBIC = "mu^3", "wt * ((y - mu)^2)/(y * mu^2)"
_FAMILIES = {
    "gaussian": _CONSTANT,
    "binomial": _BINOMIAL,
    "quasibinomial": _BINOMIAL,
    "poisson": _POISSON,
    "quasipoisson": _POISSON,
    "Gamma": ("mu^2", "-2 * wt * (log(ifelse(y == 0, 1, y/mu)) - (y - mu)/mu)"),
    "inverse.gaussian": _CUBIC,
}
_QUASI_VARIANCES = {
    "constant": _CONSTANT,
    "mu(1-mu)": _BINOMIAL,
    "mu": ("mu", "2 * wt * (y * log(ifelse(y == 0, 1, y/mu)) - (y - mu))"),
    "mu^2": ("mu^2", "pmax(-2 * wt * (log(ifelse(y == 0, 1, y)/mu) - (y - mu)/mu), 0)"),
    "mu^3": _CUBIC,
}
_TWEEDIE = "mu^p", "2 * wt * (y * theta - kappa)"
_DIGAMMA = "2 * (1/theta + trigamma(-theta))", "wt * unitdeviance.digamma(y, mu)"
_NEGATIVE_BINOMIAL = (
    "mu + mu^2/.Theta",
    "2 * wt * (y * log(pmax(1, y)/mu) - (y + .Theta) * log((y + .Theta)/(mu + .Theta)))",
)
_OF_THE_RESPONSE = ("variance", "dev.resids", "aic", "initialize", "validmu", "simulate")


def _is_from_a_package(function: RObject) -> bool:
    if function.kind != "closure":
        return False
    home = function.value[0]
    if home.kind == "environment":
        # MASS moves its functions to an environment that holds nothing but theta.
        if list(home.value[1]) == [".Theta"]:
            return True
        home = home.value[0]
    return home.kind == "namespace" and home.value in _PACKAGES


def _returned(function: RObject) -> str:
    """The last expression of a package's function, and "" for anything else."""
    if not _is_from_a_package(function):
        return ""
    body = source_of(function.value[2])
    return code_text(body.value[-1] if called(body) == "{" else body)


def _parameter(name: str, *functions: RObject) -> float | None:
    """The number that these functions all know by this name."""
    if any(function.kind != "closure" for function in functions):
        return None
    held = [look_up(name, function.value[0], {}) for function in functions]
    if not all(item.kind in ("double", "integer") and len(item.value) == 1 for item in held):
        return None
    values = {float(item.floats()[0]) for item in held}
    return values.pop() if len(values) == 1 else None


def _known_link(saved: RObject, eta: Vector, mu: Vector) -> Link | None:
    functions = saved["linkfun"], saved["linkinv"], saved["mu.eta"]
    returned = _returned(functions[0]), _returned(functions[1]), _returned(functions[2])
    if returned in _LINKS:
        link = make_link(_LINKS[returned])
    elif returned in _POWER_LINKS and (exponent := _parameter("lambda", *functions)) is not None:
        link = _POWER_LINKS[returned](exponent)
    else:
        return None
    gives_the_means = np.allclose(link.linkinv(eta), mu, rtol=1e-7, atol=1e-12, equal_nan=True)
    return link if gives_the_means else None


def _named_family(saved: RObject, name: str) -> tuple[Family, tuple[str, str]] | None:
    """Our family of this name, and what its variance and dev.resids return in R."""
    variance, deviance = saved["variance"], saved["dev.resids"]
    functions = [part for part in (variance, deviance) if _is_from_a_package(part)]
    if name in _FAMILIES:
        return as_family(name), _FAMILIES[name]
    if name == "quasi" and (kind := "".join(saved["varfun"].texts())) in _QUASI_VARIANCES:
        return standard.quasi(variance=kind), _QUASI_VARIANCES[kind]
    if name == "Digamma":
        return Digamma(), _DIGAMMA
    if name == "Tweedie" and (exponent := _parameter("p", *functions)) is not None:
        return tweedie(exponent), _TWEEDIE
    if name.startswith("Negative Binomial(") and (theta := _parameter(".Theta", *functions)):
        return standard.negative_binomial(theta), _NEGATIVE_BINOMIAL
    return None


def _stand_in(saved: RObject, part: str, owner: str) -> MissingCode:
    lacks = "that was removed from" if saved[part] is NULL else "of"
    return MissingCode(f"the function {part} {lacks} the saved fit's own {owner}")


def restore_family(saved: RObject, eta: Vector, mu: Vector) -> Family:
    """The family of a fit with this linear predictor and these means.

    Each function that is not one of R's own becomes a ``MissingCode``.
    """
    names, link_names = saved["family"].texts(), saved["link"].texts()
    if not (names and names[0]):
        raise StatModError("it has no family")
    ours, expected = _named_family(saved, names[0]) or (Family(), ("?", "?"))
    is_known = {
        "variance": _returned(saved["variance"]) == expected[0],
        "dev.resids": _returned(saved["dev.resids"]) == expected[1],
        "aic": _is_from_a_package(saved["aic"]),
    }
    parts = {
        part: ours[part] if part in ours and is_known.get(part, True) else None
        for part in _OF_THE_RESPONSE
    }
    link = _known_link(saved, eta, mu)
    parts |= {part: link and link[part] for part in LINK_FUNCTIONS}
    family = Family(dict.fromkeys(name for name, _ in saved.items()))
    for part, function in parts.items():
        if part in family or part != "simulate":
            owner = "link" if part in LINK_FUNCTIONS else "family"
            family[part] = function or _stand_in(saved, part, owner)
    for part, item in saved.items():
        if family[part] is None and item.kind in ("character", "double") and len(item.value) == 1:
            family[part] = item.value.item()
    family["family"], family["link"] = names[0], "".join(link_names)
    family._theta, family._var_power = ours._theta, ours._var_power
    return family


def missing_functions(family: Family) -> list[str]:
    """The functions that the methods of a fit call, and that this family lacks."""
    needed = ("linkinv", "mu.eta", "variance", "dev.resids")
    return [part for part in needed if isinstance(family[part], MissingCode)]
