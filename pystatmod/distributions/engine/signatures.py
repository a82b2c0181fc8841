"""The types of d, p and q functions: numbers give a float, and a Series or table gives its like."""

from collections.abc import Callable
from typing import ParamSpec, Protocol, cast, overload

from pystatmod.distributions.elementwise import Labelled
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Vector

P = ParamSpec("P")


class Vectorised(Protocol[P]):
    @overload
    def __call__(self, *numbers: float, **options: float) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(
        self, first: Labelled, /, *others: VectorLike, **options: VectorLike
    ) -> Labelled: ...
    @overload
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> Vector: ...


def vectorised(function: Callable[P, Numbers]) -> Vectorised[P]:
    return cast(Vectorised[P], function)
