"""The measures of each observation's influence on an lm or a glm."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_floats, as_number, match_arg, one_each
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.values.arrays import Matrix, Vector
from pystatmod.rbase.values.labels import name_index
from pystatmod.rbase.values.rlist import Lazy, RList
from pystatmod.stats.influence.deletion import (
    CaseLayout,
    Deletion,
    delete_each,
    leverages,
    undefined_as_nan,
    uses_working_residuals,
    warn_of_signs,
)
from pystatmod.stats.linear_fit import LinearFit, check_linear, is_generalized


class Influence(RList):
    """The quantities that the measures of influence are made from."""

    hat: "pd.Series[float]"
    coefficients: pd.DataFrame | None
    sigma: "pd.Series[float]"
    dev_res: "pd.Series[float]"
    pear_res: "pd.Series[float]"
    wt_res: "pd.Series[float]"


def _given_changes(infl: Influence) -> Matrix:
    if infl["coefficients"] is None:
        raise StatModError("infl has no coefficients: make it with do_coef=True")
    return as_floats(infl["coefficients"], "infl's coefficients").copy()


def deletion_of(model: LinearFit, infl: Influence | None) -> Deletion:
    """The leave-one-out quantities: the user's ``infl``, if there is one."""
    check_linear(model, "model")
    if infl is None:
        return delete_each(model)
    if not isinstance(infl, Influence):
        raise StatModError(f"infl must come from influence(model): found {infl!r:.60}")
    names = ("hat", "sigma", *(("dev.res", "pear.res") if "dev.res" in infl else ("wt.res",) * 2))
    hat, sigma, deviance, pearson = (as_floats(infl[name], name).copy() for name in names)
    working = None
    if uses_working_residuals(model):
        if "wt.res" not in infl:
            raise StatModError("infl was made under an R before 4.6: call influence(model) again")
        working = as_floats(infl["wt.res"], "wt.res").copy()
    changes = Lazy(_given_changes, infl)
    return Deletion(infl["hat"].index, hat, sigma, deviance, pearson, changes, working)


def _with_known_scale(model: LinearFit, deletion: Deletion) -> Deletion:
    """From R 4.6 on, a known dispersion takes the place of the scales without each row."""
    if deletion.working is None or (known := model._known_dispersion()) is None:
        return deletion
    return replace(deletion, sigma=np.full(len(deletion.sigma), np.sqrt(known)))


def _by_coefficient(model: LinearFit, deletion: Deletion, values: Matrix) -> pd.DataFrame:
    names = model.glm_state.kept_names
    return pd.DataFrame(values, deletion.index, names and name_index(names), copy=False)


def _change_table(model: LinearFit, deletion: Deletion) -> pd.DataFrame:
    return _by_coefficient(model, deletion, deletion.changes.compute())


def _replaced(own: Vector, given: Any, name: str) -> Vector:
    values = one_each(given, name, len(own))
    return own if values is None else values


def _influence(model: LinearFit, do_coef: bool, with_pearson: bool, function: str) -> Influence:
    deletion = deletion_of(model, None)
    if do_coef:
        warn_of_signs(model, function)
    changes = Lazy(_change_table, model, deletion) if do_coef else None
    vectors = {"sigma": deletion.sigma}
    if not with_pearson:
        vectors["wt.res"] = deletion.residuals
    elif (working := deletion.working) is None:
        vectors |= {"dev.res": deletion.deviance, "pear.res": deletion.pearson}
    else:
        vectors |= {"wt.res": working, "pear.res": deletion.pearson, "dev.res": deletion.deviance}
    labelled = {name: deletion.labelled(values) for name, values in vectors.items()}
    return Influence({"hat": deletion.labelled(deletion.hat), "coefficients": changes} | labelled)


def _variance(model: LinearFit, sd: float | None, dispersion: float | None = None) -> float:
    """The fit's dispersion, unless an lm is given ``sd`` or a glm ``dispersion``."""
    given = {"sd": sd, "dispersion": dispersion}
    own = "dispersion" if is_generalized(model) else "sd"
    value = given.pop(own)
    for other, stray in given.items():
        if stray is not None:
            raise StatModError(f"a {type(model).__name__} takes {own}=, not {other}=")
    if value is None:
        return model._dispersion()
    return as_number(value, own) ** (2 if own == "sd" else 1)


@checked()
@quiet_floats
def influence(model: LinearFit, do_coef: bool = True) -> Influence:
    """The leave-one-out quantities of an lm or a glm. R: ``influence``.

    Pass the result as ``infl`` to compute several measures from it. As in R, all of them leave out
    the rows of zero weight, and under ``na.exclude`` a dropped row has no leverage or influence.

    Returns
    -------
    Influence
        ``hat``; with ``do_coef``, the changes in the ``coefficients``; ``sigma`` without each row;
        and the deviance and Pearson residuals ``dev_res`` and ``pear_res``, or for an lm the
        weighted residuals ``wt_res``. From R 4.6 on a glm has those too: its working residuals.

    Examples
    --------
    >>> print(influence(glm("dist ~ speed", data=data("cars"))).sigma[49].round(3))
    14.095
    """
    check_linear(model, "model")
    return _influence(model, do_coef, is_generalized(model), "influence")


@checked()
@quiet_floats
def lm_influence(model: LinearFit, do_coef: bool = True) -> Influence:
    """``influence``, with ``wt_res`` as the only residuals of a glm too. R: ``lm.influence``.

    Examples
    --------
    >>> names(lm_influence(lm("dist ~ speed", data("cars"))))
    ['hat', 'coefficients', 'sigma', 'wt.res']
    """
    return _influence(model, do_coef, with_pearson=False, function="lm_influence")


@quiet_floats
def hatvalues(model: LinearFit, infl: Influence | None = None) -> "pd.Series[float]":
    """The leverages: the diagonal of the hat matrix of the last weighted fit. R: ``hatvalues``.

    Examples
    --------
    >>> print(hatvalues(glm("dist ~ speed", data=data("cars"))).sum().round(10))
    2.0
    """
    if infl is not None:
        deletion = deletion_of(model, infl)
        return deletion.labelled(deletion.hat)
    check_linear(model, "model")
    layout = CaseLayout.of(model.glm_state)
    return pd.Series(layout.arranged(leverages(model.glm_state), 0.0), layout.index, copy=False)


@quiet_floats
def rstandard(
    model: LinearFit,
    infl: Influence | None = None,
    type: Literal["deviance", "pearson", "sd.1", "predictive"] | None = None,
    *,
    sd: float | None = None,
) -> "pd.Series[float]":
    """The residuals over their standard errors. R: ``rstandard``.

    Parameters
    ----------
    type
        For a glm, "deviance" or "pearson": by default the first, and from R 4.6 on the second. For
        an lm, "sd.1" (the default), or "predictive" for the error in predicting each row from the
        others.
    sd
        The residual standard deviation of an lm, if not its own.

    Examples
    --------
    >>> print(rstandard(glm("dist ~ speed", data=data("cars")))[49].round(3))
    2.919
    """
    deletion = deletion_of(model, infl)
    kinds = ("deviance", "pearson") if is_generalized(model) else ("sd.1", "predictive")
    default = "pearson" if uses_working_residuals(model) else kinds[0]
    kind = default if type is None else match_arg(type, kinds, "type")
    residuals, free = deletion.pearson if kind == "pearson" else deletion.deviance, 1 - deletion.hat
    values = residuals / (free if kind == "predictive" else np.sqrt(_variance(model, sd) * free))
    return deletion.labelled(undefined_as_nan(values, residuals))


@quiet_floats
def rstudent(
    model: LinearFit, infl: Influence | None = None, res: Any = None
) -> "pd.Series[float]":
    """The signed root of the fall in scaled deviance if each row is left out. R: ``rstudent``.

    For an lm this is exact, and ``res`` replaces its weighted residuals. For a glm it is the
    approximation of Williams (1987), until from R 4.6 on it is the studentised Pearson residual.

    Examples
    --------
    >>> print(rstudent(glm("dist ~ speed", data=data("cars")))[49].round(3))
    3.185
    """
    deletion = deletion_of(model, infl)
    if res is not None:
        if is_generalized(model):
            raise StatModError("res is for an lm: change the residuals of a glm in infl")
        given = _replaced(deletion.deviance, res, "res")
        deletion = replace(deletion, deviance=given, pearson=given)
    hat, pearson = deletion.hat, deletion.pearson
    own = pearson if uses_working_residuals(model) else deletion.deviance
    roots = np.sign(own) * np.sqrt(own**2 + pearson**2 * hat / (1 - hat))
    values = undefined_as_nan(roots, own)
    known = model._known_dispersion()
    return deletion.labelled(values / (deletion.sigma if known is None else np.sqrt(known)))


@quiet_floats
def cooks_distance(
    model: LinearFit,
    infl: Influence | None = None,
    res: Any = None,
    dispersion: float | None = None,
    hat: Any = None,
    *,
    sd: float | None = None,
) -> "pd.Series[float]":
    """How far leaving out each row moves all the coefficients together. R: ``cooks.distance``.

    ``res``, ``dispersion`` and ``hat`` replace the Pearson residuals, the summary's dispersion and
    the leverages. An lm takes the residual standard deviation ``sd`` in place of ``dispersion``.

    Examples
    --------
    >>> print(cooks_distance(glm("dist ~ speed", data=data("cars")))[49].round(3))
    0.34
    """
    own = deletion_of(model, infl)
    deletion = replace(
        own, hat=_replaced(own.hat, hat, "hat"), pearson=_replaced(own.pearson, res, "res")
    )
    return deletion.labelled(deletion.cook(_variance(model, sd, dispersion), model["rank"]))


@quiet_floats
def dfbeta(model: LinearFit, infl: Influence | None = None) -> pd.DataFrame:
    """How much each coefficient falls if each row is left out. R: ``dfbeta``.

    Before ``set_r_version("4.6")`` the sign is wrong for a decreasing link, with a warning.

    Examples
    --------
    >>> print(dfbeta(glm("dist ~ speed", data=data("cars"))).loc[49, "speed"].round(3))
    0.293
    """
    deletion = deletion_of(model, infl)
    warn_of_signs(model, "dfbeta")
    return _change_table(model, deletion)


@quiet_floats
def dfbetas(model: LinearFit, infl: Influence | None = None) -> pd.DataFrame:
    """``dfbeta`` in standard errors, with the scale estimated without that row. R: ``dfbetas``.

    Examples
    --------
    >>> print(dfbetas(glm("dist ~ speed", data=data("cars"))).loc[49, "speed"].round(3))
    0.769
    """
    deletion = _with_known_scale(model, deletion_of(model, infl))
    warn_of_signs(model, "dfbetas")
    return _by_coefficient(model, deletion, deletion.scaled_changes(model.glm_state))


@quiet_floats
def dffits(model: LinearFit, infl: Influence | None = None, res: Any = None) -> "pd.Series[float]":
    """How far leaving out each row moves its own prediction, in standard errors. R: ``dffits``.

    ``res`` replaces the deviance residuals, or from R 4.6 on the weighted working residuals.

    Examples
    --------
    >>> print(dffits(glm("dist ~ speed", data=data("cars")))[49].round(3))
    0.9
    """
    own = _with_known_scale(model, deletion_of(model, infl))
    if res is None:
        warn_of_signs(model, "dffits")
    deletion = own.with_residuals(_replaced(own.residuals, res, "res"))
    return deletion.labelled(deletion.fit_changes())


@quiet_floats
def covratio(
    model: LinearFit, infl: Influence | None = None, res: Any = None
) -> "pd.Series[float]":
    """The factor by which leaving out each row changes ``det(vcov(model))``. R: ``covratio``.

    ``res`` replaces the deviance residuals, or from R 4.6 on the weighted working residuals.

    Examples
    --------
    >>> print(covratio(lm("dist ~ speed", data("cars")))[49].round(3))
    0.762
    """
    deletion, df = _with_known_scale(model, deletion_of(model, infl)), model["df.residual"]
    residuals, free = _replaced(deletion.residuals, res, "res"), 1 - deletion.hat
    studentised = undefined_as_nan(residuals / (deletion.sigma * np.sqrt(free)), residuals)
    return deletion.labelled((df / (df - 1 + studentised**2)) ** model["rank"] / free)
