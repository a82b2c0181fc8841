"""``gam``: smooth models for the mean and the scale of a response."""

import copy
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, Never

import numpy as np

from pystatmod.families.lookup import FamilyLike
from pystatmod.formulas.calls import open_scope, records_call
from pystatmod.formulas.frame.frame import Frame
from pystatmod.formulas.frame.na_action import na_omit
from pystatmod.formulas.terms.terms_formula import FormulaLike
from pystatmod.mgcv.components import assemble_fit
from pystatmod.mgcv.families.gammals import gammals
from pystatmod.mgcv.families.gaulss import gaulss
from pystatmod.mgcv.families.location_scale import LocationScaleFamily
from pystatmod.mgcv.fitting.estimation import GamEstimate, estimate
from pystatmod.mgcv.fitting.given_smoothness import given_log_sp
from pystatmod.mgcv.fitting.likelihood import Likelihood
from pystatmod.mgcv.fitting.model import GamModel, penalties_of
from pystatmod.mgcv.fitting.model_setup import build_model, model_frames, split_formulas
from pystatmod.mgcv.fitting.outer_newton import ITERATION_LIMIT, STEP_FAILED
from pystatmod.mgcv.fitting.starting import EARLIER_RULE, LATER_RULE
from pystatmod.mgcv.gam_control import read_control
from pystatmod.mgcv.releases import RELEASES, release_name
from pystatmod.mgcv.result import GamFit
from pystatmod.mgcv.smooths.basis import BasisSpec, Knots
from pystatmod.mgcv.smooths.smooth import Smooth
from pystatmod.rbase.arguments import as_floats, as_number, as_vector, refuse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import ConvergenceWarning, StatModError, warn, warn_defect
from pystatmod.rbase.input_kinds import HasItems, TableLike, VectorLike
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.solvers.blocks import borrow_blas_threads

_FAMILIES = {"gammals": gammals, "gaulss": gaulss}
_WIDE_MODEL = 250
_FLOORED_SLOPE = 1e-6
_SEARCH_WARNINGS = {
    STEP_FAILED: "Fitting terminated with step failure - check results carefully",
    ITERATION_LIMIT: "Iteration limit reached without full convergence - check carefully",
}


@records_call
@checked()
def gam(
    formula: Sequence[FormulaLike],
    family: FamilyLike = "gaussian",
    data: TableLike | None = None,
    weights: VectorLike | None = None,
    subset: VectorLike | None = None,
    na_action: str | None = na_omit,
    offset: VectorLike | None = None,
    method: str = "REML",
    *,
    control: HasItems | None = None,
    select: bool = False,
    knots: Any = None,
    sp: Any = None,
    gamma: float = 1,
    drop_unused_levels: bool = True,
    compat: bool = True,
    mgcv_version: str | None = None,
    env: Mapping[str, Any] | None = None,
    **unsupported: Never,
) -> GamFit:
    """Fit an additive model to the mean and another to the scale of a response (mgcv's ``gam``).

    The smoothness of each term is estimated by Laplace-approximate REML, by the method of Wood,
    Pya and Saefken (2016).

    Parameters
    ----------
    formula : list of two str
        Such as ``["y ~ s(x) + f", "~ s(z)"]``. Smooths are ``s()`` with ``bs`` one of "tp", "ts",
        "cr", "cs", "cc", "ps", "cp", "ad", "re", "fs" and "sz", and the tensor products
        ``te()`` and ``ti()``.
    family : gammals or gaulss
        The function, its result or its name. mgcv's default, "gaussian", is not supported.
    data : table, optional
        Where the variables are looked up first.
    weights, offset : array_like or str, optional
        mgcv ignores both for these families. See ``compat``; ``offset()`` in a formula works.
    subset, na_action
        The rows to use, and what to do with incomplete ones, as for ``glm``.
    method : str
        Only "REML".
    control : dict, optional
        Settings, as ``gam_control`` makes them.
    select : bool
        Give each smooth a further penalty, so that it can shrink to zero.
    knots : dict, optional
        Knots by the name of the variable. For "cc" and "ps", two knots give only the range.
    sp : array_like, optional
        A smoothing parameter for each penalty. Negative ones are estimated.
    gamma : float
        Above 1 the fit is smoother, as if there were only n / gamma rows.
    drop_unused_levels : bool
        Whether to drop levels of factors that do not occur.
    compat : bool
        With True, keep mgcv's defects, and warn of them. With False, ``weights`` multiply each
        row's log-likelihood, ``offset`` joins the first predictor, every ``offset()`` counts, and
        ``Vc`` and ``AIC`` are right beside "re" and "fs" smooths.
    mgcv_version : str, optional
        The release whose results to give, from "1.8-41" to "1.9-4". Up to "1.9-3" ``gammals`` has
        the older scale link. By default it is the release that came with the R of
        ``set_r_version``, or if none is set, "1.8". That and "1.9" have the current link, with the
        starting values of mgcv up to 1.9-1 and of later ones, which decide the last digits.
    env : dict, optional
        Further variables and functions for the formulas.

    Returns
    -------
    GamFit
        ``coefficients``, with covariances ``Vp`` (Bayesian), ``Vc`` (allowing for the estimation
        of ``sp``) and ``Ve`` (frequentist); ``fitted_values`` and ``linear_predictors``, each with
        column 0 for the mean and 1 for the scale; ``edf``; ``sp``; the REML score ``gcv_ubre``;
        ``deviance``, ``null_deviance``, ``aic``, ``rank``, ``smooth``, ``outer_info`` and others.

    Examples
    --------
    >>> fit = gam(["Ozone ~ s(Temp) + s(Wind)", "~ s(Temp)"], gammals, data("airquality"))
    >>> fit.fitted_values.shape, fit.sp.index.tolist()
    ((116, 2), ['s(Temp)', 's(Wind)', 's.1(Temp)'])
    """
    family = _read_family(family)
    if unsupported:
        raise StatModError(f"gam does not support the argument {', '.join(unsupported)}")
    if method != "REML":
        raise StatModError(f'only method="REML" is supported: found {method!r}')
    gamma = as_number(gamma, "gamma")
    if not 0 < gamma < np.inf:
        raise StatModError(f"gamma must be positive and finite: found {gamma}")
    version = release_name(mgcv_version)
    family = family.as_in(RELEASES[version])
    rule = LATER_RULE if RELEASES[version].later_start else EARLIER_RULE
    control, settings = read_control(control)
    if sp is not None:
        sp = as_vector(sp, "sp")
        refuse(sp == np.inf, sp, "sp must be finite")

    scope = open_scope(data, env)
    parts = split_formulas(formula, scope)
    frames = model_frames(
        parts,
        scope,
        extras={"weights": weights, "offset": offset},
        subset=subset,
        na_action=na_action,
        drop_unused_levels=drop_unused_levels,
    )
    y, prior_weights = _read_response(frames[0], family), _read_weights(frames[0])
    # On narrow matrices BLAS's threads cost far more than they save.
    with borrow_blas_threads():
        model, designs = build_model(
            parts,
            frames,
            _read_knots(knots),
            select=select,
            scale_penalties=control["scalePenalty"],
            compat=compat,
            mgcv_version=version,
        )
    settings = replace(settings, probes_plateaus=any(map(_has_many_deviations, model.smooths)))
    log_sp = given_log_sp(model, designs, sp)
    offsets = _offsets(model)
    likelihood = Likelihood(family, y, designs, offsets, _used_weights(prior_weights, compat))
    groups = [penalties_of(smooth) for smooth in model.smooths if smooth.basis.penalties]
    with borrow_blas_threads() if model.columns[1].stop < _WIDE_MODEL else nullcontext():
        result = estimate(likelihood, groups, log_sp, gamma, rule, settings)
    _warn_unless_converged(result, family)
    if compat:
        _warn_of_arbitrary_curves(model)
    fit = assemble_fit(model, result, [part.whole for part in parts], prior_weights)
    fit["control"] = control
    if control["keepData"]:
        fit["data"] = copy.deepcopy(data)
    fit._scope = scope.frozen()
    return fit


def _read_family(family: Any) -> LocationScaleFamily:
    given: Any = _FAMILIES.get(family, family) if isinstance(family, str) else family
    made = given() if any(given is maker for maker in _FAMILIES.values()) else given
    if not isinstance(made, LocationScaleFamily):
        name = getattr(given, "__name__", None) or getattr(given, "family", given)
        raise StatModError(f"gam supports only the families gammals and gaulss: found {name}")
    return made


def _read_response(frame: Frame, family: LocationScaleFamily) -> Vector:
    name = f"the response {frame.terms.variable_names[0]}"
    y = as_floats(frame.response, name)
    if y.ndim != 1:
        raise StatModError(f"{name} must be a vector: found {y.shape[1]} columns")
    refuse(~np.isfinite(y), y, f"{name} must be finite", frame.index)
    if family.family == "gammals":
        refuse(y <= 0, y, f"{name} must be positive for the gammals family", frame.index)
    if y.min() == y.max():
        raise StatModError(f"{name} is constant, so it has no scale to model")
    return y


def _read_weights(frame: Frame) -> Vector:
    if "weights" not in frame.extras:
        return np.ones(frame.n)
    weights = as_vector(frame.extras["weights"], "weights")
    if len(weights) != frame.n or not weights.any():
        raise StatModError("weights must be one number for each row, and not all zero")
    refuse(weights < 0, weights, "weights must not be negative", frame.index)
    return weights


def _used_weights(weights: Vector, compat: bool) -> Vector | None:
    if np.all(weights == 1):
        return None
    if compat:
        warn_defect(
            "gam-weights",
            "gam",
            "mgcv ignores weights for these families, and so does this fit",
            "compat=False uses them",
        )
    return None if compat else weights


def _read_knots(knots: Any) -> Knots:
    if knots is None:
        return {}
    if not hasattr(knots, "items"):
        raise StatModError(f'knots must be a dict such as {{"x": [0, 1]}}: found {knots!r}')
    read = {str(name): as_vector(values, f"knots for {name}") for name, values in knots.items()}
    for name, values in read.items():
        refuse(~np.isfinite(values), values, f"knots for {name} must be finite")
    return read


def _offsets(model: GamModel) -> Matrix:
    """The offsets of the fitted rows, with a warning of any that mgcv leaves out."""
    frames = model.frames
    offsets = model.offsets(frames)
    if model.compat and any(len(frame.terms.offsets) > 1 for frame in frames):
        _warn_of_offset("every offset() of a formula but the first")
    if "offset" in frames[0].extras:
        argument = as_vector(frames[0].extras["offset"], "offset")
        if len(argument) != frames[0].n:
            raise StatModError("offset must be one number for each row")
        if not model.compat:
            offsets[0] += argument
        elif argument.any():
            _warn_of_offset(
                "the argument offset for these families, though not offset() in a formula"
            )
    return offsets


def _warn_of_offset(ignored: str) -> None:
    problem = f"mgcv ignores {ignored}, and so does this fit"
    warn_defect("gam-offset", "gam", problem, "compat=False counts every offset")


def _has_many_deviations(smooth: Smooth) -> bool:
    """From four levels on, rounding picks where the search for an "sz" smooth's penalties starts.

    So there is no one path of mgcv's to follow, and some of them stop short on a plateau.
    """
    return smooth.basis.kind == "deviations" and len(smooth.basis.penalties) > 3


def _warn_of_arbitrary_curves(model: GamModel) -> None:
    """Each free function of a thin plate "fs" smooth has a penalty, and rounding picks them."""
    for smooth in model.smooths:
        shape = smooth.spec.shape
        is_thin_plate = isinstance(shape, BasisSpec) and shape.xt.get("bs", "tp") == "tp"
        if smooth.basis.kind == "curves" and is_thin_plate and len(smooth.basis.penalties) > 2:
            warn_defect(
                "gam-fs",
                "gam",
                f"mgcv's fit of {smooth.spec.label} changes with the order of the rows, so its "
                "numbers may not be these, which are those of one order",
                'add xt="cr" to the smooth in both languages for a stable fit',
            )
            return


def _warn_unless_converged(result: GamEstimate, family: LocationScaleFamily) -> None:
    if result.search and result.search.outcome in _SEARCH_WARNINGS:
        warn(_SEARCH_WARNINGS[result.search.outcome], ConvergenceWarning)
    slopes = family.log_dispersion(result.point.fit.eta[1], 2)[1]
    if floored := np.count_nonzero(slopes < _FLOORED_SLOPE):
        warn(
            f"the fitted scale is at its lower limit in {floored} rows, so its coefficients and "
            f"the REML score are arbitrary: use a smaller b than {family.b:g} in {family.family}()",
            ConvergenceWarning,
        )
    if not result.point.fit.converged:
        warn(
            "the coefficients did not converge to a maximum of the penalised likelihood: "
            "maxit may be too small, or the scale may have too many coefficients for the data",
            ConvergenceWarning,
        )
