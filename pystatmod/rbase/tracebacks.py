"""Leaving the package's own frames out of the traceback of an error in the user's input."""

import os
from types import TracebackType

from pystatmod.rbase.caller import is_own_frame


def drop_own_frames(error: BaseException) -> None:
    """Shorten the traceback in place. PYSTATMOD_TRACEBACK=1 in the environment keeps it whole."""
    if os.environ.get("PYSTATMOD_TRACEBACK", "0") not in ("", "0"):
        return
    kept, step = [], error.__traceback__
    while step is not None:
        if not is_own_frame(step.tb_frame):
            kept.append(step)
        step = step.tb_next
    for old in reversed(kept):
        step = TracebackType(step, old.tb_frame, old.tb_lasti, old.tb_lineno)
    error.__traceback__ = step
