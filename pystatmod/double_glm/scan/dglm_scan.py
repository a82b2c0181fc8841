"""``dglm_scan``: from two formulas, data and a matrix to a double glm of each column."""

import contextlib
from collections.abc import Mapping
from typing import Any

from pystatmod.double_glm.dglm import dglm_control, is_reml, split_contrasts
from pystatmod.double_glm.scan.chunks import scan_locally
from pystatmod.double_glm.scan.matrix import read_over
from pystatmod.double_glm.scan.notes import FIT_ERRORS
from pystatmod.double_glm.scan.on_dask import scan_on_dask
from pystatmod.double_glm.scan.plan import Plan, ScanOptions, make_plan, stand_in
from pystatmod.double_glm.scan.result import Collector, DglmScan
from pystatmod.double_glm.scan.rows import TESTS
from pystatmod.double_glm.scan.single import frames_of
from pystatmod.double_glm.submodels import dispersion_family
from pystatmod.families.links import as_link
from pystatmod.families.lookup import as_family
from pystatmod.families.standard import gaussian
from pystatmod.formulas.design.design import build_design
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import gathered_warnings, quiet_floats, warn
from pystatmod.stats.generalized.glm_control import control_arguments, settings_of


@checked()
@quiet_floats
def dglm_scan(
    formula: Any,
    dformula: Any = "~1",
    family: Any = gaussian,
    dlink: Any = "log",
    data: Any = None,
    subset: Any = None,
    weights: Any = None,
    contrasts: Any = None,
    method: str = "ml",
    *,
    over: Mapping[str, Any],
    lrt: bool = False,
    na_value: float | str | None = None,
    control: Any = None,
    compat: bool = True,
    env: Mapping[str, Any] | None = None,
    **settings: Any,
) -> DglmScan:
    """Fit a double glm for each column of a matrix. In R this is a loop over ``dglm``.

    Parameters
    ----------
    over
        One name and its matrix, which has a row for each row of ``data``: a NumPy array or memmap,
        a DataFrame or a Dask array. Each column stands for the name in turn, anywhere in either
        formula. Its missing values drop rows for that column only.
    lrt
        Whether to test the terms that hold the name by likelihood ratio: in the mean, in the
        dispersion and in both.
    na_value
        A code in the matrix that means missing, such as -9 among int8 genotypes.
    formula, dformula, family, dlink, data, subset, weights, contrasts, method
        As for ``dglm``.
    control, compat, env, **settings
        As for ``dglm``.

    Returns
    -------
    DglmScan
        Each component has a row for each column. ``coefficients``, ``se`` and ``p_value`` are those
        of the mean in ``summary(dglm(...))``, and ``dispersion_coefficients``, ``dispersion_se``
        and ``dispersion_p_value`` those of the dispersion. Then come ``m2loglik``, ``iter``,
        ``nobs`` and ``status``, which is "ok" or says what is wrong; what has no answer is nan.
        ``lrt=True`` adds ``lrt_chisq``, ``lrt_df`` and ``lrt_p_value``.

    Examples
    --------
    >>> cars = data("mtcars")
    >>> s = dglm_scan("mpg ~ wt + x", "~ x", data=cars, over={"x": cars[["hp", "qsec", "am"]]})
    >>> s.dispersion_p_value["x"].round(3).to_dict()
    {'hp': 0.123, 'qsec': 0.001, 'am': 0.145}
    """
    family = as_family(family)
    options = ScanOptions(
        family,
        dispersion_family(family, as_link(dlink, "dlink")),
        subset,
        weights,
        contrasts,
        is_reml(method),
        settings_of(dglm_control(**control_arguments(control, settings, "dglm"))),
        bool(compat),
        bool(lrt),
        na_value,
    )
    matrix = read_over(over, na_value)
    with gathered_warnings() as gathered:
        plan = make_plan(formula, dformula, data, env, matrix, options)
    for message, category in dict.fromkeys(gathered):
        plan.announced.add(message)
        warn(message, category)
    if options.reml and not compat and plan.nulls and plan.nulls[0] != plan.terms:
        warn(
            "the REML likelihoods of different mean models are not comparable: of the "
            'likelihood-ratio tests only the dispersion\'s is valid. Use method="ml" for the others'
        )
    collector = Collector(matrix.column_labels)
    for chunk in (scan_on_dask if matrix.is_dask else scan_locally)(plan, matrix.values):
        for rows in chunk:
            collector.add(rows)
    if not collector.orders:
        collector.orders = _expected_names(plan)
    if lrt:
        collector.orders["lrt"] = {TESTS}
    collector.tally.warn(collector.labels)
    scan = collector.result()
    scan._variable, scan._heading = plan.variable, _heading(plan, len(collector.labels))
    return scan


def _expected_names(plan: Plan) -> dict[str, set[tuple[str, ...]]]:
    """The coefficients of a made-up column, for a scan in which no column had any."""
    names = {}
    with contextlib.suppress(*FIT_ERRORS), gathered_warnings():
        frames = frames_of(plan, stand_in(plan.frame.rows.total))
        contrasts = split_contrasts(plan.options.contrasts, frames)
        for table, frame, own in zip(("mean", "dispersion"), frames, contrasts, strict=True):
            names[table] = {tuple(build_design(frame, own).column_names)}
    return names


def _heading(plan: Plan, count: int) -> str:
    mean, dispersion = (terms.formula for terms in plan.terms)
    family, method = plan.options.family, "REML" if plan.options.reml else "ML"
    return (
        f"Double glms of {count} column{'s' * (count != 1)} as {plan.variable}: "
        f"{family['family']} family, {family['link']} link, {method}\n"
        f"Mean: {mean}\nDispersion: ~{deparse(dispersion.rhs)}"
    )
