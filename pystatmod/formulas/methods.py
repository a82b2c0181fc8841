"""``formula``, ``terms``, ``update``, ``model_frame`` and ``model_matrix`` for formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from pystatmod.formulas.design import Design, build_design
from pystatmod.formulas.formula import Formula, as_formula
from pystatmod.formulas.frame import Frame, build_frames
from pystatmod.formulas.model_table import restored
from pystatmod.formulas.newdata import on_levels
from pystatmod.formulas.rows import na_omit, na_pass
from pystatmod.formulas.scope import Scope
from pystatmod.formulas.syntax import Name, Number, join
from pystatmod.formulas.tables import Index, Table
from pystatmod.formulas.terms import Terms, as_terms
from pystatmod.formulas.update import update_formula
from pystatmod.formulas.values import Factor
from pystatmod.rbase.cells import as_text
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.dispatch import method_of
from pystatmod.rbase.rlist import RList
from pystatmod.rbase.tables import RTable

Levels = Mapping[str, Sequence[Any]]

method_of("formula", str, Formula, Terms)(as_formula)
method_of("update", str, Formula, Terms)(update_formula)


@method_of("terms", str, Formula, Terms)
@checked()
def terms_formula(
    x: str | Formula | Terms, *, data: Any = None, keep_order: bool = False, simplify: bool = False
) -> Terms:
    """R's ``terms.formula``: expand a formula. ``terms(x)`` calls this.

    Parameters
    ----------
    x : str or formula
    data : table, optional
        Its columns give ``.`` its meaning.
    keep_order : bool
        Leave the terms as written, rather than main effects first.
    simplify : bool
        Rewrite the formula as a plain sum of its terms.

    Returns
    -------
    Terms
        With ``term_labels``, ``order``, ``factors``, ``intercept``, ``response``,
        ``variable_names`` and ``formula``.

    Examples
    --------
    >>> terms("y ~ a/b + x").term_labels
    ['a', 'x', 'a:b']
    """
    expanded = as_terms(x, None if data is None else Table(data), keep_order)
    return expanded.with_formula(expanded.simplified()) if simplify else expanded


def _with_levels(frame: Frame, xlev: Levels | None) -> Frame:
    if xlev is None:
        return frame
    if not isinstance(xlev, Mapping | RList):
        raise StatModError(f"xlev must be a dict of lists of levels: found {type(xlev).__name__}")
    values = dict(frame.values)
    for name, levels in xlev.items():
        value = values.get(name)
        if isinstance(value, Factor):
            if value.contrasts is not None:
                warn(f"contrasts dropped from factor {name}")
            values[name] = on_levels(value, list(map(as_text, levels)), name)
        else:
            warn(f"variable '{name}' is not a factor")
    return replace(frame, values=values)


@method_of("model_frame", str, Formula, Terms)
@checked()
def model_frame_default(
    formula: str | Formula | Terms,
    data: Any = None,
    subset: Any = None,
    na_action: str | None = na_omit,
    drop_unused_levels: bool = False,
    xlev: Levels | None = None,
    *,
    env: Mapping[str, Any] | None = None,
    **extras: Any,
) -> RTable:
    """R's ``model.frame``: the variables of a formula. ``model_frame(formula)`` calls this.

    Parameters
    ----------
    formula : str, formula or terms
    data : table, optional
    subset : str, mask or positions from 0, optional
    na_action : {"na.omit", "na.exclude", "na.fail", "na.pass"}
    drop_unused_levels : bool
    xlev : dict, optional
        The levels to give each factor.
    env : dict, optional
        Further variables and functions.
    **extras
        Further columns, such as ``weights=``, as arrays or R text.

    Returns
    -------
    DataFrame
        One column for each variable, in which a matrix is a column of arrays. ``attrs["terms"]``
        holds the terms.

    Examples
    --------
    >>> model_frame("lot1 ~ log(u)", data("clotting"), subset="u > 60")
      lot1   log(u)
    8   19 4.382027
    9   18 4.605170
    """
    [frame] = build_frames(
        [formula],
        Scope(data, env),
        extras=extras,
        subset=subset,
        na_action=na_action,
        drop_unused_levels=drop_unused_levels and not xlev,
    )
    return _with_levels(frame, xlev).to_pandas()


def design_table(design: Design, index: Index) -> RTable:
    """A design as R's model matrix: labelled, with ``assign`` and ``contrasts`` in ``attrs``."""
    table = RTable(design.matrix, index=index, columns=design.column_names)
    table.attrs = {"assign": design.assign.tolist(), "contrasts": design.contrasts}
    return table


@method_of("model_matrix", str, Formula, Terms)
def model_matrix_default(
    object: str | Formula | Terms,
    data: Any = None,
    contrasts_arg: Mapping[str, Any] | None = None,
    xlev: Levels | None = None,
    *,
    env: Mapping[str, Any] | None = None,
) -> RTable:
    """R's ``model.matrix``: the design matrix of a formula. ``model_matrix(object)`` calls this.

    Parameters
    ----------
    object : str, formula or terms
    data : table, optional
        Incomplete rows are dropped, unless it came from ``model_frame``.
    contrasts_arg : dict, optional
        For each factor a name such as ``"contr.sum"``, a function such as ``contr_sum``, or a
        matrix with a row for each level.
    xlev : dict, optional
        The levels to give each factor.
    env : dict, optional
        Further variables and functions.

    Returns
    -------
    DataFrame
        ``attrs["assign"]`` gives each column's term (0 for the intercept), and
        ``attrs["contrasts"]`` each factor's contrast.

    Examples
    --------
    >>> model_matrix("~ f * x", {"f": ["a", "b", "b"], "x": [1, 2, 3]})
      (Intercept) fb x fb:x
    0           1  0 1    0
    1           1  1 2    2
    2           1  1 3    3
    """
    scope = Scope(data, env)
    if isinstance(data, pd.DataFrame) and isinstance(data.attrs.get("terms"), Terms):
        frame = _from_model_frame(as_terms(object, scope.table), data, scope)
    else:
        frame = _with_levels(build_frames([object], scope)[0], xlev)
    return design_table(build_design(replace(frame, suspect=()), contrasts_arg), frame.index)


def _from_model_frame(terms: Terms, table: pd.DataFrame, scope: Scope) -> Frame:
    """A frame from a table in which ``log(x)`` is already a column."""
    names = [Name(name) for name in terms.variable_names]
    [frame] = build_frames(
        [Formula(None, join("+", [Number(1.0), *names]))], scope, na_action=na_pass
    )
    shells = table.attrs.get("shells", {})
    values = {name: restored(value, shells.get(name)) for name, value in frame.values.items()}
    return replace(frame, terms=terms, values=values)
