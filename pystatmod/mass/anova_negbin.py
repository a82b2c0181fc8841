"""MASS's ``anova`` for a negative binomial fit."""

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.p_values import chi_square_tail
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.mass.anova_print import MassAnova
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn
from pystatmod.rbase.values.tables import AnovaTable
from pystatmod.stats.generalized.anova_glm import anova_glm
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.inference.comparison import AnovaTest


class LikelihoodRatios(MassAnova):
    """Tests between negative binomial fits."""


@quiet_floats
def anova_negbin(object: GlmFit, *others: GlmFit, test: AnovaTest | None = "Chisq") -> AnovaTable:
    """Test the terms of a ``glm_nb`` fit, or compare several. R: MASS's ``anova.negbin``.

    For one fit this is ``anova_glm``, with theta held at its estimate. Several are sorted by size
    and compared by likelihood ratio, each with its own theta.

    Examples
    --------
    >>> small = glm_nb("Days ~ Age", data("quine"))
    >>> print(anova(small, update(small, ". ~ . + Eth")).loc[2, "LR stat."].round(3))
    12.014
    """
    if not all(isinstance(fit, GlmFit) and "twologlik" in fit for fit in (object, *others)):
        raise StatModError('not all objects are of class "negbin": fit each with glm_nb')
    if not others:
        warn("tests made without re-estimating 'theta'")
        return anova_glm(object, test=test)
    if test != "Chisq":
        warn("only Chi-squared LR tests are implemented")
    fits = sorted((object, *others), key=lambda fit: -fit["df.residual"])
    residual_df = np.array([fit["df.residual"] for fit in fits])
    likelihoods = np.array([fit["twologlik"] for fit in fits])
    df, ratios = np.diff(-residual_df, prepend=np.nan), np.diff(likelihoods, prepend=np.nan)
    tails = np.where(df == 0, 1.0 * (ratios <= 0), chi_square_tail(np.maximum(ratios, 0), df))
    columns = {
        "Model": [deparse(fit["terms"].formula.rhs) for fit in fits],
        "theta": [fit["theta"] for fit in fits],
        "Resid. df": residual_df,
        "   2 x log-lik.": likelihoods,
        "Test": ["", *(f"{number} vs {number + 1}" for number in range(1, len(fits)))],
        "   df": df,
        "LR stat.": ratios,
        # MASS takes 1 - pchisq, which rounds tiny p-values.
        "Pr(Chi)": 1 - (1 - tails),
    }
    table = LikelihoodRatios(columns, index=pd.RangeIndex(1, len(fits) + 1))
    responses = dict.fromkeys(f"Response: {deparse(fit['terms'].variables[0])}" for fit in fits)
    table.heading = ("Likelihood ratio tests of Negative Binomial Models\n", *responses)
    return table
