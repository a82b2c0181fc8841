"""``effects``: the response in the coordinates of the fit's QR."""

import numpy as np
import pandas as pd

from pystatmod.rbase.checking import checked
from pystatmod.rbase.printing.print_ import show
from pystatmod.rbase.values.tables import RVector
from pystatmod.stats.linear_fit import LinearFit, check_linear, is_generalized


class Effects(RVector):
    """The effects of an lm. ``attrs["assign"]`` gives the term of each coefficient."""

    def to_text(self, digits: int | None = None, **options: object) -> str:
        assign = show(np.array(self.attrs["assign"]))
        attributes = f'attr(,"assign")\n{assign}\nattr(,"class")\n[1] "coef"'
        return f"{super().to_text(digits, **options)}\n{attributes}"


@checked()
def effects(object: LinearFit, set_sign: bool = False) -> "pd.Series[float] | None":
    """The weighted (working) response, rotated by the Q of the fit's QR. R: ``effects``.

    The first ``rank`` values belong to the coefficients, and are named after them. With
    ``set_sign`` they take the signs of those. A model with no coefficients gives None.

    Examples
    --------
    >>> print(effects(lm("dist ~ speed", data("cars")))["speed"].round(3))
    145.552
    """
    check_linear(object)
    if (stored := object.get("effects")) is None:
        return None
    values: pd.Series[float] = stored.copy()
    if set_sign:
        solution, own = object.glm_state.solution, getattr(values, "iloc", values)
        signs = np.sign(solution.coefficients[solution.kept])
        own[: solution.rank] = signs * np.abs(np.asarray(values)[: solution.rank])
    if is_generalized(object):
        return values
    values = Effects(values)
    values.attrs = {"assign": object["assign"].tolist()}
    return values
