"""The ``method`` argument of ``glm``: our own fitter, or a function of the user's."""

from collections.abc import Callable
from typing import Any

from pystatmod.rbase.caller import caller_variables
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.storage.definitions import name_of


def is_irls(method: object) -> bool:
    """Whether ``method`` is ``glm_fit`` or its name."""
    return method in ("glm.fit", "glm_fit") or name_of(method) == "glm_fit"


def find_method(method: Any) -> Callable[..., Any]:
    found = caller_variables().get(method.replace(".", "_")) if isinstance(method, str) else method
    if not callable(found):
        raise StatModError(
            f'invalid \'method\' argument {method!r}: it must be "glm.fit", "model.frame" or a '
            "function that takes the arguments of glm_fit"
        )
    return found  # type: ignore[no-any-return]
