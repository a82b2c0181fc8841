"""``effects``: the working response in the coordinates of the fit's QR."""

import pandas as pd

from pystatmod.stats.linear_fit import LinearFit, check_glm


def effects(object: LinearFit) -> "pd.Series[float] | None":
    """The weighted working response, rotated by the Q of the fit's QR. R: ``effects``.

    The first ``rank`` values belong to the coefficients, and are named after them.

    Examples
    --------
    >>> print(effects(glm("dist ~ speed", data=data("cars")))["speed"].round(3))
    145.552
    """
    check_glm(object)
    values = object.get("effects")
    return None if values is None else values.copy()
