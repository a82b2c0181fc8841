"""R's named list, which every result object is."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Self

import numpy as np
import pandas as pd

from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.printing.print_ import show_list
from pystatmod.rbase.storage.pickling import Stored


class Lazy:
    """A component that is computed on first access. Its function and arguments must pickle."""

    __slots__ = ("arguments", "function")

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.function = function
        self.arguments = arguments

    @quiet_floats
    def compute(self) -> Any:
        return self.function(*self.arguments)


class RList(Stored):
    """An R list: components in order, reached by name, unique prefix or position.

    ``x["fitted.values"]`` is R's ``x[["fitted.values"]]``, and ``x.fitted_values`` or
    ``x.fitted`` is R's ``x$fitted``. Iteration yields the values, as in R.

    Examples
    --------
    >>> x = RList({"fitted.values": 2.5, "iter": 3})
    >>> x.fitted, x["iter"], x[0]
    (2.5, 3, 2.5)
    """

    _components: dict[str, Any]

    def __init__(
        self, components: Mapping[str, Any] | Iterable[tuple[str, Any]] = (), /, **more: Any
    ) -> None:
        self.__dict__["_components"] = dict(components, **more)

    def __getitem__(self, key: str | int) -> Any:
        if not isinstance(key, str) and isinstance(key, int | np.integer):
            if not -len(self) <= key < len(self):
                raise IndexError(f"position {key} is outside a list of {len(self)} components")
            key = self.keys()[key]
        try:
            value = self._components[key]
        except KeyError:
            raise KeyError(self._unknown(key)) from None
        if type(value) is Lazy:
            value = self._components[key] = value.compute()
        return value

    def __setitem__(self, key: str, value: Any) -> None:
        self._components[key] = value

    def __delitem__(self, key: str) -> None:
        del self._components[key]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        key = self._exact_key(name)
        if key is not None:
            return self[key]
        matches = self._keys_beginning(name)
        if len(matches) == 1:
            return self[matches[0]]
        if matches:
            raise AttributeError(f"{name!r} is ambiguous: it begins {', '.join(matches)}")
        return self._missing_attribute(name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("_"):
            self.__dict__[name] = value
        else:
            self[self._exact_key(name) or name] = value

    def _exact_key(self, name: str) -> str | None:
        for key in (name, name.replace("_", "."), name.removesuffix("_")):
            if key in self._components:
                return key
        return next((key for key in self._components if key.replace(".", "_") == name), None)

    def _keys_beginning(self, prefix: str) -> list[str]:
        return [key for key in self._components if key.replace(".", "_").startswith(prefix)]

    def _plain_items(self) -> list[tuple[str, Any]] | None:
        """The items, if this prints as a plain list. Printing nests those under their tags."""
        return self.items() if type(self).to_text is RList.to_text else None

    def _missing_attribute(self, name: str) -> Any:
        raise AttributeError(self._unknown(name))

    def _unknown(self, name: object) -> str:
        dotted = self._exact_key(name) if isinstance(name, str) else None
        hint = f" (did you mean {dotted!r}?)" if dotted else ""
        return f"no component {name!r}{hint}; the components are: {', '.join(self._components)}"

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *(key.replace(".", "_") for key in self._components)]

    def __len__(self) -> int:
        return len(self._components)

    def __contains__(self, key: object) -> bool:
        return key in self._components

    def __iter__(self) -> Iterator[Any]:
        return iter(self.values())

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _components=dict(self._components))
        return twin

    def keys(self) -> list[str]:
        """R's names of the components, in order."""
        return list(self._components)

    def values(self) -> list[Any]:
        """The components, in order."""
        return [self[key] for key in self._components]

    def items(self) -> list[tuple[str, Any]]:
        """Pairs of name and component, in order."""
        return [(key, self[key]) for key in self._components]

    def get(self, key: str, default: Any = None) -> Any:
        """The component of exactly this name, or ``default``."""
        return self[key] if key in self._components else default

    def to_text(self, digits: int | None = None) -> str:
        """The text of R's ``print(x, digits=digits)``, without its last newline."""
        return show_list(self.items(), digits)

    def __repr__(self) -> str:
        return for_console(self.to_text())


def names(x: Any) -> list[Any] | None:
    """R's ``names``: the components of a list, labels of a vector or columns of a table.

    Examples
    --------
    >>> names(RList(nodes=1.0, weights=2.0))
    ['nodes', 'weights']
    """
    if isinstance(x, RList | Mapping | pd.Series | pd.DataFrame):
        return list(x.keys())
    return None
