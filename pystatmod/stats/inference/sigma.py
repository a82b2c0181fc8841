"""``sigma``: the residual standard deviation."""

import math

from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.r_changes import Change
from pystatmod.stats.linear_fit import LinearFit, check_linear, is_generalized


def sigma(object: LinearFit, use_fallback: bool = True) -> float:
    """The root of the deviance over its degrees of freedom, for an lm or a glm. R: ``sigma``.

    From ``set_r_version("4.3")`` on, that of a glm is the root of its summary's dispersion.
    ``from pystatmod import *`` leaves it out, so as not to overwrite a variable of this name.
    ``use_fallback`` tells R how to count the rows of other models, and has no effect on these.

    Examples
    --------
    >>> from pystatmod import sigma
    >>> round(sigma(lm("dist ~ speed", data("cars"))), 3)
    15.38
    """
    check_linear(object)
    if is_generalized(object) and Change.SIGMA_IS_ROOT_DISPERSION.applies():
        return math.sqrt(object._dispersion())
    df = object.get_nobs() - object["rank"]
    return math.sqrt(max(object.get_deviance(), 0) / df) if df > 0 else NOT_A_NUMBER
