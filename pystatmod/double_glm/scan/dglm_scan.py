"""``dglm_scan``: from two formulas, data and a matrix to a double glm of each column."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pystatmod.double_glm.dglm import dglm_control, is_reml
from pystatmod.double_glm.scan.chunks import ChunkResult, reading_width
from pystatmod.double_glm.scan.collector import Collector
from pystatmod.double_glm.scan.genotypes import GenotypeSource
from pystatmod.double_glm.scan.matrix import ScannedMatrix, read_over
from pystatmod.double_glm.scan.on_dask import current_client, run_on_cluster, scan_dask_array
from pystatmod.double_glm.scan.on_threads import RangeScan, run_on_threads
from pystatmod.double_glm.scan.plan import ScanOptions
from pystatmod.double_glm.scan.result import DglmScan
from pystatmod.double_glm.scan.scanner import Scanner, match_rows, set_up
from pystatmod.families.standard import gaussian
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats, warn
from pystatmod.rbase.progress import progress_count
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
    id: str | Sequence[str] | None = None,
    robust: bool = False,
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
        One name and its matrix: the result of ``read_plink``, a DataFrame, or a NumPy, Zarr or Dask
        array. Each column stands for the name in turn, anywhere in either formula. Its missing
        values drop rows for that column only. Without sample IDs it needs a row for each of
        ``data``'s.
    id
        The column of ``data`` that holds the sample IDs, or two, as in ``["FID", "IID"]``. They are
        matched, as text, to those of ``read_plink`` or to a DataFrame's index. By default a column
        ``IID`` or an index of text is used.
    robust
        Whether to add a test of the variance that holds its level on skewed and heavy-tailed
        traits: the regression on the marker of the absolute deviations of the covariate-adjusted
        residuals from their genotype's median.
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
        ``lrt=True`` adds ``lrt_chisq``, ``lrt_df`` and ``lrt_p_value``, and ``robust=True`` adds
        ``robust_p_value``. ``to_frame()`` gives one table, and ``summary`` the top hits.

    Examples
    --------
    >>> cars = data("mtcars")
    >>> s = dglm_scan("mpg ~ wt + x", "~ x", data=cars, over={"x": cars[["hp", "qsec", "am"]]})
    >>> s.dispersion_p_value["x"].round(3).to_dict()
    {'hp': 0.123, 'qsec': 0.001, 'am': 0.145}
    """
    fitting = settings_of(dglm_control(**control_arguments(control, settings, "dglm")))
    options = ScanOptions.of(family, dlink, is_reml(method), fitting, bool(compat))
    options = replace(
        options, subset=subset, weights=weights, contrasts=contrasts, lrt=lrt, robust=robust
    )
    matrix, scope = read_over(over, na_value), Scope(data, env)
    setup = set_up((formula, dformula), data, scope, matrix, match_rows(scope, matrix, id), options)
    plan, values = setup.scanner.plan, matrix.values
    if options.reml and not compat and plan.nulls and plan.nulls[0] != plan.terms:
        warn(
            "the REML likelihoods of different mean models are not comparable: of the "
            'likelihood-ratio tests only the dispersion\'s is valid. Use method="ml" for the others'
        )
    collector = Collector(setup, matrix.column_labels)
    with progress_count("dglm_scan", values.shape[1], "markers") as advance:

        def collect(start: int, chunks: list[ChunkResult]) -> None:
            for chunk in chunks:
                collector.add(start, chunk)
                advance(chunk.width)
                start += chunk.width

        _run(setup.scanner, matrix, collect)
    if collector.codes:
        code = min(collector.codes)
        warn(
            f"dglm_scan: over[{plan.variable!r}] holds the negative code {code}, which was fitted "
            f"as a genotype. If it marks missing calls, pass na_value={code}"
        )
    collector.tally.warn(collector.labels)
    return collector.result(values.markers if isinstance(values, GenotypeSource) else None)


def _run(
    scanner: Scanner, matrix: ScannedMatrix, collect: Callable[[int, list[ChunkResult]], None]
) -> None:
    values = matrix.values
    if matrix.is_dask:
        scan_dask_array(scanner, values, collect)
        return
    job = RangeScan(scanner, values, reading_width(scanner, values))
    starts = range(0, values.shape[1], job.width)
    # Only genotypes in a file can be read by the workers for themselves.
    if isinstance(values, GenotypeSource) and (client := current_client()) is not None:
        run_on_cluster(client, job, starts, collect)
    else:
        run_on_threads(job, starts, collect)
