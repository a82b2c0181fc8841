"""``drop1`` and ``add1``: the effect of one term at a time."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.values.tables import AnovaTable
from pystatmod.stats.fit_data import current_scope
from pystatmod.stats.linear_fit import LinearFit, is_generalized
from pystatmod.stats.selection.candidates import candidates, labels_to_add, labels_to_drop
from pystatmod.stats.selection.term_table import TermOptions, TermTest


@checked()
@quiet_floats
def drop1(
    object: LinearFit,
    scope: Any = None,
    scale: float = 0,
    test: TermTest = "none",
    k: float = 2,
    *,
    all_cols: bool = True,
    compat: bool = True,
) -> AnovaTable:
    """Drop each term from an lm or a glm in turn. R: ``drop1``.

    A submodel of a double glm counts as the glm that it is with the other held fixed. Test the
    mean's terms with ``scale=1``, and those of its ``dispersion_fit`` with ``scale=2``.

    Parameters
    ----------
    scope
        A formula or the labels of terms. By default, those that are not a margin of another.
    scale
        A known dispersion. By default, that of the summary. With it an lm gives Mallows' Cp.
    test
        "none", "LRT" or "Chisq" (likelihood ratio), "Rao" (score) or "F". An lm takes
        "none", "Chisq" or "F".
    k
        The penalty for each parameter in the AIC.
    all_cols
        For an lm, whether aliased columns can take the place of those that are dropped.
    compat
        R's score test is wrong for a model with no intercept, and its AIC for an lm with weights
        of zero. True gives them with an ``RDefectWarning``, and False gives the right ones.

    Examples
    --------
    >>> fit = glm("breaks ~ wool + tension", poisson, data("warpbreaks"))
    >>> print(drop1(fit, test="Chisq").loc["wool", "LRT"].round(3))
    16.039
    """
    options = TermOptions.read("drop1", object, scale, test, k, compat)
    if not all_cols and is_generalized(object):
        raise StatModError("all_cols=False is for an lm: a glm always keeps its aliased columns")
    return object._deletions(labels_to_drop(object, scope), replace(options, all_cols=all_cols))


@checked()
@quiet_floats
def add1(
    object: LinearFit,
    scope: Any,
    scale: float = 0,
    test: TermTest = "none",
    x: Any = None,
    k: float = 2,
    *,
    compat: bool = True,
    env: Mapping[str, Any] | None = None,
) -> AnovaTable:
    """Add each of some terms to an lm or a glm in turn. R: ``add1``.

    Parameters
    ----------
    scope
        The largest model, such as ``"~ . + x"`` or ``"~ .^2"``, or the labels of terms. Their
        variables are found as ``update`` finds them.
    x
        The ``model_matrix`` of the model with every term to add, if you have it already.
    compat
        R's score test is wrong for a model with an offset or no intercept, and R can lose an
        interaction that was written before its main effects. True gives R's numbers with an
        ``RDefectWarning``, and False gives the right ones.
    env
        Further variables and functions for the terms.
    scale, test, k
        As for ``drop1``.

    Examples
    --------
    >>> fit = glm("breaks ~ wool + tension", poisson, data("warpbreaks"))
    >>> print(add1(fit, "~ .^2", test="Chisq").loc["wool:tension", "LRT"].round(3))
    28.087
    """
    options = TermOptions.read("add1", object, scale, test, k, compat)
    labels = labels_to_add(object, scope)
    found = candidates(object, labels, options, current_scope(object, env), x)
    return object._additions(found, options)
