"""What leaving out each observation would do to a glm, to one step of its iteration."""

from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_floats, as_number, match_arg
from pystatmod.rbase.arrays import EPSILON, Matrix, Vector
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.dispatch import dispatch, method_of
from pystatmod.rbase.formatting import NOT_A_NUMBER
from pystatmod.rbase.rlist import Lazy, RList
from pystatmod.solvers.blocks import map_blocks
from pystatmod.stats.accessors import dispersion_of
from pystatmod.stats.glm_fitting import per_row
from pystatmod.stats.glm_residuals import bare_residuals
from pystatmod.stats.glm_result import GlmFit
from pystatmod.stats.glm_state import GlmState
from pystatmod.stats.glm_summary import FIXED_SCALE_FAMILIES, check_glm

__all__ = [
    "cooks_distance",
    "dfbeta",
    "dfbetas",
    "dffits",
    "hatvalues",
    "influence",
    "rstandard",
    "rstudent",
]

# Above this, one minus a leverage needs the digits of the full QR.
_HIGH_LEVERAGE = 0.9999
_FULL_LEVERAGE = 1 - 10 * EPSILON


class Influence(RList):
    """The quantities that the measures of influence are made from."""

    hat: "pd.Series[float]"
    coefficients: pd.DataFrame | None
    sigma: "pd.Series[float]"
    dev_res: "pd.Series[float]"
    pear_res: "pd.Series[float]"


@method_of("_residual_units", GlmFit)
def _unit(fit: GlmFit) -> Vector | float:
    """What each residual is divided by before it is compared. A double glm registers its own."""
    return 1.0


def leverages(state: GlmState) -> Vector:
    hat = state.solution.leverages(state.problem.x, state.weights)
    if hat.max() > _HIGH_LEVERAGE:
        basis = state.decomposition.basis()
        hat[state.used] = np.einsum("ij,ij->i", basis, basis)
        hat[hat > _FULL_LEVERAGE] = 1.0
    return hat


def _by_case(state: GlmState, values: Vector | Matrix, filler: float, names: Any = None) -> Any:
    """Label the rows, leaving out those of zero weight. Those that were excluded get ``filler``."""
    index, frame = state.labels.index, state.labels.frame
    counted = state.problem.prior > 0
    if frame is not None and frame.omitted is not None and frame.omitted.exclude:
        gaps = frame.omitted.positions - np.arange(len(frame.omitted))
        index = state.labels.padded(pd.Series(counted, index)).index
        values, counted = np.insert(values, gaps, filler, axis=0), np.insert(counted, gaps, True)
    if not counted.all():
        values, index = values[counted], None if index is None else index[counted]
    if values.ndim == 2:
        return pd.DataFrame(values, index, names, copy=False)
    return pd.Series(values, index, copy=False)


def _coefficient_changes(state: GlmState, predicted: Vector) -> Any:
    """``predicted`` is the residual that each row would have if it were left out."""
    solution, x = state.solution, state.problem.x
    inverse = solution.inverse_factor()
    whitener = np.zeros((x.shape[1], solution.rank))
    whitener[solution.kept] = inverse
    changes = np.empty((len(x), solution.rank), order="F")

    def block(rows: slice) -> None:
        # Through R's inverse twice over: its square, the covariance, would lose twice the digits.
        whitened = whitener.T @ x[rows].T
        whitened *= np.sqrt(state.weights[rows]) * predicted[rows]
        changes[rows] = (inverse @ whitened).T

    map_blocks(block, len(x))
    return _by_case(state, changes, 0.0, state.kept_names)


def _influence_in_units(model: GlmFit, units: Vector | float, do_coef: bool) -> Influence:
    state, df = model._state, model["df.residual"]
    hat, residuals = leverages(state), bare_residuals(model, "deviance") / units
    predicted = np.where(hat < 1, residuals / (1 - hat), 0.0)
    whole = np.sqrt(np.float64(model["deviance"]) / df)
    if model["rank"]:
        sigma = np.sqrt((residuals @ residuals - residuals * predicted) / (df - 1))
    else:
        sigma = np.full(len(hat), whole)
    return Influence(
        {
            "hat": _by_case(state, hat, 0.0),
            "coefficients": Lazy(_coefficient_changes, state, predicted) if do_coef else None,
            "sigma": Lazy(_by_case, state, np.where(np.isnan(sigma), NOT_A_NUMBER, sigma), whole),
            "dev.res": Lazy(_by_case, state, residuals, np.nan),
            "pear.res": Lazy(_by_case, state, bare_residuals(model, "pearson") / units, np.nan),
        }
    )


@method_of("influence", GlmFit)
@quiet_floats
def influence(model: GlmFit, do_coef: bool = True) -> Influence:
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
    check_glm(model, "model")
    return _influence_in_units(model, dispatch("_residual_units", model), do_coef)


def _parts(model: GlmFit, infl: Influence | None, *names: str) -> tuple[Any, ...]:
    """The labels of the rows, and these components as arrays."""
    infl = influence(model) if infl is None else infl
    return infl["hat"].index, *(as_floats(infl[name], f"infl's {name}") for name in names)


def undefined_as_nan(values: Vector, residuals: Vector) -> Vector:
    """R's NaN for what is not finite, and its NA where there is no residual."""
    marked = np.where(np.isfinite(values), values, NOT_A_NUMBER)
    return np.where(np.isnan(residuals), np.nan, marked)


@method_of("hatvalues", GlmFit)
@quiet_floats
def hatvalues(model: GlmFit, infl: Influence | None = None) -> "pd.Series[float]":
    """The leverages: the diagonal of the hat matrix of the last weighted fit. R: ``hatvalues``.

    Examples
    --------
    >>> print(hatvalues(glm("dist ~ speed", data=data("cars"))).sum().round(10))
    2.0
    """
    check_glm(model, "model")
    if infl is not None:
        return infl.hat.copy()
    hat: pd.Series[float] = _by_case(model._state, leverages(model._state), 0.0)
    return hat


@method_of("rstandard", GlmFit)
@quiet_floats
def rstandard(
    model: GlmFit, infl: Influence | None = None, type: str = "deviance"
) -> "pd.Series[float]":
    """The "deviance" or "pearson" residuals over their standard errors. R: ``rstandard``.

    Examples
    --------
    >>> print(rstandard(glm("dist ~ speed", data=data("cars")))[49].round(3))
    2.919
    """
    kind = {"deviance": "dev.res", "pearson": "pear.res"}
    index, hat, residuals = _parts(model, infl, "hat", kind[match_arg(type, list(kind), "type")])
    values = residuals / np.sqrt(dispersion_of(model) * (1 - hat))
    return pd.Series(undefined_as_nan(values, residuals), index, copy=False)


@method_of("rstudent", GlmFit)
@quiet_floats
def rstudent(model: GlmFit, infl: Influence | None = None) -> "pd.Series[float]":
    """The signed root of the fall in scaled deviance if each row is left out. R: ``rstudent``.

    This is the approximation of Williams (1987).

    Examples
    --------
    >>> print(rstudent(glm("dist ~ speed", data=data("cars")))[49].round(3))
    3.185
    """
    index, hat, sigma, deviance, pearson = _parts(
        model, infl, "hat", "sigma", "dev.res", "pear.res"
    )
    roots = np.sign(deviance) * np.sqrt(deviance**2 + pearson**2 * hat / (1 - hat))
    values = undefined_as_nan(roots, deviance)
    is_fixed = model["family"]["family"] in FIXED_SCALE_FAMILIES
    return pd.Series(values if is_fixed else values / sigma, index, copy=False)


@method_of("cooks_distance", GlmFit)
@quiet_floats
def cooks_distance(
    model: GlmFit,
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
    index, leverages, residuals = _parts(model, infl, "hat", "pear.res")
    leverages, residuals = _replaced(leverages, hat, "hat"), _replaced(residuals, res, "res")
    scale = dispersion_of(model) if dispersion is None else as_number(dispersion, "dispersion")
    values = (residuals / (1 - leverages)) ** 2 * leverages / (scale * model["rank"])
    return pd.Series(undefined_as_nan(values, residuals), index, copy=False)


def _replaced(own: Vector, given: Any, name: str) -> Vector:
    values = per_row(given, name, len(own))
    return own if values is None else values


@method_of("dfbeta", GlmFit)
def dfbeta(model: GlmFit, infl: Influence | None = None) -> pd.DataFrame:
    """How much each coefficient falls if each row is left out. R: ``dfbeta``.

    Examples
    --------
    >>> print(dfbeta(glm("dist ~ speed", data=data("cars"))).loc[49, "speed"].round(3))
    0.293
    """
    changes: pd.DataFrame | None = (influence(model) if infl is None else infl)["coefficients"]
    if changes is None:
        raise StatModError("infl has no coefficients: make it with do_coef=True")
    return changes if infl is None else changes.copy()


@method_of("dfbetas", GlmFit)
@quiet_floats
def dfbetas(model: GlmFit, infl: Influence | None = None) -> pd.DataFrame:
    """``dfbeta`` in standard errors, with the scale estimated without that row. R: ``dfbetas``.

    Examples
    --------
    >>> print(dfbetas(glm("dist ~ speed", data=data("cars"))).loc[49, "speed"].round(3))
    0.769
    """
    infl = influence(model) if infl is None else infl
    changes = dfbeta(model, infl)
    errors = np.sqrt(model._state.solution.unscaled_covariance().diagonal())
    values = changes.to_numpy() / errors
    values /= infl["sigma"].to_numpy()[:, None]
    return pd.DataFrame(values, changes.index, changes.columns, copy=False)


@method_of("dffits", GlmFit)
@quiet_floats
def dffits(model: GlmFit, infl: Influence | None = None, res: Any = None) -> "pd.Series[float]":
    """How far leaving out each row moves its own prediction, in standard errors. R: ``dffits``.

    ``res`` replaces the deviance residuals.

    Examples
    --------
    >>> print(dffits(glm("dist ~ speed", data=data("cars")))[49].round(3))
    0.9
    """
    index, hat, sigma, residuals = _parts(model, infl, "hat", "sigma", "dev.res")
    residuals = _replaced(residuals, res, "res")
    values = residuals * np.sqrt(hat) / (sigma * (1 - hat))
    return pd.Series(undefined_as_nan(values, residuals), index, copy=False)
