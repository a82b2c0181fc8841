"""``dglm``: from two formulas and data to a fitted double generalized linear model."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.tweedie_likelihood import check_support
from pystatmod.double_glm.estimation import estimate_double_glm
from pystatmod.double_glm.problem import DoubleProblem, Starts
from pystatmod.double_glm.result import DglmFit, Recipe, assemble_fit
from pystatmod.double_glm.saddlepoint_error import warn_of_saddlepoint
from pystatmod.double_glm.submodels import Submodels, constant_terms, dispersion_family
from pystatmod.families.family import Family
from pystatmod.families.links import as_link
from pystatmod.families.lookup import FamilyLike, as_family
from pystatmod.families.standard import gaussian
from pystatmod.formulas.calls import open_scope, records_call
from pystatmod.formulas.design.design import compact_design
from pystatmod.formulas.frame.frame import Frame, build_frames
from pystatmod.formulas.syntax.spelling import remembers_spelling
from pystatmod.formulas.syntax.tree import Name
from pystatmod.formulas.terms.formula import Formula, as_formula
from pystatmod.formulas.terms.terms_formula import DOT, FormulaLike
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.arguments import as_number, as_vector, match_arg, one_each, recycle, refuse
from pystatmod.rbase.checking import checked, require_aligned
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.input_kinds import HasItems, TableLike, VectorLike
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.generalized.glm import PosedModel, numeric_extra, pose_model
from pystatmod.stats.generalized.glm_control import ControlSettings, control_arguments, settings_of
from pystatmod.stats.generalized.glm_fit import check_coefficients
from pystatmod.stats.state import Labels


@remembers_spelling
@checked()
def dglm_control(epsilon: float = 1e-7, maxit: int = 50, trace: bool = False) -> RList:
    """The settings of a double glm's iteration. R: ``dglm.control``.

    Parameters
    ----------
    epsilon
        The iteration stops at this relative change in minus twice the log-likelihood. With
        ``compat=False`` it stops when the next step would be this many standard errors long.
    maxit
        The most iterations to take.
    trace
        Whether to print minus twice the log-likelihood at each.

    Examples
    --------
    >>> dglm_control(maxit=200).epsilon
    1e-07
    """
    if as_number(epsilon, "epsilon") <= 0:
        warn(
            "the value of epsilon supplied is zero or negative; "
            "the default value of 1e-7 was used instead"
        )
        epsilon = 1e-7
    if as_number(maxit, "maxit") < 1:
        warn(
            "the value of maxit supplied is zero or negative; "
            "the default value of 50 was used instead"
        )
        maxit = 50
    return RList(epsilon=epsilon, maxit=maxit, trace=bool(trace))


@checked(same_rows=("y", "weights"))
@quiet_floats
def dglm_constant(y: VectorLike, family: FamilyLike, weights: VectorLike = 1) -> float:
    """The part of minus twice the log-likelihood that holds no parameter. R: ``dglm.constant``.

    It is exact for the normal, gamma, inverse Gaussian and binomial families, and otherwise the
    saddlepoint approximation.

    Examples
    --------
    >>> round(dglm_constant([1, 2, 4], Gamma()), 6)
    4.158883
    """
    response, prior = recycle(as_vector(y, "y"), as_vector(weights, "weights"))
    return float(constant_terms(as_family(family), response, prior).sum())


def is_reml(method: Any) -> bool:
    spelt = method.lower() if isinstance(method, str) else method
    return match_arg(spelt, ("ml", "reml"), "method") == "reml"


@functools.lru_cache(maxsize=256)
def _on_response(mean: Formula, dispersion: Formula) -> Formula:
    return Formula(mean.lhs, dispersion.rhs)


def formula_pair(formula: Any, dformula: Any, scope: Scope) -> list[Any]:
    """The two formulas, each with the mean's response."""
    if formula is None:
        if not scope.table:
            raise StatModError("formula is missing, and there are no data to take one from")
        formula = Formula(Name(next(iter(scope.table))), DOT)
    return [formula, _on_response(as_formula(formula), as_formula(dformula))]


def split_contrasts(contrasts: Any, frames: list[Frame]) -> list[Any]:
    """Each submodel's share of the contrasts. The mean gets those that fit neither, to report."""
    if not isinstance(contrasts, Mapping | RList):
        return [contrasts, None]
    in_mean, in_dispersion = (
        {name.replace(".", "_") for name in frame.terms.variable_names} for frame in frames
    )
    given = [(name, name.replace(".", "_"), value) for name, value in contrasts.items()]
    return [
        {name: value for name, key, value in given if key in in_mean or key not in in_dispersion},
        {name: value for name, key, value in given if key in in_dispersion},
    ]


def pose_double_model(
    frames: list[Frame], family: Family, dfamily: Family, contrasts: Any, reml: bool
) -> tuple[DoubleProblem, PosedModel, Labels]:
    """The problem, the mean model and the labels of the dispersion model."""
    mean_contrasts, dispersion_contrasts = split_contrasts(contrasts, frames)
    model = pose_model(frames[0], family, mean_contrasts)
    design = compact_design(frames[1], dispersion_contrasts)
    data = model.problem
    if family._var_power == 2:
        check_support(data.y[data.prior > 0], 2)
    terms = constant_terms(family, data.y, data.prior)
    constant = float(terms.sum() if data.prior.min() > 0 else terms[data.prior > 0].sum())
    if not np.isfinite(constant):
        rule = f"the response must lie inside the range of the {family['family']} family"
        refuse(~np.isfinite(terms) & (data.prior > 0), data.y, rule, frames[0].index)
    submodels = Submodels.of(family, dfamily)
    problem = DoubleProblem(
        data,
        design.matrix,
        frames[1].offset,
        submodels,
        constant,
        reml,
        Starts(model.start.mustart),
    )
    return problem, model, Labels.of(frames[1], design)


def _read_starts(model: PosedModel, betastart: Any, given: Mapping[str, Any]) -> Starts:
    frame, kernel = model.frame, model.problem.kernel
    labelled = {name: v.index for name, v in given.items() if isinstance(v, pd.Series)}
    if labelled and frame.rows.labels is not None:
        require_aligned(labelled, frame.index, "the data")
    mu, eta, phi = (
        numeric_extra(frame, name) if isinstance(value, str) else one_each(value, name, frame.n)
        for name, value in given.items()
    )
    if mu is None and eta is not None:
        mu = kernel.linkinv(eta)
    if mu is not None and not (kernel.validmu(mu) and np.isfinite(kernel.linkfun(mu)).all()):
        raise StatModError(
            f"mustart and etastart must give means that the {kernel.name} family allows"
        )
    if phi is not None:
        refuse(~((phi > 0) & np.isfinite(phi)), phi, "phistart must be positive and finite")
    beta = check_coefficients(betastart, "betastart", model.labels, model.problem.x.shape[1])
    return Starts(model.start.mustart, beta, mu, phi)


@records_call
@checked()
def dglm(
    formula: FormulaLike | None = None,
    dformula: FormulaLike = "~1",
    family: FamilyLike = gaussian,
    dlink: Any = "log",
    data: TableLike | None = None,
    subset: VectorLike | None = None,
    weights: VectorLike | None = None,
    contrasts: HasItems | None = None,
    method: Literal["ml", "reml", "ML", "REML"] = "ml",
    mustart: VectorLike | None = None,
    betastart: VectorLike | None = None,
    etastart: VectorLike | None = None,
    phistart: VectorLike | None = None,
    control: HasItems | None = None,
    ykeep: bool = True,
    xkeep: bool = False,
    zkeep: bool = False,
    *,
    compat: bool = True,
    na_action: str | None = "na.omit",
    env: Mapping[str, Any] | None = None,
    **settings: Unpack[ControlSettings],
) -> DglmFit:
    """Fit a generalized linear model whose dispersion has a linear model too. R: ``dglm``.

    Parameters
    ----------
    formula, dformula
        The models of the mean and of the dispersion. Either may have an ``offset()``. A row that is
        missing from one is dropped from both.
    dlink
        The dispersion's link: a name, a ``power`` or your own link.
    method
        "ml" or "reml".
    mustart, betastart, etastart, phistart
        Starting means, mean coefficients, linear predictor and dispersions. ``betastart`` wins over
        ``mustart``, and that over ``etastart``.
    control, **settings
        ``epsilon``, ``maxit`` and ``trace``: see ``dglm_control``.
    ykeep, xkeep, zkeep
        Whether to return the responses and the two model matrices as components.
    compat
        True gives R's numbers, with an ``RDefectWarning`` where they are not the optimum, as with
        a link that is not canonical or an offset. False gives the true ML or REML fit,
        which for a ``tweedie`` family is that of its exact likelihood. Counts have only a
        saddlepoint approximation, and a warning tells when they are too small for it.
    family, data, subset, weights, contrasts, na_action, env
        As for ``glm``.

    Returns
    -------
    DglmFit
        The glm of the mean, with ``dispersion_fit`` (the glm of the dispersion), ``iter``,
        ``method``, ``m2loglik`` and ``converged``. The methods of a glm work on both.

    Examples
    --------
    >>> out = dglm("lot1 ~ log(u)", "~ u", data=data("clotting"), family=Gamma)
    >>> round(out.m2loglik, 5), out.iter
    (22.17126, 5)
    """
    family = as_family(family)
    dfamily = dispersion_family(family, as_link(dlink, "dlink"))
    options = settings_of(dglm_control(**control_arguments(control, settings, "dglm")))
    scope = open_scope(data, env)
    starts = {"mustart": mustart, "etastart": etastart, "phistart": phistart}
    extras = {"weights": weights} | {k: v for k, v in starts.items() if isinstance(v, str)}
    formulas = formula_pair(formula, dformula, scope)
    frames = build_frames(
        formulas,
        scope,
        extras=extras,
        subset=subset,
        na_action=na_action,
        borrow=True,
    )
    problem, model, dispersion_labels = pose_double_model(
        frames, family, dfamily, contrasts, is_reml(method)
    )
    problem = replace(problem, starts=_read_starts(model, betastart, starts))
    outcome = estimate_double_glm(problem, family, options, compat)
    outcome.warn()
    recipe = Recipe(problem, family, options, compat)
    fit = assemble_fit(recipe, outcome, dfamily, model.labels, dispersion_labels)
    warn_of_saddlepoint("dglm", fit)
    fit._scope = scope.frozen()
    fit["formula"] = as_formula(formulas[0])
    for part, wanted in ((fit, {"x": xkeep}), (fit["dispersion.fit"], {"z": zkeep})):
        for name, keep in (wanted | {"y": ykeep}).items():
            if not keep:
                del part[name]
    return fit
