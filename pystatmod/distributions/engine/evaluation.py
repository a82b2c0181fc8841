"""R's rules for a d, p or q function: recycling, missing values, limits, warnings and labels."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias, cast

import numpy as np
import pandas as pd

from pystatmod.distributions.engine.inversion import inner_quantiles
from pystatmod.distributions.engine.law import Law, Parameters, is_whole, pick
from pystatmod.rbase.arguments import as_floats, recycle, shaped_like
from pystatmod.rbase.checking import check_flag, check_same_rows
from pystatmod.rbase.conditions import quiet_floats, warn
from pystatmod.rbase.input_kinds import Numbers, VectorLike
from pystatmod.rbase.values.arrays import Mask, Vector

Inner: TypeAlias = Callable[[Law, Vector, Parameters], Vector]


def _fill(
    values: Vector, where: Mask, inner: Inner, law: Law, x: Vector, theta: Parameters
) -> None:
    """Set ``values`` at ``where`` from whichever law the parameters there really give."""
    for applies, simpler, its_theta in law.special_cases(theta):
        if (here := where & applies).any():
            _fill(values, here, inner, simpler, x, its_theta)
            where = where & ~here
    if where.all():
        values[:] = inner(law, x, theta)
    elif where.any():
        values[where] = inner(law, x[where], pick(theta, where))


def _evaluate(
    compute: Callable[[Vector, Parameters, Mask], Vector],
    law: Law,
    arguments: Mapping[str, VectorLike],
    rule: str = "",
) -> Numbers:
    """Apply ``compute`` to the recycled arguments, of which the first is the x, q or p."""
    labelled = (pd.Series, pd.DataFrame)
    check_same_rows({k: v.index for k, v in arguments.items() if isinstance(v, labelled)})
    arrays = [as_floats(value, name) for name, value in arguments.items()]
    x, *parameters = vectors = recycle(*(array.ravel(order="F") for array in arrays))
    theta = tuple(parameters)
    known = ~np.isnan(vectors).any(axis=0)
    valid = known & law.is_valid(theta)
    values = compute(x, theta, valid)
    if (known & np.isnan(values)).any():
        cause = law.rule if (known & ~valid).any() else rule
        warn(f"NaNs produced: {cause or 'the result is not defined'}")
    # As in R, the first argument of full length lends its shape and labels.
    pairs = zip(arguments.values(), arrays, strict=True)
    template: Any = next((given for given, array in pairs if array.size == len(x)), values)
    return cast(Numbers, shaped_like(values, template))


@quiet_floats
def density(law: Law, log: bool, **arguments: VectorLike) -> Numbers:
    check_flag(log, "log")

    def compute(x: Vector, theta: Parameters, valid: Mask) -> Vector:
        lowest, highest = law.support(theta)
        inside = valid & np.isfinite(x)
        if law.is_discrete:
            if (fractional := inside & ~is_whole(x)).any():
                warn(f"non-integer x = {x[fractional][0]:f}: its probability is 0")
            inside, x = inside & ~fractional & (x >= 0), np.rint(x)
        logs = np.where(valid, -np.inf, np.nan)
        inside &= (x >= lowest) & (x <= highest)
        _fill(logs, inside, lambda law, *at: law.log_density(*at), law, x, theta)
        return logs if log else np.exp(logs)

    return _evaluate(compute, law, arguments)


@quiet_floats
def tail_probability(law: Law, lower_tail: bool, log_p: bool, **arguments: VectorLike) -> Numbers:
    check_flag(lower_tail, "lower_tail")
    check_flag(log_p, "log_p")

    def tail(law: Law, x: Vector, theta: Parameters) -> Vector:
        return (law.log_tail if log_p else law.tail)(x, theta, not lower_tail)

    def compute(x: Vector, theta: Parameters, valid: Mask) -> Vector:
        lowest, highest = law.support(theta)
        below = np.where(law.has_mass_at_start(theta), x < lowest, x <= lowest)
        if law.is_discrete:
            x = np.floor(x + 1e-7)
        above = (x >= highest) & ~(below & law.is_discrete)
        values = np.where(valid, above == bool(lower_tail), np.nan)
        values = np.log(values) if log_p else values
        _fill(values, valid & ~below & ~above, tail, law, x, theta)
        return values

    return _evaluate(compute, law, arguments)


@quiet_floats
def quantiles(law: Law, lower_tail: bool, log_p: bool, **arguments: VectorLike) -> Numbers:
    check_flag(lower_tail, "lower_tail")
    check_flag(log_p, "log_p")
    never, always = (-np.inf, 0.0) if log_p else (0.0, 1.0)

    def invert(law: Law, p: Vector, theta: Parameters) -> Vector:
        return inner_quantiles(law, p, theta, not lower_tail, log_p)

    def compute(p: Vector, theta: Parameters, valid: Mask) -> Vector:
        ends = law.support(theta)
        first, last = ends if lower_tail else ends[::-1]
        values = np.where(
            valid & (p == never), first, np.where(valid & (p == always), last, np.nan)
        )
        _fill(values, valid & (p > never) & (p < always), invert, law, p, theta)
        return values

    rule = "p must not be above 0 when log_p=True" if log_p else "p must lie between 0 and 1"
    return _evaluate(compute, law, arguments, rule)
