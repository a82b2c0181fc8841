"""The generic function ``predict``."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, overload

import pandas as pd

from pystatmod.formulas.frame.na_action import na_pass
from pystatmod.generics.generic import shows_arguments
from pystatmod.mgcv.inference.predict_gam import (
    GamPrediction,
    GamPredictionType,
    TermLabels,
    predict_gam,
)
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.input_kinds import TableLike
from pystatmod.rbase.methods import call_method
from pystatmod.stats.generalized.predict_glm import (
    GlmPrediction,
    Prediction,
    TermsTable,
    predict_glm,
)
from pystatmod.stats.generalized.result import GlmFit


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
    se_fit: bool = False,
    terms: TermLabels = None,
    exclude: TermLabels = None,
    *,
    na_action: str | None = na_pass,
    unconditional: bool = False,
    env: Mapping[str, Any] | None = None,
) -> pd.DataFrame | GamPrediction: ...
@shows_arguments(predict_glm, predict_gam)
def predict(
    object: Fit, *args: Any, **kwargs: Any
) -> "GlmPrediction | pd.DataFrame | GamPrediction":
    """Predict from a fit, at ``newdata`` or at the data that it was fitted to.

    See ``predict_glm`` (also for ``glm_nb`` and either submodel of a ``dglm``) and ``predict_gam``.
    Only a glm takes ``dispersion``, and only a gam ``exclude`` and ``unconditional``.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> predict(fit, {"u": [50]}, type="response").round(3).tolist()
    [23.005]
    """
    method: Callable[..., GlmPrediction | pd.DataFrame | GamPrediction] | None = (
        type(object).predict if isinstance(object, Fit) else None
    )
    return call_method("predict", method, object, *args, **kwargs)
