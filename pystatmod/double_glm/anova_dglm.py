"""Likelihood-ratio tests of the two submodels of a double glm."""

from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.p_values import chi_square_tail
from pystatmod.double_glm.estimation import estimate_double_glm
from pystatmod.double_glm.saddlepoint_error import warn_of_saddlepoint
from pystatmod.double_glm.summary_dglm import check_dglm
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.conditions import (
    StatModError,
    StatModWarning,
    quiet_floats,
    warn,
    warn_defect,
)
from pystatmod.rbase.values.arrays import Matrix, Positions
from pystatmod.rbase.values.tables import AnovaTable, anova_table

if TYPE_CHECKING:
    from pystatmod.double_glm.result import DglmFit


def _m2logliks(fit: "DglmFit", df: Positions, compat: bool) -> Matrix | None:
    """By [mean is full, dispersion is full]. None if R's iteration breaks down on one of them."""
    recipe, whole = fit._recipe, fit._recipe.problem
    null_mean = replace(whole.mean, x=whole.mean.x[:, : fit["terms"].intercept])
    null_z = whole.z[:, : fit["dispersion.fit"]["terms"].intercept]
    known = {} if compat == fit._exact else {(True, True): fit["m2loglik"]}
    messages: dict[type[StatModWarning], str] = {}
    values = np.empty((2, 2))
    for position in ((1, 1), (1, 0), (0, 0), (0, 1)):
        # A submodel with no terms is its own null model.
        full = (bool(position[0] or not df[0]), bool(position[1] or not df[1]))
        if full not in known:
            problem = whole if full[1] else replace(whole, z=null_z)
            if not full[0]:
                problem = replace(problem, mean=null_mean, starts=replace(whole.starts, beta=None))
            outcome = estimate_double_glm(problem, recipe.family, recipe.settings, compat, "anova")
            if compat and outcome.exact:
                return None
            messages |= {category: message for message, category in outcome.warnings}
            known[full] = outcome.estimate.m2loglik
        values[position] = known[full]
    for category, message in messages.items():
        warn(f"anova: in a reduced model: {message.removeprefix('anova: ')}", category)
    return values


@quiet_floats
def anova_dglm(
    object: "DglmFit", *others: object, test: Literal["Chisq", "LRT"] | None = None
) -> AnovaTable:
    """Test the mean model and the dispersion model of a double glm, each as a whole.

    R: ``anova.dglm``. The sequential tests add the mean model first; the adjusted ones drop each
    from the full model. The tests are by likelihood ratio, so ``test`` can only be "Chisq" or
    "LRT". REML likelihoods of different mean models are not comparable: use ``method="ml"``.

    Examples
    --------
    >>> out = dglm("lot1 ~ log(u)", "~ u", data=data("clotting"), family=Gamma)
    >>> print(anova(out).loc["Dispersion model", "Adj.Chisq"].round(3))
    9.819
    """
    check_dglm(object)
    if others:
        raise StatModError(
            "anova takes one dglm. To compare two, refer the difference of their m2loglik to a "
            "chi-square distribution"
        )
    if test is not None:
        match_arg(test, ("Chisq", "LRT"), "test")
    parts = (object, object["dispersion.fit"])
    df = np.array([part["rank"] - part["terms"].intercept for part in parts])
    values = _m2logliks(object, df, compat=not object._exact)
    if values is None:
        problem = "R's dglm breaks down on a reduced model. These are the tests of compat=False"
        warn_defect("dglm-breakdown", "anova", problem, "fit with compat=False to ask for them")
        values = _m2logliks(object, df, compat=False)
        assert values is not None
    warn_of_saddlepoint("anova", object)
    of_dispersion = values[1, 0] - values[1, 1]
    columns = {"DF": df}
    for name, of_mean in (
        ("Seq", values[0, 0] - values[1, 0]),
        ("Adj", values[0, 1] - values[1, 1]),
    ):
        statistics = np.array([of_mean, of_dispersion])
        p_values = chi_square_tail(np.maximum(statistics, 0), df)
        # R takes 1 - pchisq, which rounds tiny p-values; the printout depends on that.
        columns |= {f"{name}.Chisq": statistics, f"{name}.P": 1 - (1 - p_values)}
    heading = [
        "Analysis of Deviance Table",
        f"\n{object['family']['family']} double generalized linear model",
        f"\nResponse: {deparse(object['terms'].formula.lhs)}\n",
    ]
    return anova_table(pd.DataFrame(columns, index=["Mean model", "Dispersion model"]), heading)
