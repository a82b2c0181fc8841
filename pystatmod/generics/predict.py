"""The generic function ``predict``."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, overload

import pandas as pd

from pystatmod.formulas.frame.na_action import na_pass
from pystatmod.formulas.functions.predict_basis import is_basis, predict_basis
from pystatmod.generics.generic import shows_arguments
from pystatmod.mgcv.inference.predict_gam import (
    GamPrediction,
    GamPredictionType,
    TermLabels,
    predict_gam,
)
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.input_kinds import MatrixLike, TableLike, VectorLike
from pystatmod.rbase.methods import call_method
from pystatmod.rbase.values.tables import RTable
from pystatmod.stats.generalized.predict_glm import (
    GlmPrediction,
    predict_glm,
)
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.inference.estimability import TOLERANCE, RankDeficient
from pystatmod.stats.inference.prediction import Prediction, TermsTable
from pystatmod.stats.linear.predict_lm import AnyLmPrediction, Interval, LmPrediction, predict_lm
from pystatmod.stats.linear.result import LmFit


@overload
def predict(
    object: LmFit,
    newdata: TableLike | None = None,
    se_fit: Literal[False] = False,
    scale: float | None = None,
    df: float = math.inf,
    interval: Literal["none"] = "none",
    level: float = 0.95,
    type: Literal["response"] = "response",
    terms: Any = None,
    na_action: str | None = na_pass,
    pred_var: VectorLike | None = None,
    weights: VectorLike | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    *,
    env: Mapping[str, Any] | None = None,
) -> "pd.Series[float]": ...
@overload
def predict(
    object: LmFit,
    newdata: TableLike | None = None,
    se_fit: Literal[False] = False,
    scale: float | None = None,
    df: float = math.inf,
    *,
    interval: Interval,
    level: float = 0.95,
    type: Literal["response"] = "response",
    terms: Any = None,
    na_action: str | None = na_pass,
    pred_var: VectorLike | None = None,
    weights: VectorLike | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    env: Mapping[str, Any] | None = None,
) -> RTable: ...
@overload
def predict(
    object: LmFit,
    newdata: TableLike | None = None,
    se_fit: Literal[False] = False,
    scale: float | None = None,
    df: float = math.inf,
    interval: Literal["none"] = "none",
    level: float = 0.95,
    *,
    type: Literal["terms"],
    terms: Any = None,
    na_action: str | None = na_pass,
    pred_var: VectorLike | None = None,
    weights: VectorLike | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    env: Mapping[str, Any] | None = None,
) -> TermsTable: ...
@overload
def predict(
    object: LmFit,
    newdata: TableLike | None = None,
    *,
    se_fit: Literal[True],
    scale: float | None = None,
    df: float = math.inf,
    interval: Literal["none"] | Interval = "none",
    level: float = 0.95,
    type: Literal["response", "terms"] = "response",
    terms: Any = None,
    na_action: str | None = na_pass,
    pred_var: VectorLike | None = None,
    weights: VectorLike | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    env: Mapping[str, Any] | None = None,
) -> LmPrediction: ...
@overload
def predict(
    object: LmFit,
    newdata: TableLike | None = None,
    se_fit: bool = False,
    scale: float | None = None,
    df: float = math.inf,
    interval: Literal["none"] | Interval = "none",
    level: float = 0.95,
    type: Literal["response", "terms"] = "response",
    terms: Any = None,
    na_action: str | None = na_pass,
    pred_var: VectorLike | None = None,
    weights: VectorLike | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    *,
    env: Mapping[str, Any] | None = None,
) -> AnyLmPrediction: ...
@overload
def predict(
    object: GlmFit,
    newdata: TableLike | None = None,
    type: Literal["link", "response"] = "link",
    se_fit: Literal[False] = False,
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    *,
    env: Mapping[str, Any] | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    compat: bool = True,
) -> "pd.Series[float]": ...
@overload
def predict(
    object: GlmFit,
    newdata: TableLike | None = None,
    *,
    type: Literal["terms"],
    se_fit: Literal[False] = False,
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    env: Mapping[str, Any] | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    compat: bool = True,
) -> TermsTable: ...
@overload
def predict(
    object: GlmFit,
    newdata: TableLike | None = None,
    type: Literal["link", "response"] = "link",
    *,
    se_fit: Literal[True],
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    env: Mapping[str, Any] | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    compat: bool = True,
) -> "Prediction[pd.Series[float]]": ...
@overload
def predict(
    object: GlmFit,
    newdata: TableLike | None = None,
    *,
    type: Literal["terms"],
    se_fit: Literal[True],
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    env: Mapping[str, Any] | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    compat: bool = True,
) -> Prediction[pd.DataFrame]: ...
@overload
def predict(
    object: GlmFit,
    newdata: TableLike | None = None,
    type: Literal["link", "response", "terms"] = "link",
    se_fit: bool = False,
    dispersion: float | None = None,
    terms: Any = None,
    na_action: str | None = na_pass,
    *,
    env: Mapping[str, Any] | None = None,
    rankdeficient: RankDeficient | None = None,
    tol: float = TOLERANCE,
    compat: bool = True,
) -> GlmPrediction: ...
@overload
def predict(
    object: GamFit,
    newdata: TableLike | None = None,
    type: GamPredictionType = "link",
    se_fit: Literal[False] = False,
    terms: TermLabels = None,
    exclude: TermLabels = None,
    *,
    na_action: str | None = na_pass,
    unconditional: bool = False,
    env: Mapping[str, Any] | None = None,
) -> pd.DataFrame: ...
@overload
def predict(
    object: GamFit,
    newdata: TableLike | None = None,
    type: GamPredictionType = "link",
    *,
    se_fit: Literal[True],
    terms: TermLabels = None,
    exclude: TermLabels = None,
    na_action: str | None = na_pass,
    unconditional: bool = False,
    env: Mapping[str, Any] | None = None,
) -> GamPrediction: ...
@overload
def predict(
    object: GamFit,
    newdata: TableLike | None = None,
    type: GamPredictionType = "link",
    se_fit: bool | float = False,
    terms: TermLabels = None,
    exclude: TermLabels = None,
    *,
    na_action: str | None = na_pass,
    unconditional: bool = False,
    env: Mapping[str, Any] | None = None,
) -> pd.DataFrame | GamPrediction: ...
@overload
def predict(
    object: RTable, newdata: MatrixLike | None = None, *, newx: MatrixLike | None = None
) -> RTable: ...
@shows_arguments(predict_glm, predict_lm, predict_gam)
def predict(
    object: Fit | RTable, *args: Any, **kwargs: Any
) -> "GlmPrediction | AnyLmPrediction | pd.DataFrame | GamPrediction":
    """Predict from a fit, at ``newdata`` or at the data that it was fitted to.

    See ``predict_lm``, ``predict_glm`` (also for ``glm_nb`` and either submodel of a ``dglm``) and
    ``predict_gam``. Only an lm takes ``interval``, only a glm ``dispersion``, and only a gam
    ``exclude`` and ``unconditional``. Of a basis from ``poly``, ``ns`` or ``bs``, it gives the
    same basis at new points.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> predict(fit, {"u": [50]}, type="response").round(3).tolist()
    [23.005]
    """
    if is_basis(object):
        return call_method("predict", predict_basis, object, *args, **kwargs)
    method: Callable[..., GlmPrediction | AnyLmPrediction | pd.DataFrame | GamPrediction] | None = (
        type(object).predict if isinstance(object, Fit) else None
    )
    return call_method("predict", method, object, *args, **kwargs)
