"""The generic function ``model_frame``."""

from collections.abc import Callable, Mapping
from typing import Any, overload

import pandas as pd

from pystatmod.formulas.frame.model_frame import Levels, model_frame_default
from pystatmod.formulas.frame.na_action import na_omit
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import FormulaLike, Terms
from pystatmod.generics.generic import FORMULAS, shows_arguments
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.input_kinds import TableLike, VectorLike
from pystatmod.rbase.methods import call_method
from pystatmod.rbase.values.tables import RTable
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.linear.result import LmFit


@overload
def model_frame(
    formula: LmFit | GlmFit,
    data: TableLike | None = None,
    subset: VectorLike | None = None,
    na_action: str | None = None,
    *,
    env: Mapping[str, Any] | None = None,
) -> RTable: ...
@overload
def model_frame(formula: GamFit) -> pd.DataFrame: ...
@overload
def model_frame(
    formula: str | Formula | Terms,
    data: TableLike | None = None,
    subset: VectorLike | None = None,
    na_action: str | None = na_omit,
    drop_unused_levels: bool = False,
    xlev: Levels | None = None,
    *,
    env: Mapping[str, Any] | None = None,
    **extras: Any,
) -> RTable: ...
@shows_arguments(model_frame_default)
def model_frame(formula: FormulaLike, *args: Any, **kwargs: Any) -> pd.DataFrame:
    """The variables that a formula or a fit uses, as a table.

    For a formula see ``model_frame_default``. An lm or a glm takes ``data``, ``subset``,
    ``na_action`` and ``env``, in place of those of its call.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> names(model_frame(fit))
    ['lot1', 'log(u)']
    """
    method: Callable[..., pd.DataFrame] | None = None
    if isinstance(formula, Fit):
        method = type(formula).model_frame
    elif isinstance(formula, FORMULAS):
        method = model_frame_default
    return call_method("model_frame", method, formula, *args, **kwargs)
