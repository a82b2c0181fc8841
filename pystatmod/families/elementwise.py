"""Array functions in a form that users can call with any kind of numbers."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_vector, recycle, shaped_like
from pystatmod.rbase.checking import check_same_rows
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.storage.pickling import Stored


class Elementwise(Stored):
    """A function of float arrays that also takes scalars, lists and Series, and recycles them.

    Fitters skip these conversions by calling ``bare``.
    """

    def __init__(self, bare: Callable[..., Any]) -> None:
        self.bare = bare

    @quiet_floats
    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        given = inspect.signature(self.bare).bind(*args, **kwargs).arguments
        check_same_rows({name: v.index for name, v in given.items() if isinstance(v, pd.Series)})
        vectors = recycle(*(as_vector(v, name) for name, v in given.items()), warn_uneven=True)
        result = self.bare(*vectors)
        if isinstance(result, bool):
            return result
        template = next(value for value in given.values() if np.size(value) == result.size)
        return shaped_like(np.array(result), template)

    def __repr__(self) -> str:
        return f"<function of {', '.join(inspect.signature(self.bare).parameters)}>"
