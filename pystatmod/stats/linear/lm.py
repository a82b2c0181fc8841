"""``lm``: from a formula and data to a fitted linear model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pystatmod.formulas.calls import open_scope, records_call
from pystatmod.formulas.design.design import compact_design
from pystatmod.formulas.frame.frame import build_frames
from pystatmod.formulas.terms.terms_formula import FormulaLike
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.input_kinds import TableLike, VectorLike
from pystatmod.rbase.values.rlist import Lazy, RList
from pystatmod.solvers.least_squares import LM_TOLERANCE
from pystatmod.stats.generalized.glm import (
    FRAME_METHODS,
    contrasts_of,
    na_action_of,
    numeric_extra,
    xlevels_of,
)
from pystatmod.stats.linear.lm_fit import components_of_fit, one_column
from pystatmod.stats.linear.result import LmFit
from pystatmod.stats.linear.solving import check_method, fit_state
from pystatmod.stats.state import Labels


@records_call
@checked()
def lm(
    formula: FormulaLike,
    data: TableLike | None = None,
    subset: VectorLike | None = None,
    weights: VectorLike | None = None,
    na_action: str | None = "na.omit",
    method: str = "qr",
    model: bool = True,
    x: bool = False,
    y: bool = False,
    qr: bool = True,
    singular_ok: bool = True,
    contrasts: Mapping[str, Any] | RList | None = None,
    offset: VectorLike | None = None,
    *,
    tol: float = LM_TOLERANCE,
    env: Mapping[str, Any] | None = None,
) -> LmFit:
    """Fit a linear model by least squares. R: ``lm``.

    Parameters
    ----------
    formula
        Text in R's syntax, such as ``"y ~ x + g"``. The response is one numeric column.
    weights
        Inversely proportional to the variances of the rows. A row of weight zero is left out of
        the fit, but has a fitted value and a residual.
    method
        "qr", or "model.frame" to return just that.
    model, x, y, qr
        Whether to return the model frame, the model matrix, the response and the QR as components.
    tol
        A column is aliased if less than this share of its length is new.
    data, subset, na_action, singular_ok, contrasts, offset, env
        As for ``glm``.

    Returns
    -------
    LmFit
        R's components: ``coefficients``, ``residuals``, ``effects``, ``rank``, ``fitted_values``,
        ``assign``, ``qr``, ``df_residual``, ``xlevels``, ``call``, ``terms`` and ``model``; and
        where they apply ``weights``, ``na_action``, ``offset`` and ``contrasts``.

    Examples
    --------
    >>> fit = lm("dist ~ speed", data("cars"))
    >>> confint(fit).loc["speed"].round(3).tolist()
    [3.097, 4.768]
    """
    scope = open_scope(data, env)
    [frame] = build_frames(
        [formula],
        scope,
        extras={"weights": weights, "offset": offset},
        subset=subset,
        na_action=na_action,
        drop_unused_levels=True,
        borrow=True,
    )
    if method in FRAME_METHODS:
        return frame.to_pandas()  # type: ignore[return-value]
    check_method(method)
    terms = frame.terms
    if not terms.response:
        raise StatModError(f"formula needs a response before the ~: found {terms.formula}")
    if not frame.n:
        raise StatModError("0 (non-NA) cases: every row is missing or left out")
    design = compact_design(frame, contrasts)
    response, prior = one_column(frame.response, "the response"), numeric_extra(frame, "weights")
    labels = Labels.of(frame, design)
    state = fit_state(design.matrix, response, prior, frame.offset, labels, tol, singular_ok)
    components = components_of_fit(state, prior is not None, design.assign)
    if not qr:
        components.pop("qr", None)
    optional = {
        "na.action": frame.omitted is not None and Lazy(na_action_of, frame),
        "offset": frame.offset is not None and Lazy(np.copy, frame.offset),
        "contrasts": design.contrasts is not None and Lazy(contrasts_of, design),
        "xlevels": len(terms.variables) > 1 and Lazy(xlevels_of, frame),
        "call": None,
        "terms": terms,
        "model": bool(model) and Lazy(frame.to_pandas),
        "x": bool(x and design.column_names) and Lazy(state.model_matrix),
        "y": bool(y) and Lazy(labels.by_row, response),
    }
    present = {name: value for name, value in optional.items() if value is not False}
    fit = LmFit.from_state(components | present, state)
    fit._scope = scope.frozen()
    return fit
