"""The stored form of results: one public function, a version, and no module of ours.

A result is pickled twice. The inner pickle holds our own objects, with their classes and
functions as bare names. Everything else (arrays, tables, the user's functions) is left to the
user's pickler, so that cloudpickle and out-of-band buffers work as they do on any object.
"""

import functools
import io
import pickle
from types import MethodType, NoneType
from typing import Any, SupportsIndex

from pystatmod.rbase.storage.definitions import is_own_definition, name_of
from pystatmod.rbase.storage.migrations import stored_definition

FORMAT_VERSION = 1
_PROTOCOL = 4
_PLAIN = frozenset(
    [NoneType, bool, int, float, str, bytes, tuple, list, dict, functools.partial, MethodType]
)


class Stored:
    """The base of whatever users may pickle."""

    __slots__ = ()

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        stream = io.BytesIO()
        writer = _NamingPickler(stream)
        writer.dump(self)
        return unpickle, (FORMAT_VERSION, stream.getvalue(), writer.foreign)


class _NamingPickler(pickle.Pickler):
    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, _PROTOCOL)
        self.foreign: list[Any] = []
        self._places: dict[int, int] = {}

    def persistent_id(self, obj: Any) -> str | int | None:
        if type(obj) in _PLAIN or isinstance(obj, Stored) or is_own_definition(type(obj)):
            return None
        if name := name_of(obj):
            return name
        if id(obj) not in self._places:
            self._places[id(obj)] = len(self.foreign)
            self.foreign.append(obj)
        return self._places[id(obj)]

    def reducer_override(self, obj: Any) -> Any:
        return object.__reduce_ex__(obj, _PROTOCOL) if isinstance(obj, Stored) else NotImplemented


class _NamingUnpickler(pickle.Unpickler):
    def __init__(self, stream: io.BytesIO, foreign: list[Any]) -> None:
        super().__init__(stream)
        self._foreign = foreign

    def persistent_load(self, pid: str | int) -> Any:
        if isinstance(pid, int):
            return self._foreign[pid]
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
    return _NamingUnpickler(io.BytesIO(own), foreign).load()


unpickle.__module__ = "pystatmod"
