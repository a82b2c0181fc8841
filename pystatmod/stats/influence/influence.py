"""The measures of each observation's influence on a glm."""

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
from pystatmod.stats.generalized.accessors import dispersion_of
from pystatmod.stats.generalized.summary_glm import FIXED_SCALE_FAMILIES
from pystatmod.stats.influence.deletion import (
    CaseLayout,
    Deletion,
    delete_each,
    leverages,
    undefined_as_nan,
)
from pystatmod.stats.linear_fit import LinearFit, check_glm

_VECTORS = ("hat", "sigma", "dev.res", "pear.res")


class Influence(RList):
    """The quantities that the measures of influence are made from."""

    hat: "pd.Series[float]"
    coefficients: pd.DataFrame | None
    sigma: "pd.Series[float]"
    dev_res: "pd.Series[float]"
    pear_res: "pd.Series[float]"


def _given_changes(infl: Influence) -> Matrix:
    if infl["coefficients"] is None:
        raise StatModError("infl has no coefficients: make it with do_coef=True")
    return as_floats(infl["coefficients"], "infl's coefficients").copy()


def deletion_of(model: LinearFit, infl: Influence | None) -> Deletion:
    """The leave-one-out quantities: the user's ``infl``, if there is one."""
    check_glm(model, "model")
    if infl is None:
        return delete_each(model)
    if not isinstance(infl, Influence):
        raise StatModError(f"infl must come from influence(model): found {infl!r:.60}")
    hat, sigma, deviance, pearson = (as_floats(infl[name], name).copy() for name in _VECTORS)
    return Deletion(infl["hat"].index, hat, sigma, deviance, pearson, Lazy(_given_changes, infl))


def _by_coefficient(model: LinearFit, deletion: Deletion, values: Matrix) -> pd.DataFrame:
    names = model.glm_state.kept_names
    return pd.DataFrame(values, deletion.index, names and name_index(names), copy=False)


def _replaced(own: Vector, given: Any, name: str) -> Vector:
    values = one_each(given, name, len(own))
    return own if values is None else values


@checked()
@quiet_floats
def influence(model: LinearFit, do_coef: bool = True) -> Influence:
    """The leave-one-out quantities of a glm. R: ``influence``.

    Pass the result as ``infl`` to compute several measures from it. As in R, all of them leave out
    the rows of zero weight, and under ``na.exclude`` a dropped row has no leverage or influence.

    Returns
    -------
    Influence
        ``hat``; with ``do_coef``, the changes in the ``coefficients``; ``sigma`` without each row;
        and the deviance and Pearson residuals ``dev_res`` and ``pear_res``.

    Examples
    --------
    >>> print(influence(glm("dist ~ speed", data=data("cars"))).sigma[49].round(3))
    14.095
    """
    deletion = deletion_of(model, None)
    changes = _by_coefficient(model, deletion, deletion.changes.compute()) if do_coef else None
    return Influence(
        {
            "hat": deletion.labelled(deletion.hat),
            "coefficients": changes,
            "sigma": deletion.labelled(deletion.sigma),
            "dev.res": deletion.labelled(deletion.deviance),
            "pear.res": deletion.labelled(deletion.pearson),
        }
    )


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
    check_glm(model, "model")
    layout = CaseLayout.of(model.glm_state)
    return pd.Series(layout.arranged(leverages(model.glm_state), 0.0), layout.index, copy=False)


@quiet_floats
def rstandard(
    model: LinearFit,
    infl: Influence | None = None,
    type: Literal["deviance", "pearson"] = "deviance",
) -> "pd.Series[float]":
    """The "deviance" or "pearson" residuals over their standard errors. R: ``rstandard``.

    Examples
    --------
    >>> print(rstandard(glm("dist ~ speed", data=data("cars")))[49].round(3))
    2.919
    """
    kind, deletion = match_arg(type, ("deviance", "pearson"), "type"), deletion_of(model, infl)
    residuals = deletion.deviance if kind == "deviance" else deletion.pearson
    values = residuals / np.sqrt(dispersion_of(model) * (1 - deletion.hat))
    return deletion.labelled(undefined_as_nan(values, residuals))


@quiet_floats
def rstudent(model: LinearFit, infl: Influence | None = None) -> "pd.Series[float]":
    """The signed root of the fall in scaled deviance if each row is left out. R: ``rstudent``.

    This is the approximation of Williams (1987).

    Examples
    --------
    >>> print(rstudent(glm("dist ~ speed", data=data("cars")))[49].round(3))
    3.185
    """
    deletion = deletion_of(model, infl)
    hat, deviance = deletion.hat, deletion.deviance
    roots = np.sign(deviance) * np.sqrt(deviance**2 + deletion.pearson**2 * hat / (1 - hat))
    values = undefined_as_nan(roots, deviance)
    is_fixed = model["family"]["family"] in FIXED_SCALE_FAMILIES
    return deletion.labelled(values if is_fixed else values / deletion.sigma)


@quiet_floats
def cooks_distance(
    model: LinearFit,
    infl: Influence | None = None,
    res: Any = None,
    dispersion: float | None = None,
    hat: Any = None,
) -> "pd.Series[float]":
    """How far leaving out each row moves all the coefficients together. R: ``cooks.distance``.

    ``res``, ``dispersion`` and ``hat`` replace the Pearson residuals, the summary's dispersion and
    the leverages.

    Examples
    --------
    >>> print(cooks_distance(glm("dist ~ speed", data=data("cars")))[49].round(3))
    0.34
    """
    own = deletion_of(model, infl)
    deletion = replace(
        own, hat=_replaced(own.hat, hat, "hat"), pearson=_replaced(own.pearson, res, "res")
    )
    scale = dispersion_of(model) if dispersion is None else as_number(dispersion, "dispersion")
    return deletion.labelled(deletion.cook(scale, model["rank"]))


@quiet_floats
def dfbeta(model: LinearFit, infl: Influence | None = None) -> pd.DataFrame:
    """How much each coefficient falls if each row is left out. R: ``dfbeta``.

    Examples
    --------
    >>> print(dfbeta(glm("dist ~ speed", data=data("cars"))).loc[49, "speed"].round(3))
    0.293
    """
    deletion = deletion_of(model, infl)
    return _by_coefficient(model, deletion, deletion.changes.compute())


@quiet_floats
def dfbetas(model: LinearFit, infl: Influence | None = None) -> pd.DataFrame:
    """``dfbeta`` in standard errors, with the scale estimated without that row. R: ``dfbetas``.

    Examples
    --------
    >>> print(dfbetas(glm("dist ~ speed", data=data("cars"))).loc[49, "speed"].round(3))
    0.769
    """
    deletion = deletion_of(model, infl)
    return _by_coefficient(model, deletion, deletion.scaled_changes(model.glm_state))


@quiet_floats
def dffits(model: LinearFit, infl: Influence | None = None, res: Any = None) -> "pd.Series[float]":
    """How far leaving out each row moves its own prediction, in standard errors. R: ``dffits``.

    ``res`` replaces the deviance residuals.

    Examples
    --------
    >>> print(dffits(glm("dist ~ speed", data=data("cars")))[49].round(3))
    0.9
    """
    own = deletion_of(model, infl)
    deletion = replace(own, deviance=_replaced(own.deviance, res, "res"))
    return deletion.labelled(deletion.fit_changes())
