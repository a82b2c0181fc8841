"""Finding the package's classes and functions by name alone, whichever file holds them."""

import collections
import functools
import sys
from types import FunctionType
from typing import Any


def is_own_definition(value: object) -> bool:
    return isinstance(value, type | FunctionType) and str(value.__module__).startswith("pystatmod.")


@functools.cache
def _definitions() -> dict[str, Any]:
    """The exports, and whatever else start-up has loaded under a name that nothing shares."""
    found = collections.defaultdict(list)
    for module_name, module in list(sys.modules.items()):
        if module_name.startswith("pystatmod."):
            for name, value in vars(module).items():
                defined_here = is_own_definition(value) and value.__module__ == module_name
                if defined_here and value.__name__ == name:
                    found[name].append(value)
    exports = vars(sys.modules["pystatmod"])
    unique = {name: values[0] for name, values in found.items() if len(values) == 1}
    return unique | {name: exports[name] for name in exports["__all__"]}


def definition_of(name: str) -> Any:
    return _definitions()[name]


def name_of(value: object) -> str | None:
    """The name by which ``definition_of`` finds this value, if there is one."""
    name = getattr(value, "__name__", "") if is_own_definition(value) else ""
    return name if name and _definitions().get(name) is value else None
