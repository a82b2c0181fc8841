"""The converter that makes live fits of the fits in a file, wherever they lie."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from pystatmod.files.r_objects.fits.context import Reading
from pystatmod.files.r_objects.fits.restore import as_listed_fit, is_fit, restore_fit
from pystatmod.files.r_objects.format.objects import RObject
from pystatmod.files.r_objects.format.recursion import Steps, complete
from pystatmod.files.r_objects.values.converter import Converter, Place
from pystatmod.files.unpacking import Allowance
from pystatmod.rbase.values.rlist import RList

# What a fit counts for against the allowance, for the time that it takes.
_FIT_BYTES = 2**16


class FitConverter(Converter):
    """``workspace`` holds the objects that were saved together, among which may be a fit's data."""

    def __init__(self, allowance: Allowance, workspace: Mapping[str, RObject]) -> None:
        super().__init__(allowance)
        self.workspace = workspace
        # Many fits may share one table.
        self.converted: dict[RObject, Any] = {}

    def quietly(self, item: RObject) -> Any:
        """The value of a part of a fit. The fit keeps, or does without, what that loses."""
        if item not in self.converted:
            self.converted[item] = complete(Converter(self.allowance).value(item, Place("")))
        return self.converted[item]

    def container(self, item: RObject, place: Place) -> Steps[Any]:
        if not is_fit(item):
            return (yield from super().container(item, place))
        self.allowance.spend(_FIT_BYTES)
        fit = restore_fit(item, Reading(self.workspace, self.quietly, partial(self.remark, place)))
        if not isinstance(fit, str):
            return fit
        self.remark(place, f"is a fit that can only be read as a list, because {fit}")
        components = yield from super().container(item, place)
        return as_listed_fit(components, fit) if isinstance(components, RList) else components
