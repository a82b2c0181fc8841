"""Showing a figure once in a notebook."""

import sys
from typing import Any


def show_once(figure: Any) -> None:
    """Keep Jupyter from showing ``figure`` as a cell's value, and again as an open figure."""
    ipython, pyplot = sys.modules.get("IPython"), sys.modules["matplotlib.pyplot"]
    shell = ipython and ipython.get_ipython()
    if not shell or "inline" not in pyplot.get_backend():
        return

    def close_if_shown() -> None:
        shell.events.unregister("post_execute", close_if_shown)
        if getattr(shell.last_execution_result, "result", None) is figure:
            pyplot.close(figure)

    # Ahead of the inline backend's callback, which shows and closes the figures left open.
    shell.events.callbacks["post_execute"].insert(0, close_if_shown)
