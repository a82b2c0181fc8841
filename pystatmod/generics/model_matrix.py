"""The generic function ``model_matrix``."""

from collections.abc import Callable, Mapping
from typing import Any, overload

import pandas as pd

from pystatmod.formulas.design.model_matrix import model_matrix_default
from pystatmod.formulas.frame.model_frame import Levels
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import FormulaLike, Terms
from pystatmod.generics.generic import FORMULAS, shows_arguments
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.input_kinds import TableLike
from pystatmod.rbase.methods import call_method
from pystatmod.rbase.values.tables import RTable
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.linear.result import LmFit


@overload
def model_matrix(
    object: LmFit | GlmFit, data: TableLike | None = None, *, env: Mapping[str, Any] | None = None
) -> RTable: ...
@overload
def model_matrix(object: GamFit) -> pd.DataFrame: ...
@overload
def model_matrix(
    object: str | Formula | Terms,
    data: TableLike | None = None,
    contrasts_arg: Mapping[str, Any] | None = None,
    xlev: Levels | None = None,
    *,
    env: Mapping[str, Any] | None = None,
) -> RTable: ...
@shows_arguments(model_matrix_default)
def model_matrix(object: FormulaLike, *args: Any, **kwargs: Any) -> pd.DataFrame:
    """The design matrix of a formula or of a fit.

    For a formula see ``model_matrix_default``. An lm or a glm takes ``data`` and ``env``, to give
    its columns at other rows. A gam gives the matrices of both predictors, side by side.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> model_matrix(fit).shape
    (9, 2)
    """
    method: Callable[..., pd.DataFrame] | None = None
    if isinstance(object, Fit):
        method = type(object).model_matrix
    elif isinstance(object, FORMULAS):
        method = model_matrix_default
    return call_method("model_matrix", method, object, *args, **kwargs)
