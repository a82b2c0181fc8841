"""The timed work, one file for each area. Each file may define any of three lists.

``HEADLINE``
    Work with a target of its own, which the chart shows.
``EXPORTS``
    A call of each other function at a realistic size, but no aliases, plots or constructors.
``SCALING``
    Pairs of one work at two sizes, the second ten times the first and beyond R's reach.
"""

import importlib
import pkgutil
from typing import Any

NAMES = [module.name for module in pkgutil.iter_modules(__path__)]


def listed(kind: str, names: list[str]) -> list[Any]:
    """The items of one of the three lists, from these areas."""
    modules = [importlib.import_module(f"{__name__}.{name}") for name in names]
    return [item for module in modules for item in getattr(module, kind.upper(), [])]
