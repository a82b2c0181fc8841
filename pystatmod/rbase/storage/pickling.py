"""The stored form of results: one public function, a version, and no module of ours.

A result is pickled twice. The inner pickle holds our own objects, with their classes and
functions as bare names. Everything else (arrays, tables, the user's functions) is left to the
user's pickler, so that cloudpickle and out-of-band buffers work as they do on any object.

What is large and can be made again, as a model matrix can, is not stored: the inner pickle begins
with the recipes for such values.
"""

import functools
import io
import pickle
from collections.abc import Callable
from types import MethodType, NoneType
from typing import Any, NamedTuple, SupportsIndex

from pystatmod.rbase.storage.definitions import is_own_definition, name_of
from pystatmod.rbase.storage.migrations import stored_definition

FORMAT_VERSION = 1
_PROTOCOL = 4
_PLAIN = frozenset(
    [NoneType, bool, int, float, str, bytes, tuple, list, dict, functools.partial, MethodType]
)


class Rebuildable(NamedTuple):
    """A value that ``function(*arguments)`` makes. An object offers these by ``_rebuildable()``."""

    value: Any
    function: Callable[..., Any]
    arguments: tuple[Any, ...]


class Stored:
    """The base of whatever users may pickle."""

    __slots__ = ()

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        writer = _NamingPickler(self, None)
        # A value can be met before the object that offers to rebuild it, so that takes two passes.
        if writer.offers:
            writer = _NamingPickler(self, list(writer.offers.values()))
        return unpickle, (FORMAT_VERSION, writer.stream.getvalue(), writer.foreign)


class _NamingPickler(pickle.Pickler):
    """Numbers stand for foreign objects, and from -1 downwards for those that are rebuilt."""

    def __init__(self, result: Stored, left_out: list[Rebuildable] | None) -> None:
        self.stream = io.BytesIO()
        super().__init__(self.stream, _PROTOCOL)
        self.foreign: list[Any] = []
        self.offers: dict[int, Rebuildable] = {}
        self._takes_offers, left_out = left_out is None, left_out or []
        self._places: dict[int, int] = {}
        self.dump([(part.function, part.arguments) for part in left_out])
        self._places |= {id(part.value): -1 - place for place, part in enumerate(left_out)}
        self.dump(result)

    def persistent_id(self, obj: Any) -> str | int | None:
        if id(obj) in self._places:
            return self._places[id(obj)]
        if type(obj) in _PLAIN or isinstance(obj, Stored) or is_own_definition(type(obj)):
            return None
        if name := name_of(obj):
            return name
        self._places[id(obj)] = len(self.foreign)
        self.foreign.append(obj)
        return self._places[id(obj)]

    def reducer_override(self, obj: Any) -> Any:
        if self._takes_offers and hasattr(type(obj), "_rebuildable"):
            self.offers |= {id(offer.value): offer for offer in obj._rebuildable()}
        return object.__reduce_ex__(obj, _PROTOCOL) if isinstance(obj, Stored) else NotImplemented


class _NamingUnpickler(pickle.Unpickler):
    def __init__(self, stream: io.BytesIO, foreign: list[Any]) -> None:
        super().__init__(stream)
        self._foreign = foreign
        self._rebuilt: list[Any] = []

    def result(self) -> Any:
        self._rebuilt = [function(*arguments) for function, arguments in self.load()]
        return self.load()

    def persistent_load(self, pid: str | int) -> Any:
        if isinstance(pid, int):
            return self._foreign[pid] if pid >= 0 else self._rebuilt[-1 - pid]
        try:
            return stored_definition(pid)
        except KeyError:
            raise pickle.UnpicklingError(
                f"this pickle holds a {pid}, which needs a newer pystatmod: upgrade it"
            ) from None


def unpickle(version: int, own: bytes, foreign: list[Any]) -> Any:
    """Rebuild a pickled result. ``pickle.load`` calls this; programs have no need to.

    It is the only name of pystatmod's that a pickle holds, and it reads every ``version`` of the
    format up to its own.
    """
    if version > FORMAT_VERSION:
        raise pickle.UnpicklingError(
            f"this pickle has format {version}, and this pystatmod reads up to {FORMAT_VERSION}: "
            "upgrade it"
        )
    return _NamingUnpickler(io.BytesIO(own), foreign).result()


unpickle.__module__ = "pystatmod"
