"""Finding the user's code on the call stack."""

import sys
from collections import ChainMap
from types import FrameType
from typing import Any


def is_own_frame(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).startswith("pystatmod.")


def user_frame() -> tuple[FrameType, int]:
    """The innermost frame outside this package, and how many frames above our caller it is."""
    frame, depth = sys._getframe(1), 0
    # The standard library stands between our context managers and the code that uses them.
    while frame.f_back and (is_own_frame(frame) or frame.f_globals.get("__name__") == "contextlib"):
        frame, depth = frame.f_back, depth + 1
    return frame, depth


def caller_variables() -> ChainMap[str, Any]:
    """The variables that the user's calling line can see. Do not keep the mapping in a result."""
    frame, _ = user_frame()
    scopes = [frame.f_locals]
    # Before Python 3.12 a comprehension has a frame of its own, which hides its function's locals.
    while frame.f_code.co_name.endswith(("comp>", "genexpr>")) and frame.f_back:
        frame = frame.f_back
        scopes.append(frame.f_locals)
    return ChainMap(*(s for s in scopes if s is not frame.f_globals), frame.f_globals)
