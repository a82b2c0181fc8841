"""The functions of a fit that a formula may call, as in ``resid(fit) ~ fitted(fit)``."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pystatmod.formulas.values.columns import read_value
from pystatmod.formulas.values.scope import Scope, Variable, read_variable
from pystatmod.formulas.values.tables import Table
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


def _export(name: str) -> Any:
    # Fits are made from formulas, so their functions cannot be imported here.
    return getattr(sys.modules["pystatmod"], name.replace(".", "_"))


def fit_lm(scope: Scope, texts: Mapping[str, str]) -> Table:
    """The ``lm`` inside ``resid(lm(y ~ x))``, from the R text of its arguments."""
    return Table(_export("lm")(data=scope, **texts))


def call_accessor(name: str, positional: Sequence[Any], named: Mapping[str, Any]) -> Variable:
    """The value of an accessor, and the labels of its rows."""
    result = call_method(name, _export(name), *positional, **named)
    if isinstance(result, pd.DataFrame):
        return Variable(read_value(result, name), result.index)
    return read_variable(result, name)
