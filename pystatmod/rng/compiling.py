"""Running sequential loops: in the interpreter for little work, through numba for much."""

import functools
import threading
from collections import Counter
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
R = TypeVar("R")

# Loading numba and a cached loop takes about as long as interpreting this many draws.
WORK_BEFORE_COMPILING = 200_000
# Below this, a call into compiled code costs more than it saves.
_SMALLEST_COMPILED_CALL = 24

_unregistered: list[Callable[..., Any]] = []
_work_seen: Counter[Callable[..., Any]] = Counter()
_registering = threading.Lock()


def compilable(function: F) -> F:
    """Mark a plain function that compiled loops may call.

    numba's cache watches only the file of the loop: after editing one of these, delete
    this folder's ``__pycache__``.
    """
    _unregistered.append(function)
    return function


def _kind(argument: object) -> object:
    """What decides the compiled form of a loop, found much faster than ``numba.typeof``."""
    if isinstance(argument, np.ndarray):
        return argument.dtype, argument.ndim, argument.flags.num
    return type(argument)


@functools.cache
def _compile(loop: Callable[..., Any]) -> Callable[..., Any] | None:
    """The loop in machine code, or None without numba."""
    try:
        import numba
        from numba.extending import register_jitable
    except ImportError:
        return None
    with _registering:
        while _unregistered:
            register_jitable(error_model="numpy", forceinline=True)(_unregistered.pop())
    compile_loop = functools.partial(numba.njit, loop, nogil=True, error_model="numpy")
    try:
        compiled = compile_loop(cache=True)
    except (RuntimeError, OSError):  # there is no writable folder for the cache
        compiled = compile_loop()

    seen: set[tuple[object, ...]] = set()

    def run(*arguments: Any) -> Any:
        nonlocal compiled
        kinds = tuple(map(_kind, arguments))
        if kinds not in seen:
            seen.add(kinds)
            # Compiling apart from running tells a fault of the cache from an error in the loop.
            try:
                compiled.compile(tuple(map(numba.typeof, arguments)))
            except Exception:  # a damaged cache file can raise anything
                compiled = compile_loop()
        return compiled(*arguments)

    return run


def _interpret(loop: Callable[..., R], *arguments: Any) -> R:
    # A memoryview yields Python numbers, which are much quicker than NumPy's scalars.
    return loop(*(item.data if isinstance(item, np.ndarray) else item for item in arguments))


def compiled_if_worthwhile(loop: Callable[..., R], work: float) -> Callable[..., R] | None:
    """``loop`` in machine code, once its jobs so far add up to enough draws' worth of ``work``."""
    if work < _SMALLEST_COMPILED_CALL:
        return None
    _work_seen[loop] += int(work)
    return _compile(loop) if _work_seen[loop] >= WORK_BEFORE_COMPILING else None


def runner(loop: Callable[..., R], work: float) -> Callable[..., R]:
    """The quickest way to run ``loop`` for a job that is worth ``work`` draws."""
    return compiled_if_worthwhile(loop, work) or functools.partial(_interpret, loop)
