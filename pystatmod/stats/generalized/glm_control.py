"""The settings of the iteration that fits a glm."""

import math
import sys
from collections.abc import Mapping
from typing import Any, TypedDict

from pystatmod.formulas.syntax.spelling import remembers_spelling
from pystatmod.rbase.arguments import (
    as_number,
)
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.rlist import RList
from pystatmod.solvers.irls import (
    Settings,
)

CONTROL_NAMES = ("epsilon", "maxit", "trace")


class ControlSettings(TypedDict, total=False):
    """The settings that a fitting function also takes as further arguments."""

    epsilon: float
    maxit: int
    trace: bool


@remembers_spelling
@checked()
def glm_control(epsilon: float = 1e-8, maxit: int = 25, trace: bool = False) -> RList:
    """The settings of a glm's iteration. R: ``glm.control``.

    Parameters
    ----------
    epsilon
        The iteration stops when ``|change in deviance| / (|deviance| + 0.1)`` is below this.
    maxit
        The most iterations to take.
    trace
        Whether to print the deviance at each.

    Examples
    --------
    >>> glm_control(maxit=100).maxit
    100
    """
    if as_number(epsilon, "epsilon") <= 0:
        raise StatModError(f"value of 'epsilon' must be > 0: found {epsilon}")
    if not 0 < as_number(maxit, "maxit") < math.inf:
        raise StatModError(f"maximum number of iterations must be > 0 and finite: maxit is {maxit}")
    return RList(epsilon=epsilon, maxit=maxit, trace=trace)


def control_arguments(control: Any, more: Mapping[str, Any], function: str) -> dict[str, Any]:
    """The settings given as ``control`` and as further arguments, once their names are known."""
    if not (control is None or isinstance(control, Mapping | RList)):
        raise StatModError(f"control must be a dict or {function}_control(): found {control!r}")
    given = dict(control.items()) if control else {}
    for name in (*given, *more):
        if name not in CONTROL_NAMES:
            raise StatModError(
                f"unused argument {name!r}: the only further arguments are the settings of "
                f"{function}_control: {', '.join(CONTROL_NAMES)}"
            )
        if name in given and name in more:
            raise StatModError(f"{name} is given twice: in control and as an argument")
    return given | dict(more)


def settings_of(control: RList, singular_ok: bool = True) -> Settings:
    maxit = max(1, int(min(control["maxit"], sys.maxsize - 1)))
    return Settings(float(control["epsilon"]), maxit, bool(control["trace"]), singular_ok)
