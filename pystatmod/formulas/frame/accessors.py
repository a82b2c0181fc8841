"""The functions of a fit that a formula may call, as in ``resid(fit) ~ fitted(fit)``."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.scope import Variable, read_variable
from pystatmod.rbase.methods import call_method

# By R's name. Each is the export of that name, with underscores for dots.
ACCESSORS = (
    *("resid", "residuals", "fitted", "fitted.values", "predict", "weights"),
    *("coef", "coefficients", "vcov", "summary", "model.matrix"),
    *("deviance", "df.residual", "nobs", "logLik", "AIC", "BIC"),
    *("hatvalues", "cooks.distance", "rstandard", "rstudent", "influence"),
    *("dffits", "dfbeta", "dfbetas"),
    *("qresid", "qresiduals", "qres.binom", "qres.pois", "qres.nbinom", "qres.gamma"),
    *("qres.invgauss", "qres.tweedie", "qres.default"),
)


def call_accessor(name: str, positional: Sequence[Any], named: Mapping[str, Any]) -> Variable:
    """The value of an accessor, and the labels of its rows."""
    # Fits are made from formulas, so their functions cannot be imported here.
    function = getattr(sys.modules["pystatmod"], name.replace(".", "_"))
    result = call_method(name, function, *positional, **named)
    if isinstance(result, pd.DataFrame):
        return Variable(read_value(result, name), result.index)
    return read_variable(result, name)
