"""From any of the ways to name a family to the family."""

import functools
from collections.abc import Callable, Mapping
from types import FunctionType, MethodType
from typing import Any, TypeAlias

from pystatmod.families import standard
from pystatmod.families.digamma import Digamma
from pystatmod.families.family import Family, checked_family
from pystatmod.families.tweedie import tweedie
from pystatmod.rbase.caller import caller_variables
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.rlist import RList

# A family, its name, the function that makes it, or its components.
FamilyLike: TypeAlias = str | RList | Mapping[str, Any] | Callable[..., RList | Mapping[str, Any]]

FAMILY_MAKERS: dict[str, Callable[[], Family]] = {
    maker.__name__: maker
    for maker in (
        standard.gaussian,
        standard.binomial,
        standard.poisson,
        standard.Gamma,
        standard.inverse_gaussian,
        standard.quasi,
        standard.quasibinomial,
        standard.quasipoisson,
        tweedie,
        Digamma,
    )
}
_MAKER_TYPES = (FunctionType, MethodType, functools.partial, type)


def as_family(family: Any) -> Family:
    """The family that ``Gamma``, ``Gamma("log")``, ``"Gamma"`` or the user's own stands for."""
    if isinstance(family, str):
        name = family.replace(".", "_")
        family = FAMILY_MAKERS.get(name) or caller_variables().get(name)
        if not callable(family):
            raise StatModError(
                f"family {name!r} not recognized: the names are {', '.join(FAMILY_MAKERS)}"
            )
    if family is standard.negative_binomial:
        raise StatModError("'theta' must be specified: write family=negative_binomial(theta)")
    # A distribution of the same name, such as SciPy's poisson, is callable but makes no family.
    return checked_family(family() if isinstance(family, _MAKER_TYPES) else family)
