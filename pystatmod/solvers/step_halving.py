"""Step halving, for the fits that need not take R's steps."""

from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def halve_step(try_fraction: Callable[[float], T | None], most_trials: int = 40) -> T | None:
    """Try 1, 1/2, 1/4, ... of a step, and return the first result that is not None.

    ``try_fraction`` returns None to reject a fraction. So does this if all are rejected.
    """
    for halvings in range(most_trials):
        if (accepted := try_fraction(0.5**halvings)) is not None:
            return accepted
    return None
