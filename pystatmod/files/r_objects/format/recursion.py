"""Recursion that does not use Python's stack, since a long formula nests thousands deep."""

from collections.abc import Generator
from types import GeneratorType
from typing import Any, TypeAlias, TypeVar

from pystatmod.files.unpacking import FileLimitError

T = TypeVar("T")

# A recursive function as a generator: ``value = yield function(...)`` is its recursive call.
Steps: TypeAlias = Generator[Any, Any, T]

MAX_DEPTH = 25_000


def complete(work: Steps[T] | T) -> T:
    """The result of ``work``. A value that is yielded in place of a generator is its own result."""
    pending: list[Any] = []
    result: Any = work
    while True:
        if type(result) is GeneratorType:
            if len(pending) > MAX_DEPTH:
                raise FileLimitError(
                    f"the objects in the file are nested too deeply: the limit is {MAX_DEPTH:,}"
                )
            pending.append(result)
            result = None
        if not pending:
            return result  # type: ignore[no-any-return]
        try:
            result = pending[-1].send(result)
        except StopIteration as finished:
            pending.pop()
            result = finished.value
