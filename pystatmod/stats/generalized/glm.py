"""``glm``: from a formula and data to a fitted generalized linear model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd

from pystatmod.families.family import Family, Start
from pystatmod.families.lookup import FamilyLike, as_family
from pystatmod.families.standard import gaussian
from pystatmod.formulas.calls import open_scope, records_call
from pystatmod.formulas.design.design import Design, compact_design
from pystatmod.formulas.frame.frame import Frame, build_frames
from pystatmod.formulas.terms.formula import as_formula
from pystatmod.formulas.terms.terms_formula import FormulaLike, Terms
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.arguments import as_vector, one_each
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.input_kinds import HasItems, TableLike, VectorLike
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import Lazy, RList
from pystatmod.solvers.irls import Problem, Settings, evaluate
from pystatmod.solvers.least_squares import weighted_least_squares
from pystatmod.stats.generalized.fit_method import find_method, is_irls
from pystatmod.stats.generalized.glm_control import (
    ControlSettings,
    control_arguments,
    glm_control,
    settings_of,
)
from pystatmod.stats.generalized.glm_fit import (
    check_coefficients,
    fit_problem,
    pose_problem,
)
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.solving import (
    Guess,
    intercept_deviance,
    with_compat,
    working_residuals,
    working_response,
)
from pystatmod.stats.state import GlmState, Labels

FRAME_METHODS = ("model.frame", "model_frame")
_NEEDED_FROM_A_METHOD = ("coefficients", "linear.predictors", "weights", "deviance", "df.residual")


@dataclass(frozen=True, eq=False, repr=False)
class PosedModel:
    """A formula's frame and design, posed as a problem for a family."""

    frame: Frame
    design: Design
    family: Family
    problem: Problem
    start: Start
    labels: Labels


def numeric_extra(frame: Frame, name: str) -> Vector | None:
    """An argument such as ``weights``, in the rows of the frame."""
    return one_each(frame.extras.get(name), name, frame.n)


def pose_model(frame: Frame, family: Family, contrasts: Any) -> PosedModel:
    if not frame.terms.response:
        raise StatModError(f"formula needs a response before the ~: found {frame.terms.formula}")
    design = compact_design(frame, contrasts)
    labels = Labels.of(frame, design)
    weights = numeric_extra(frame, "weights")
    problem, start = pose_problem(
        design.matrix, frame.response, weights, frame.offset, family, labels
    )
    return PosedModel(frame, design, family, problem, start, labels)


def guess_of(model: PosedModel, start: Any, argument: str = "start") -> Guess:
    return Guess.by_user(
        numeric_extra(model.frame, "etastart"),
        check_coefficients(start, argument, model.labels, model.problem.x.shape[1]),
        numeric_extra(model.frame, "mustart"),
    )


def contrasts_of(design: Design) -> RList | None:
    return None if design.contrasts is None else RList(design.contrasts)


def xlevels_of(frame: Frame) -> RList | None:
    if len(frame.terms.variables) == frame.terms.response:
        return None
    return RList({name: np.array(levels, dtype=object) for name, levels in frame.xlevels.items()})


def na_action_of(frame: Frame) -> "pd.Series[int]":
    """The 0-based positions of the rows that were dropped, under their labels."""
    assert frame.omitted is not None
    return pd.Series(frame.omitted.positions, index=frame.omitted.labels, copy=True)


def _data_of(scope: Scope) -> Any:
    return scope.data


@records_call
@checked()
def glm(
    formula: FormulaLike,
    family: FamilyLike = gaussian,
    data: TableLike | None = None,
    weights: VectorLike | None = None,
    subset: VectorLike | None = None,
    na_action: str | None = "na.omit",
    start: VectorLike | None = None,
    etastart: VectorLike | None = None,
    mustart: VectorLike | None = None,
    offset: VectorLike | None = None,
    control: HasItems | None = None,
    model: bool = True,
    method: str | Callable[..., Any] = "glm.fit",
    x: bool = False,
    y: bool = True,
    singular_ok: bool = True,
    contrasts: HasItems | None = None,
    *,
    compat: bool = True,
    env: Mapping[str, Any] | None = None,
    **settings: Unpack[ControlSettings],
) -> GlmFit:
    """Fit a generalized linear model. R: ``glm``.

    Parameters
    ----------
    formula
        Text in R's syntax, such as ``"y ~ x + offset(log(n))"``, or a ``terms`` object.
    family
        ``Gamma``, ``Gamma("log")`` or ``"Gamma"``, and so on.
    data, env
        Variables are looked up in ``data``, then in the dict ``env``, then among the caller's.
    weights, subset, offset, etastart, mustart
        An array, or an R expression as text. An array for ``subset`` is a mask or 0-based
        positions.
    na_action
        "na.omit", "na.fail", or "na.exclude", which pads results with nan for the dropped rows.
    start
        Starting coefficients. ``etastart`` wins over ``start``, and ``start`` over ``mustart``.
    control, **settings
        ``epsilon``, ``maxit`` and ``trace``: see ``glm_control``.
    model, x, y
        Whether to return the model frame, the model matrix and the response as components.
    method
        "glm.fit"; "model.frame", to return just that; or a function like ``glm_fit``.
    singular_ok
        Whether aliased columns are allowed. Their coefficients are nan.
    contrasts
        By factor, a contrast such as "contr.sum" or a matrix.
    compat
        Keep R's fit, with an ``RDefectWarning``, if its iteration ends far from the maximum of the
        likelihood, as large weights or a poor start can make it. False reaches the maximum, also
        where R stops for want of starting values, and so do the refits of ``anova``, ``drop1``
        and the like. Where R's fit is sound, both give it.

    Returns
    -------
    GlmFit
        R's components: ``coefficients``, ``residuals`` (working), ``fitted_values``, ``effects``,
        ``R``, ``rank``, ``qr``, ``family``, ``linear_predictors``, ``deviance``, ``aic``,
        ``null_deviance``, ``iter``, ``weights`` (working), ``prior_weights``, ``df_residual``,
        ``df_null``, ``y``, ``converged``, ``boundary``, ``model``, ``call``, ``formula``,
        ``terms``, ``data``, ``offset``, ``control``, ``method``, ``contrasts`` and ``xlevels``.

    Examples
    --------
    >>> clotting = data("clotting")
    >>> fit = glm("lot1 ~ log(u)", family=Gamma, data=clotting)
    >>> fit.call
    glm(formula = lot1 ~ log(u), family = Gamma, data = clotting)
    >>> print(fit.coefficients["log(u)"].round(6))
    0.015343
    """
    family = as_family(family)
    scope = open_scope(data, env)
    extras = {"weights": weights, "etastart": etastart, "mustart": mustart, "offset": offset}
    [frame] = build_frames(
        [formula],
        scope,
        extras=extras,
        subset=subset,
        na_action=na_action,
        drop_unused_levels=True,
        borrow=True,
    )
    if method in FRAME_METHODS:
        return frame.to_pandas()  # type: ignore[return-value]
    posed = pose_model(frame, family, contrasts)
    guess = guess_of(posed, start)
    if is_irls(method):
        control = glm_control(**control_arguments(control, settings, "glm"))
        fit = _fit_by_irls(posed, guess, with_compat(settings_of(control, singular_ok), compat))
    elif not compat:
        raise StatModError("compat=False chooses how to fit, so it cannot be given with a method")
    else:
        control = RList(dict(control.items()) if control else {}, **settings)
        fit = fit_by_method(find_method(method), posed, guess, control, singular_ok)
    wanted = {"model": model, "x": x, "y": y}
    fit._components.update(describe(fit, posed, scope, control, method, wanted))
    fit["formula"] = formula if isinstance(formula, Terms) else as_formula(formula)
    return fit


def describe(
    fit: GlmFit,
    model: PosedModel,
    scope: Scope,
    control: RList,
    method: Any,
    wanted: Mapping[str, bool],
) -> dict[str, Any]:
    """Tie a fit to its scope, and give the components that tell how it was made.

    ``wanted`` says whether the user asked for ``model``, ``x`` and ``y``.
    """
    frame = model.frame
    fit._scope = scope.frozen()
    if not wanted["y"]:
        fit._components.pop("y", None)
    described = {
        "model": Lazy(frame.to_pandas),
        "na.action": Lazy(na_action_of, frame),
        "x": Lazy(fit.glm_state.model_matrix),
        "call": None,
        "formula": frame.terms.formula,
        "terms": frame.terms,
        "data": Lazy(_data_of, fit._scope),
        "offset": None if frame.offset is None else Lazy(np.copy, frame.offset),
        "control": control,
        "method": method,
        "contrasts": Lazy(contrasts_of, model.design),
        "xlevels": Lazy(xlevels_of, frame),
    }
    present = {**wanted, "na.action": frame.omitted is not None}
    return {name: value for name, value in described.items() if present.get(name, True)}


def _fit_by_irls(model: PosedModel, guess: Guess, settings: Settings) -> GlmFit:
    intercept, problem = model.frame.terms.intercept, model.problem
    fit = fit_problem(model.family, problem, model.start, model.labels, guess, settings, intercept)
    if intercept and problem.offset is not None:
        fit["null.deviance"] = intercept_deviance(problem, fit.glm_state.mu, settings)
    elif problem.offset is not None and np.isnan(fit["null.deviance"]):
        warn("NaNs produced: there is no null deviance, since the offset alone gives invalid means")
    return fit


def fit_by_method(
    method: Callable[..., Any], model: PosedModel, guess: Guess, control: RList, singular_ok: bool
) -> GlmFit:
    """Let the user's function fit, and rebuild from its answer what the methods of a glm need."""
    frame, problem, labels = model.frame, model.problem, model.labels
    x = pd.DataFrame(np.asarray(problem.x), frame.index, labels.columns, copy=True)
    table: Any = pd.Series if frame.response.ndim == 1 else pd.DataFrame
    shared = {
        "y": table(frame.response, index=frame.index, copy=True),
        "weights": numeric_extra(frame, "weights"),
        "offset": one_each(frame.offset, "offset", frame.n),
        "family": model.family,
        "control": control,
    }
    starts = {"start": guess.coefficients, "etastart": guess.eta, "mustart": guess.mu}
    intercept = frame.terms.intercept
    answer = method(x=x, **shared, **starts, intercept=intercept, singular_ok=singular_ok)
    components = answer.items() if isinstance(answer, RList | Mapping) else ()
    fit = GlmFit({name.replace("_", "."): value for name, value in components})
    if absent := [name for name in _NEEDED_FROM_A_METHOD if name not in fit]:
        raise StatModError(f"method must return components like glm_fit's: it lacks {absent}")
    point = evaluate(problem, None, as_vector(fit["linear.predictors"], "linear.predictors"))
    weights = as_vector(fit["weights"], "weights")
    tolerance = Settings().rank_tolerance
    solution = weighted_least_squares(problem.x, point.eta, weights, tolerance)
    coefficients = np.nan_to_num(as_vector(fit["coefficients"], "coefficients"))
    at_the_end = (problem, point.eta, point.mu)
    state = GlmState(
        model.family,
        problem,
        labels,
        point.eta,
        point.mu,
        weights,
        replace(solution, coefficients=coefficients),
        tolerance,
        make_working_response=Lazy(working_response, *at_the_end),
        make_residuals=Lazy(working_residuals, *at_the_end),
    )
    fit = GlmFit.from_state(fit._components, state)
    if intercept and problem.offset is not None:
        null = method(x=x.iloc[:, :1], **shared, mustart=point.mu, intercept=True)
        fit["null.deviance"] = null["deviance"]
    return fit
