"""Naming the function that the user called, for a warning from code that several share."""

import sys

from pystatmod.rbase.caller import user_frame


def called_function(otherwise: str = "pystatmod") -> str:
    """The outermost exported function that is running below the user's line."""
    user, _ = user_frame()
    exports, name = sys.modules["pystatmod"].__all__, otherwise
    frame = sys._getframe(1)
    while frame is not user and frame.f_back:
        if frame.f_code.co_name in exports:
            name = frame.f_code.co_name
        frame = frame.f_back
    return name
