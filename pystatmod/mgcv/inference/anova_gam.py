"""``anova`` of a ``gam``."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, overload

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.p_values import chi_square_tail
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.mgcv.additive_fit import AdditiveFit, check_corrected_df, heading
from pystatmod.mgcv.inference.summary_gam import SMOOTH_TITLE, GamSummary, summary_gam
from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.printing.formatting import check_digits
from pystatmod.rbase.printing.print_coefmat import show_coefmat
from pystatmod.rbase.values.tables import AnovaTable, anova_table

GamAnovaTest: TypeAlias = Literal["Chisq", "LRT", "F"]


class GamAnova(GamSummary):
    """The result of ``anova_gam``: a summary that prints one test for each whole term."""

    def to_text(self, digits: int | None = None, signif_stars: bool = False) -> str:
        def shown(table: pd.DataFrame) -> str:
            return show_coefmat(table, check_digits(digits, 4), signif_stars, has_Pvalue=True)

        lines = heading(self.family, self.formula)
        if self.pTerms_table is not None:
            lines += ["", "Parametric Terms:", shown(self.pTerms_table)]
        lines += [""]
        if self.s_table is not None:
            lines += [SMOOTH_TITLE, shown(self.s_table)]
        return "\n".join(lines)


@overload
def anova_gam(
    object: AdditiveFit, *, test: GamAnovaTest | None = None, freq: bool = False
) -> GamAnova: ...
@overload
def anova_gam(
    object: AdditiveFit,
    other: AdditiveFit,
    /,
    *others: AdditiveFit,
    test: GamAnovaTest | None = None,
) -> AnovaTable: ...
@checked()
@quiet_floats
def anova_gam(
    object: AdditiveFit, *others: AdditiveFit, test: GamAnovaTest | None = None, freq: bool = False
) -> GamAnova | AnovaTable:
    """Test the terms of one ``gam``, or compare several fits (mgcv's ``anova.gam``).

    A comparison is approximate, and is not valid for terms that a penalty can shrink to nothing,
    such as random effects: ``summary`` tests those.

    Parameters
    ----------
    object, *others : GamFit
    test : {"Chisq", "LRT", "F"}, optional
        For several fits. Each gives the likelihood ratio test, since there is no free dispersion.
    freq : bool
        For one fit, as for ``summary_gam``.

    Returns
    -------
    GamAnova or AnovaTable
        For one fit, the components of ``summary_gam``; it prints ``pTerms_table`` and ``s_table``.
        For several, a row for each, whose ``Resid. Dev`` is minus twice the log-likelihood.

    Examples
    --------
    >>> fit = gam(["len ~ supp + s(dose, k=3)", "~ supp"], gammals, data("ToothGrowth"))
    >>> anova_gam(fit).pTerms_table.index.tolist()
    ['supp', 'supp.1']
    >>> anova_gam(update(fit, ". ~ . - supp"), fit, test="Chisq").shape
    (2, 5)
    """
    if others:
        if test is not None:
            match_arg(test, ["Chisq", "LRT", "F"], "test")
        return _comparison([object, *others], test is not None)
    if test is not None:
        warn("test argument ignored")
    return GamAnova(summary_gam(object, freq=freq).items())


def _require_comparable(fits: Sequence[AdditiveFit]) -> None:
    for fit in fits:
        if not isinstance(fit, AdditiveFit):
            raise StatModError(
                f"a gam can be compared only with others: found {type(fit).__name__}"
            )
    responses = list(
        dict.fromkeys(deparse(fit._model.frames[0].terms.variables[0]) for fit in fits)
    )
    if len(responses) > 1:
        raise StatModError(f"the fits must have one response: found {', '.join(responses)}")
    if len({len(fit.y) for fit in fits}) > 1:
        sizes = ", ".join(str(len(fit.y)) for fit in fits)
        raise StatModError(f"models were not all fitted to the same size of dataset: {sizes} rows")


def _comparison(fits: Sequence[AdditiveFit], with_test: bool) -> AnovaTable:
    _require_comparable(fits)
    for fit in fits:
        check_corrected_df(fit, "anova")
    # The df of tests, raised by as much as the estimation of smoothness raises the edf.
    df = np.array([len(f.y) - f.edf1.sum() - (f.edf2.sum() - f.edf.sum()) for f in fits])
    deviances = np.array([-2 * fit._log_likelihood for fit in fits])
    spent, gained = (-np.diff(values, prepend=np.nan) for values in (df, deviances))
    table = {"Resid. Df": df, "Resid. Dev": deviances, "Df": spent, "Deviance": gained}
    if with_test:
        statistics = gained * np.sign(spent)
        statistics[(spent == 0) | (statistics < 0)] = np.nan
        table["Pr(>Chi)"] = chi_square_tail(statistics, np.abs(spent))
    width = len(str(len(fits)))
    models = (f"Model {i:{width}}: {fit.formula[0].to_text()}" for i, fit in enumerate(fits, 1))
    title = ["Analysis of Deviance Table\n", "\n".join(models)]
    return anova_table(pd.DataFrame(table, pd.RangeIndex(1, len(fits) + 1)), title)
