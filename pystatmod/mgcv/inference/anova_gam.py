"""``anova`` of a ``gam``."""

import pandas as pd

from pystatmod.mgcv.additive_fit import AdditiveFit, heading
from pystatmod.mgcv.inference.summary_gam import SMOOTH_TITLE, GamSummary, summary_gam
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.printing.formatting import check_digits
from pystatmod.rbase.printing.print_coefmat import show_coefmat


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


@checked()
def anova_gam(object: AdditiveFit, *others: object, freq: bool = False) -> GamAnova:
    """Wald tests of each parametric term and smooth of one ``gam`` (mgcv's ``anova.gam``).

    Parameters
    ----------
    object : GamFit
    freq : bool
        As for ``summary_gam``.

    Returns
    -------
    GamAnova
        The components of ``summary_gam``. It prints ``pTerms_table`` and ``s_table``.

    Examples
    --------
    >>> fit = gam(["len ~ supp + s(dose, k=3)", "~ supp"], gammals, data("ToothGrowth"))
    >>> anova_gam(fit).pTerms_table.index.tolist()
    ['supp', 'supp.1']
    """
    if others:
        raise StatModError("anova of several gam fits is not supported: compare them with AIC")
    return GamAnova(summary_gam(object, freq=freq).items())
