"""``step``: choosing a model by its AIC, one term at a time."""

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, cast

import numpy as np
import pandas as pd

from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.formulas.terms.update_formula import update_formula
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.arguments import as_number, match_arg
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.printing.formatting import format_number, round_digits
from pystatmod.rbase.values.rlist import RList
from pystatmod.rbase.values.tables import RTable, anova_table
from pystatmod.stats.fit_data import frame_of
from pystatmod.stats.linear_fit import LinearFit, is_generalized
from pystatmod.stats.selection.candidates import candidates
from pystatmod.stats.selection.marginality import addable, droppable, scope_terms
from pystatmod.stats.selection.term_table import TermOptions, TermTest, criterion_of

Chosen = TypeVar("Chosen", bound=LinearFit)

ROWS_CHANGED = "number of rows in use has changed: remove missing values?"
_LEAST_WORSENING = 1e-7
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class Moves:
    """How to judge the neighbours of a model, and how to go to one."""

    options: TermOptions
    scope: Scope

    def table(self, fit: LinearFit, sign: str, labels: list[str]) -> pd.DataFrame:
        """The model, and each that drops ("-") or adds ("+") one term, with ``Df`` and ``AIC``."""
        if sign == "-":
            return fit._deletions(labels, self.options)
        return fit._additions(candidates(fit, labels, self.options, self.scope), self.options)

    def made(self, fit: LinearFit, change: str) -> LinearFit:
        formula = update_formula(fit["terms"], f"~ . {change}")
        changed: LinearFit = fit["call"].updated({"formula": formula}).run(self.scope)
        return changed

    def unchanged(self, fit: LinearFit) -> LinearFit:
        """A copy of the fit, with any ``.`` in its formula spelt out."""
        twin = copy.copy(fit)
        twin["call"] = fit["call"].updated({"formula": fit["terms"]})
        twin["formula"] = fit["terms"].formula
        return twin


def _bounds(model: Terms, scope: Any) -> tuple[Terms | None, Terms | None]:
    """The smallest and the largest model to consider."""
    if scope is None:
        return None, model
    if isinstance(scope, list | tuple):
        raise StatModError(
            'scope must be one formula, or a dict such as {"lower": "~ 1", "upper": "~ a * b"}'
        )
    given = (
        dict(scope.items())
        if isinstance(scope, Mapping | RList) and "terms" not in scope
        else {"upper": scope}
    )
    if unknown := given.keys() - {"lower", "upper"}:
        raise StatModError(f"scope can hold only lower and upper: found {sorted(unknown)}")
    lower, upper = (
        None if given.get(name) is None else scope_terms(model, given[name])
        for name in ("lower", "upper")
    )
    return lower, upper


def _best_change(
    fit: LinearFit, moves: Moves, changes: Mapping[str, list[str]], trace: bool
) -> str | None:
    """The change that lowers the AIC most, such as ``"- x"``, if any does."""
    parts: list[pd.DataFrame] = []
    for sign, labels in changes.items():
        if not labels:
            continue
        table = moves.table(fit, sign, labels)
        table.index = pd.Index([table.index[0], *(f"{sign} {label}" for label in labels)])
        idle = np.flatnonzero(table["Df"].to_numpy() == 0)
        if sign == "-" and len(idle):
            return str(table.index[idle[-1]])
        parts.append(table.iloc[1:] if parts else table)
    if not parts:
        return None
    table = parts[0] if len(parts) == 1 else pd.concat(parts)
    order = np.argsort(criterion_of(table), kind="stable")
    order = order[table["Df"].to_numpy()[order] != 0]
    if trace:
        print(anova_table(table.iloc[order], []))
    return str(table.index[order[0]]) if order[0] else None


def _announce(title: str, fit: LinearFit, aic: float) -> None:
    formula = fit["terms"].formula.to_text()
    print(
        f"{title}:  AIC={format_number(round_digits(aic, 2))}\n{for_console(str(formula))}\n",
        flush=True,
    )


def _path_table(path: list[tuple[str, float, float, float]], criterion: str) -> RTable:
    changes = [change for change, *_ in path]
    df, deviances, aic = np.array([numbers for _, *numbers in path]).T
    df_changes, falls = np.diff(df, prepend=np.nan), np.abs(np.diff(deviances, prepend=np.nan))
    # Dropping an aliased term changes nothing but the rounding.
    falls[(df_changes == 0) & (falls < _ROUNDING * deviances)] = 0
    columns = {
        "Step": changes,
        "Df": df_changes,
        "Deviance": falls,
        "Resid. Df": df,
        "Resid. Dev": deviances,
        criterion: aic,
    }
    return RTable(columns, index=pd.RangeIndex(1, len(path) + 1))


def _kept_table(kept: list[Any]) -> pd.DataFrame:
    """What ``keep`` returned: a column for each model, and a row for each of its values."""
    items = [
        dict(one.items()) if hasattr(one, "items") else dict(enumerate(np.atleast_1d(one)))
        for one in kept
    ]
    cells = np.empty((len(items[0]), len(items)), dtype=object)
    for column, values in enumerate(items):
        for row, value in enumerate(values.values()):
            cells[row, column] = value
    return pd.DataFrame(cells, index=list(items[0]))


def search(
    object: Chosen,
    moves: Moves,
    scope: Any,
    direction: str | None,
    trace: float,
    keep: Callable[[Any, float], Any] | None,
    steps: int,
) -> Chosen:
    """The search of ``step``, by these moves."""
    options, default = moves.options, "backward" if scope is None else "both"
    way = match_arg(
        default if direction is None else direction, ("both", "backward", "forward"), "direction"
    )
    if not (keep is None or callable(keep)):
        raise StatModError(f"keep must be a function of a fit and its AIC: found {keep!r}")
    lower, upper = _bounds(frame_of(object).terms, scope)
    rows = object.get_nobs()
    fit, change, remaining = moves.unchanged(object), "", as_number(steps, "steps")
    parameters, aic = fit._criterion(options)
    if not aic > -math.inf:
        state = "not defined" if math.isnan(aic) else "-infinity"
        raise StatModError(f"AIC is {state} for this model, so '{options.function}' cannot proceed")
    if trace:
        _announce("Start", fit, aic)
    path: list[tuple[str, float, float, float]] = []
    kept, previous = [], math.inf
    while not path or aic < previous + _LEAST_WORSENING:
        path.append((change, rows - parameters, fit.get_deviance(), aic))
        kept += [keep(fit, aic)] if keep else []
        if len(path) > remaining:
            break
        changes = {"-": droppable(fit["terms"], lower), "+": addable(fit["terms"], upper)}
        changes.pop({"backward": "+", "forward": "-"}.get(way, ""), None)
        if (best := _best_change(fit, moves, changes, bool(trace))) is None:
            break
        fit, change, previous = moves.made(fit, best), best, aic
        if fit.get_nobs() != rows:
            raise StatModError(ROWS_CHANGED)
        parameters, aic = fit._criterion(options)
        if trace:
            _announce("\nStep", fit, aic)
    if keep:
        fit["keep"] = _kept_table(kept)
    # R calls it Cp only once it has made a move.
    is_cp = options.scale and change and not is_generalized(fit)
    fit["anova"] = _path_table(path, "Cp" if is_cp else "AIC")
    return cast(Chosen, fit)


@checked()
@quiet_floats
def step(
    object: Chosen,
    scope: Any = None,
    scale: float = 0,
    direction: Literal["both", "backward", "forward"] | None = None,
    trace: float = 1,
    keep: Callable[[Any, float], Any] | None = None,
    steps: int = 1000,
    k: float = 2,
    *,
    test: TermTest = "none",
    compat: bool = True,
    env: Mapping[str, Any] | None = None,
) -> Chosen:
    """Add and drop terms of an lm or a glm for as long as that lowers the AIC. R: ``step``.

    For a double glm or its ``dispersion_fit`` the search is over that submodel's terms, and each
    candidate is a whole double glm, judged by its likelihood.

    Parameters
    ----------
    scope
        The formula of the largest model, or a dict of ``lower`` and ``upper``. A ``.`` in them is
        the first model. Variables are found as ``update`` finds them.
    direction
        "both", "backward" or "forward". The default is "both" if there is a ``scope``, and
        "backward" if not.
    trace
        Whether to print each step.
    keep
        A function of each accepted model and its AIC. Its results become the component ``keep``.
    steps
        The most steps to take.
    scale, k, test, compat, env
        As for ``drop1`` and ``add1``. ``k=log(n)`` chooses by the BIC.

    Returns
    -------
    The chosen fit, with the path to it as the component ``anova``.

    Examples
    --------
    >>> fit = glm("mpg ~ wt + qsec + drat", data=data("mtcars"))
    >>> formula(step(fit, k=4, trace=0))
    mpg ~ wt + qsec
    """
    moves = object._moves(TermOptions.read("step", object, scale, test, k, compat), env)
    return search(object, moves, scope, direction, trace, keep, steps)
