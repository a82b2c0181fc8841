"""MASS's ``addterm`` and ``dropterm``."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, cast

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.p_values import chi_square_tail
from pystatmod.mass.negbin_result import NegbinFit
from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats, warn, warn_defect
from pystatmod.rbase.values.tables import AnovaTable, anova_table
from pystatmod.stats.fit_data import current_scope, frame_of
from pystatmod.stats.linear_fit import LinearFit, check_linear, is_generalized
from pystatmod.stats.selection.candidates import labels_to_add, labels_to_drop, term_numbers
from pystatmod.stats.selection.step import ROWS_CHANGED, Moves
from pystatmod.stats.selection.term_table import TermOptions, criterion_of, headed_table

MassTest: TypeAlias = Literal["none", "Chisq", "F"]


def read_options(
    function: str, fit: LinearFit, scale: float, test: str, k: float, compat: bool
) -> TermOptions:
    check_linear(fit)
    tests = ("none", "Chisq") if isinstance(fit, NegbinFit) else ("none", "Chisq", "F")
    return TermOptions.read(function, fit, scale, match_arg(test, tests, "test"), k, compat)


@dataclass(frozen=True, eq=False, repr=False)
class MassMoves(Moves):
    """The tables of ``drop1`` and ``add1`` under MASS's names. A ``glm_nb`` is fitted afresh."""

    trace: bool

    def _neighbour(self, fit: LinearFit, change: str) -> tuple[float, float]:
        """Its number of parameters, and minus twice its log-likelihood."""
        try:
            other = self.made(fit, change)
        except StatModError as error:
            if change.startswith("-"):
                raise
            warn(f"the model with '{change}' could not be fitted, so its row is nan: {error}")
            return np.nan, np.nan
        if other.get_nobs() != fit.get_nobs():
            raise StatModError(ROWS_CHANGED)
        return other._criterion(self.options)[0], -other["twologlik"]

    def _with_new_theta(self, fit: LinearFit, sign: str, labels: list[str]) -> AnovaTable:
        own = (fit._criterion(self.options)[0], -fit["twologlik"])
        others = [self._neighbour(fit, f"{sign} {label}") for label in labels]
        parameters, misfit = np.array([own, *others]).T
        way = 1 if sign == "+" else -1
        df, ratios = way * (parameters - parameters[0]) + 0.0, way * (misfit[0] - misfit)
        df[0] = ratios[0] = np.nan
        columns = {"Df": df, "AIC": misfit + self.options.k * parameters}
        if self.options.test == "Chisq":
            columns |= {"LRT": ratios, "Pr(Chi)": chi_square_tail(np.maximum(ratios, 0), df)}
        return headed_table(fit, columns, labels, way, self.options.scale)

    def _spoil_as_mass_does(self, table: pd.DataFrame) -> None:
        """MASS divides an lm's sums of squares by ``scale``, even if that is 0."""
        warn_defect(
            "dropterm-chisq",
            self.options.function,
            "these are R's numbers, but without a scale R's chi-square p-values for an lm are all "
            f"0: the largest should be {table['Pr(Chi)'].max():.3g}",
            'use test="F", or compat=False for the likelihood-ratio test',
        )
        table["Pr(Chi)"] = chi_square_tail(
            table["Sum of Sq"].to_numpy() / 0, table["Df"].to_numpy()
        )

    def table(self, fit: LinearFit, sign: str, labels: list[str]) -> AnovaTable:
        options, is_lm = self.options, not is_generalized(fit)
        if self.trace and not is_lm:
            for label in labels:
                print(f"trying {sign} {label}", file=sys.stderr)
        if isinstance(fit, NegbinFit):
            return self._with_new_theta(fit, sign, labels)
        plain = cast(AnovaTable, super().table(fit, sign, labels))
        names = {"Pr(>Chi)": "Pr(Chi)", "Pr(>F)": "Pr(F)"} | (
            {"F value": "F Value"} if is_lm else {}
        )
        table = anova_table(plain.rename(columns=names), plain.heading)
        if (
            is_lm
            and sign == "-"
            and options.test == "Chisq"
            and options.compat
            and not options.scale
        ):
            self._spoil_as_mass_does(table)
        return table


def _in_order(table: AnovaTable, by_criterion: bool) -> AnovaTable:
    if not by_criterion:
        return table
    return anova_table(table.iloc[np.argsort(criterion_of(table), kind="stable")], table.heading)


@checked()
@quiet_floats
def dropterm(
    object: LinearFit,
    scope: Any = None,
    scale: float = 0,
    test: MassTest = "none",
    k: float = 2,
    sorted: bool = False,
    trace: bool = False,
    *,
    compat: bool = True,
    env: Mapping[str, Any] | None = None,
) -> AnovaTable:
    """Drop each term from an lm, a glm or a ``glm_nb`` in turn. R: MASS's ``dropterm``.

    Unlike ``drop1``, it estimates the theta of a ``glm_nb`` again for each model.

    Parameters
    ----------
    test
        "none", "Chisq" (likelihood ratio) or, but not for a ``glm_nb``, "F".
    sorted, trace
        Whether to order the rows by their AIC, and to name each glm as it is tried.
    compat
        For an lm with no ``scale``, R's "Chisq" gives p-values of 0. True gives them with an
        ``RDefectWarning``, and False gives the right ones. See ``drop1`` too.
    scope, scale, k, env
        As for ``drop1`` and ``add1``.

    Examples
    --------
    >>> fit = glm_nb("Days ~ Eth + Age", data("quine"))
    >>> print(dropterm(fit, test="Chisq").loc["Eth", "LRT"].round(3))
    12.014
    """
    options = read_options("dropterm", object, scale, test, k, compat)
    labels = labels_to_drop(object, scope)
    term_numbers(labels, frame_of(object).terms)
    moves = MassMoves(options, current_scope(object, env), trace)
    return _in_order(moves.table(object, "-", labels), sorted)


@checked()
@quiet_floats
def addterm(
    object: LinearFit,
    scope: Any,
    scale: float = 0,
    test: MassTest = "none",
    k: float = 2,
    sorted: bool = False,
    trace: bool = False,
    *,
    compat: bool = True,
    env: Mapping[str, Any] | None = None,
) -> AnovaTable:
    """Add each of some terms to an lm, a glm or a ``glm_nb`` in turn. R: MASS's ``addterm``.

    ``scope`` is the largest model, as a formula or a fit, or the labels of terms. ``compat`` is as
    for ``add1``, and the other arguments are as for ``dropterm``.

    Examples
    --------
    >>> fit = lm("mpg ~ wt", data("mtcars"))
    >>> addterm(fit, "~ . + hp + qsec", sorted=True).index.tolist()
    ['hp', 'qsec', '<none>']
    """
    options = read_options("addterm", object, scale, test, k, compat)
    moves = MassMoves(options, current_scope(object, env), trace)
    return _in_order(moves.table(object, "+", labels_to_add(object, scope)), sorted)
