"""The family object that users see, and the bare functions that fitters take from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pystatmod.families.elementwise import Elementwise
from pystatmod.families.links import LINK_FUNCTIONS, Link
from pystatmod.rbase.arguments import as_floats, as_vector, recycle
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList

COMPONENT_ORDER = (
    "family", "link", "linkfun", "linkinv", "variance", "dev.resids", "aic", "mu.eta",
    "initialize", "validmu", "valideta",
)  # fmt: skip
# The order in which statmod's families begin.
STATMOD_ORDER = ("family", "variance", "dev.resids", "aic", "link", "linkfun", "linkinv", "mu.eta")
_REQUIRED = ("linkfun", "linkinv", "mu.eta", "variance", "dev.resids", "initialize")
# The dispersions that the families of R's stats declare. nan means that it is estimated.
_DISPERSIONS = {"binomial": 1.0, "poisson": 1.0} | dict.fromkeys(
    ("gaussian", "Gamma", "inverse.gaussian", "quasi", "quasibinomial", "quasipoisson"), np.nan
)


class Start(NamedTuple):
    """The response and weights as the fitter needs them, and the means to start from."""

    y: Vector
    weights: Vector
    mustart: Vector
    trials: Vector | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Kernel:
    """A family's functions, on bare arrays.

    ``separable`` says that they can be applied to a part of the rows. A user's own functions are
    not assumed to be, since they may refer to other vectors of the full length.
    """

    name: str
    linkfun: Callable[[Vector], Vector]
    linkinv: Callable[[Vector], Vector]
    mu_eta: Callable[[Vector], Vector]
    variance: Callable[[Vector], Vector]
    dev_resids: Callable[[Vector, Vector, Vector], Vector]
    valideta: Callable[[Vector], bool]
    validmu: Callable[[Vector], bool]
    separable: bool


class Family(RList):
    """A glm family, with R's components.

    To make your own, change components of an existing family, or pass these by name:
    ``family`` and ``link`` (names), ``linkfun(mu)``, ``linkinv(eta)``, ``mu_eta(eta)``,
    ``variance(mu)``, ``dev_resids(y, mu, wt)``, and ``initialize(y, weights)``, which returns the
    starting means. ``aic(y, n, mu, wt, dev)``, ``validmu(mu)`` and ``valideta(eta)`` are optional.
    So is ``dispersion``, a known one or nan, which counts from ``set_r_version("4.3")`` on.

    Examples
    --------
    >>> own = quasipoisson()
    >>> own.variance = lambda mu: 2 * mu
    >>> own.variance(3.0)
    6.0
    """

    family: str
    link: str
    linkfun: Callable[..., Any]
    linkinv: Callable[..., Any]
    variance: Callable[..., Any]
    dev_resids: Callable[..., Any]
    aic: Callable[..., float]
    mu_eta: Callable[..., Any]
    initialize: Callable[..., Any]
    validmu: Callable[..., bool]
    valideta: Callable[..., bool]
    dispersion: float

    # The exact parameter, which the family's name rounds or leaves out.
    _theta: float | None = None
    _var_power: float | None = None

    def __init__(self, components: Any = (), /, **more: Any) -> None:
        super().__init__(components, **{k.replace("_", "."): v for k, v in more.items()})

    def to_text(self, digits: int | None = None) -> str:
        return f"\nFamily: {self['family']} \nLink function: {self['link']} \n"


def assemble(
    name: str,
    link: Link,
    *,
    variance: Callable[[Vector], Vector],
    dev_resids: Callable[[Vector, Vector, Vector], Vector],
    validmu: Callable[[Vector], bool],
    initialize: Callable[[Any, Vector], Any],
    aic: Callable[[Vector, Vector, Vector, Vector, float], float] | None = None,
    order: Sequence[str] = COMPONENT_ORDER,
    **more: Any,
) -> Family:
    """A family from bare functions, with its components in ``order`` and then any ``more``."""
    parts = {key: link[key] for key in LINK_FUNCTIONS} | {
        "family": name,
        "link": link["name"],
        "variance": Elementwise(variance),
        "dev.resids": Elementwise(dev_resids),
        "validmu": Elementwise(validmu),
        "initialize": initialize,
        "aic": partial(_family_aic, aic),
        "simulate": _family_simulate,
        "class": "family",
    }
    if name in _DISPERSIONS and Change.FAMILY_HAS_DISPERSION.applies():
        more["dispersion"] = _DISPERSIONS[name]
    return Family({key: parts[key] for key in order}, **more)


def declared_dispersion(family: Family) -> float | None:
    """The family's ``dispersion``, if the selected R looks for one.

    A family that was made under an earlier R has the one that it would be given now.
    """
    if not Change.FAMILY_HAS_DISPERSION.applies():
        return None
    if (given := family.get("dispersion")) is None:
        return _DISPERSIONS.get(family["family"])
    values = as_floats(given, "the family's dispersion")
    if values.size != 1 or values.item() <= 0 or np.isinf(values.item()):
        raise StatModError(f"the family's dispersion must be positive or nan: found {given!r}")
    return float(values.item())


@quiet_floats
def _family_aic(
    bare: Callable[..., float] | None,
    y: Any,
    n: Any = 1,
    mu: Any = None,
    wt: Any = 1,
    dev: Any = None,
) -> float:
    if bare is None:
        return np.nan
    given = {"y": y, "n": n, "mu": mu, "wt": wt}
    vectors = recycle(*(as_vector(value, name) for name, value in given.items()))
    aic = float(bare(*vectors, as_floats(dev, "dev")))
    return NOT_A_NUMBER if np.isnan(aic) else aic


def _family_simulate(object: Fit, nsim: int) -> Any:
    return type(object).simulate(object, nsim).to_numpy().ravel(order="F")


def checked_family(candidate: Any) -> Family:
    """The user's family or dict as a private copy, once it has what a fitter needs."""
    if not isinstance(candidate, RList | Mapping) or "family" not in candidate:
        raise StatModError(
            "'family' not recognized: family must be a family such as poisson, Gamma(\"log\") or "
            f'"binomial", but found a {type(candidate).__name__}'
        )
    if isinstance(candidate, Family):
        family = candidate.__copy__()
    else:
        family = Family(**dict(candidate.items()))
    for name in _REQUIRED:
        if not callable(family.get(name)):
            raise StatModError(f"family lacks the function {name.replace('.', '_')}")
    if "link" not in family:
        family["link"] = "custom"
    return family


def kernel_of(family: Family) -> Kernel:
    bare: dict[str, Any] = {}
    separable = True
    for name in ("linkfun", "linkinv", "mu.eta", "variance", "dev.resids", "valideta", "validmu"):
        function = family.get(name)
        if type(function) is Elementwise:
            function = function.bare
        else:
            separable = False
            function = partial(_call_test if "valid" in name else _call_array_function, function)
        bare[name.replace(".", "_")] = function
    return Kernel(family["family"], separable=separable, **bare)


def _call_array_function(function: Callable[..., Any], *arrays: Vector) -> Vector:
    shape = np.broadcast_shapes(*(np.shape(array) for array in arrays))
    return np.array(np.broadcast_to(function(*arrays), shape), dtype=np.float64)


def _call_test(test: Callable[[Vector], Any] | None, values: Vector) -> bool:
    return test is None or bool(np.all(test(values)))


def start_values(family: Family, response: Any, weights: Vector) -> Start:
    """Check the response against the family's range, and choose the starting means."""
    name = family["family"]
    if response.ndim == 2 and response.shape[1] == 1:
        response = response[:, 0]
    if name not in ("binomial", "quasibinomial"):
        if isinstance(response, pd.Categorical):
            raise StatModError(
                f"the {name} family needs a numeric response: found a factor or text"
            )
        if response.ndim != 1:
            raise StatModError(
                f"the {name} family needs a response of one column: found {response.shape[1]}"
            )
        response = as_floats(response, "the response")
    start = family["initialize"](response, weights)
    if isinstance(start, Start):
        return start
    return Start(as_floats(response, "the response"), weights, as_vector(start, "initialize()"))
