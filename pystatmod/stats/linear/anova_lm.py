"""The analysis of variance of one lm, term by term, or of several side by side."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.p_values import f_tail
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.rbase.arguments import as_number, match_arg
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.values.tables import AnovaTable, anova_table
from pystatmod.stats.fit_data import design_of
from pystatmod.stats.inference.comparison import (
    ANOVA_TESTS,
    AnovaTest,
    comparable,
    comparison_table,
    decreases,
    tests_of_falls,
    undefined_where,
)
from pystatmod.stats.linear.accessors import is_nearly_exact, residual_variance
from pystatmod.stats.linear.solving import column_effects
from pystatmod.stats.linear_fit import LinearFit, check_linear, check_lm

_TITLE = "Analysis of Variance Table\n"


def _sequential(fit: LinearFit) -> AnovaTable:
    if is_nearly_exact(fit):
        warn("ANOVA F-tests on an essentially perfect fit are unreliable")
    solution, terms, residual_df = fit.glm_state.solution, fit["terms"], fit["df.residual"]
    effects = column_effects(fit.glm_state)
    assign = design_of(fit).assign[solution.kept]
    numbers = np.unique(assign[assign > 0])
    df, squares = np.bincount(assign)[numbers], np.bincount(assign, effects**2)[numbers]
    variance = residual_variance(fit)
    ratios = squares / df / variance
    tests = undefined_where(
        np.isnan(ratios),
        {"F value": ratios, "Pr(>F)": f_tail(ratios, df.astype(float), residual_df)},
    )
    columns = {
        "Df": np.append(df, residual_df),
        "Sum Sq": np.append(squares, fit.get_deviance()),
        "Mean Sq": np.append(squares / df, variance),
    } | {name: np.append(values, np.nan) for name, values in tests.items()}
    rows = [*(terms.term_labels[number - 1] for number in numbers), "Residuals"]
    heading = [_TITLE, f"Response: {deparse(terms.variables[0])}"]
    return anova_table(pd.DataFrame(columns, index=rows), heading)


def _comparison(fits: Sequence[LinearFit], scale: float, test: str | None) -> AnovaTable:
    df, rss = np.array([(fit["df.residual"], fit.get_deviance()) for fit in fits]).T
    table = {"Res.Df": df, "RSS": rss, "Df": decreases(df), "Sum of Sq": decreases(rss)}
    variance = scale or rss[df.argmin()] / df.min()
    if test == "Cp":
        table["Cp"] = rss + 2 * variance * (len(fits[0].glm_state.mu) - df)
    elif test is not None:
        table |= tests_of_falls(table["Sum of Sq"] / variance, table["Df"], test, df.min())
    return comparison_table(fits, table, _TITLE)


@quiet_floats
def anova_lm(
    object: LinearFit, *others: LinearFit, scale: float = 0, test: AnovaTest | None = "F"
) -> AnovaTable:
    """The analysis of variance of an lm, or a comparison of several. R: ``anova.lm``.

    For one fit, the terms are added in turn and each has an F test.

    Parameters
    ----------
    scale
        For a comparison, the known variance. By default, that of the largest model.
    test
        For a comparison, "F", "Chisq", "Cp" or None.

    Examples
    --------
    >>> print(anova(lm("breaks ~ wool + tension", data("warpbreaks"))).iloc[1, 3].round(3))
    7.537
    """
    check_lm(object)
    for other in others:
        check_linear(other, "every argument without a name")
    kind = None if test is None else match_arg(test, ANOVA_TESTS, "test")
    if not 0 <= (scale := as_number(scale, "scale")) < np.inf:
        raise StatModError(f"scale must be positive, or 0 to estimate it: found {scale}")
    if not others and (scale or kind not in ("F", None)):
        raise StatModError("scale and test are for comparing several lm fits: one has F tests")
    fits = comparable([object, *others])
    return _sequential(object) if len(fits) == 1 else _comparison(fits, scale, kind)
