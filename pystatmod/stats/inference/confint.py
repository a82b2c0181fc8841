"""Confidence intervals for coefficients: by profile likelihood, or by Wald's approximation."""

from typing import TYPE_CHECKING, Literal, TypeAlias, overload

import numpy as np
from scipy import special

from pystatmod.rbase.arguments import as_number, match_arg
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.methods import no_method
from pystatmod.rbase.printing.formatting import format_numbers
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.labels import name_index
from pystatmod.rbase.values.tables import RTable, RVector
from pystatmod.stats.fit_data import design_of
from pystatmod.stats.generalized.profiling.intervals import score_intervals
from pystatmod.stats.inference.coefficient_table import positions_of
from pystatmod.stats.linear_fit import LinearFit, check_glm, check_linear

if TYPE_CHECKING:
    from pystatmod.stats.linear.result import LmFit

ProfileTest: TypeAlias = Literal["LRT", "Rao"]


def tail_areas(level: float) -> Vector:
    if not 0 < (level := as_number(level, "level")) < 1:
        raise StatModError(f"level must lie between 0 and 1: found {level}")
    return np.array([(1 - level) / 2, 1 - (1 - level) / 2])


@overload
def confint(  # type: ignore[overload-overlap]
    object: "LmFit", parm: VectorLike | None = None, level: float = 0.95, trace: bool = False
) -> RTable: ...
@overload
def confint(  # type: ignore[overload-overlap]
    object: LinearFit,
    parm: str | int,
    level: float = 0.95,
    trace: bool = False,
    test: ProfileTest = "LRT",
) -> RVector: ...
@overload
def confint(
    object: LinearFit,
    parm: VectorLike | None = None,
    level: float = 0.95,
    trace: bool = False,
    test: ProfileTest = "LRT",
) -> RTable: ...
@checked()
@quiet_floats
def confint(
    object: LinearFit,
    parm: VectorLike | None = None,
    level: float = 0.95,
    trace: bool = False,
    test: ProfileTest = "LRT",
) -> RTable | RVector:
    """Confidence intervals for the coefficients of an lm or a glm. R: ``confint``, with MASS.

    An lm has t intervals, and a glm those of the profile likelihood. Where R's profile fails or is
    wrong, as with an empty cell or separation, the limits come from root finding with a warning,
    and may be infinite. A submodel of a double glm is profiled with the other held fixed.

    Parameters
    ----------
    parm
        The names or 0-based positions of the coefficients. By default, all.
    level
        The confidence level.
    trace
        Whether to tell which coefficient is being profiled.
    test
        For a glm, the statistic to profile: the likelihood ratio, or as in R 4.4 Rao's score.

    Returns
    -------
    DataFrame, or as in R a Series for one coefficient of a glm. Aliased coefficients have nan.

    Examples
    --------
    >>> fit = glm("breaks ~ wool", poisson, data("warpbreaks"))
    >>> confint(fit, "woolB").round(4).tolist()
    [-0.3073, -0.1051]
    """
    check_linear(object)
    names, tails = design_of(object).column_names, tail_areas(level)
    columns = positions_of(parm, names, "parm")
    if match_arg(test, ("LRT", "Rao"), "test") == "LRT":
        return object._intervals(columns, tails, trace)
    check_glm(object, 'with test="Rao", object')
    return score_intervals(object, columns, tails, trace)


@quiet_floats
def confint_default(object: Fit, parm: VectorLike | None = None, level: float = 0.95) -> RTable:
    """Wald intervals from ``coef`` and ``vcov``, for any fit. R: ``confint.default``.

    ``parm`` and ``level`` are as for ``confint``.

    Examples
    --------
    >>> fit = glm("breaks ~ wool", poisson, data("warpbreaks"))
    >>> confint_default(fit).loc["woolB"].round(4).tolist()
    [-0.3071, -0.1049]
    """
    if not isinstance(object, Fit):
        raise no_method("confint_default", object)
    covariance, tails = type(object).vcov(object), tail_areas(level)
    names = list(covariance.index)
    wanted = positions_of(parm, names, "parm")
    estimates = np.asarray(object.get_coef())[wanted]
    errors = np.sqrt(covariance.to_numpy().diagonal()[wanted])
    return symmetric_intervals(
        [names[j] for j in wanted], estimates, errors, special.ndtri(tails), tails
    )


def symmetric_intervals(
    names: list[str], estimates: Vector, errors: Vector, quantiles: Vector, tails: Vector
) -> RTable:
    limits = estimates[:, None] + np.outer(errors, quantiles)
    return RTable(limits, name_index(names), name_index(_percent_heads(tails)))


def _percent_heads(tails: Vector) -> list[str]:
    """The percentages, with the decimals that the smaller needs for three digits."""
    mantissa, _, exponent = f"{100 * tails[0]:.2e}".partition("e")
    needed = len(mantissa.replace(".", "").rstrip("0")) - 1 - int(exponent)
    upper = format_numbers(100 * tails[1:], 3)[0].partition(".")[2]
    return [f"{percent:.{max(needed, len(upper))}f} %" for percent in 100 * tails]
